/* exported runSession */
/* global tag, button, grid, showExecution */
"use strict";

/**
 * @param {HTMLElement} main
 * @returns {void}
 */
function runSession(main) {
  /** @type {Set<string>} */
  const hidden = new Set();
  /** @type {Set<string>} */
  const picked = new Set();
  let shownCti = "";
  const input = document.createElement("input");
  input.placeholder = "add FORMULA, pre FORMULA, post FORMULA, help …";
  input.setAttribute("aria-label", "Command");
  // What is half typed survives a closed tab.
  input.value = localStorage.getItem("typed") ?? "";
  input.addEventListener("input", () => localStorage.setItem("typed", input.value));
  const [top, message, body] = [tag("header"), tag("pre.message"), tag("div")];
  const form = tag("form", input, tag("button", "Run"));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (await send(input.value)) {
      input.value = "";
      localStorage.removeItem("typed");
    }
  });
  main.append(top, form, message, body);

  /** @type {(route: string, text: string) => Promise<Response>} */
  const post = (route, text) => fetch(route + location.search, { method: "POST", body: text, referrerPolicy: "same-origin" });

  /**
   * @param {string} command
   * @returns {Promise<boolean>} whether it was carried out
   */
  async function send(command) {
    main.setAttribute("aria-busy", "true");
    message.replaceChildren(`${command.split(" ")[0]} … `, button("Stop", () => post("/stop", ""), ".stop"));
    try {
      /** @type {View} */
      const view = await (await post("/command", command)).json();
      render(view);
      return !view.failed;
    } catch (error) {
      message.textContent = `The session does not answer (${error}). Its changes are kept; start it again to resume.`;
      return false;
    } finally {
      main.setAttribute("aria-busy", "false");
    }
  }

  /**
   * The facts that make up the conjecture being built, and what the session proposes.
   * @param {View} view
   * @param {HTMLElement} host
   * @returns {void}
   */
  function showBuilder(view, host) {
    /** @type {(text: string) => HTMLElement} */
    const chip = (text) => button(text, () => (picked.delete(text) || picked.add(text)) && showBuilder(view, host), ".fact");
    const others = tag("details", tag("summary", "All facts, false ones too"), ...view.facts.map((fact) => chip(fact.text)));
    others.toggleAttribute("open", host.querySelector("details")?.open ?? false);
    const advice = picked.size ? "Never all of: " : "Click facts before the step to say what can never be so together, or use them all. ";
    const candidates = view.candidates.map(({ text, marks }, at) =>
      tag("p.candidate", button("Accept", () => send(`accept ${at + 1}`), ".primary"), tag("code", text), tag("small", marks)),
    );
    const generalise = button("Generalise", () => send(`generalise ${[...picked].join(" & ")}`), ".primary");
    host.replaceChildren(tag("p.picked", advice, ...[...picked].map(chip), generalise, button("Is it a real bug?", () => send("why"))), ...candidates, others);
  }

  /**
   * @param {View} view
   * @returns {void}
   */
  function render(view) {
    const commands = ["Check", "Undo", "Redo", "Houdini", "Infer", "Reload", "Save"].map((name) => button(name, () => send(name.toLowerCase())));
    const status = view.status === "proved" && view.scoped ? "proved up to this scope" : view.status;
    top.replaceChildren(tag("h1", view.file), tag(`span.badge.${view.status}`, status), tag("small", view.saved ? "" : "not saved"), ...commands);
    message.replaceChildren(tag(view.failed ? "span.refuted" : "span", view.message));
    /** @type {(row: GridRow, at: number) => Node[]} */
    const controls = (row, at) => {
      const verb = row.status === "dropped" ? "restore" : "drop";
      const edit = () => {
        input.value = `edit ${at + 1} ${row.text.replace(/^\w+\s*(\[[^\]]*\])?\s*/, "")}`;
        input.focus();
      };
      return [button("edit", edit), button(verb, () => send(`${verb} ${at + 1}`))];
    };
    /** @type {(row: GridRow, action: string) => void} */
    const select = (row, action) => void send(`cti ${1 + view.ctis.findIndex((it) => it.property === row.name && (it.action ?? "init") === action)}`);
    body.replaceChildren(tag("article", tag("h2", "Conjectures"), grid(view.conjectures, select, controls)));

    const [host, builder] = [tag("div"), tag("div")];
    if (view.execution) {
      const { property, counterexample } = view.execution;
      const choices = [button(`Drop ${property}`, () => send(`drop ${property}`)), button("Back to the CTI", () => send("cti"))];
      body.prepend(tag("article", tag("h2", `A real execution breaks \`${property}\` `, ...choices), host));
      showExecution(host, counterexample, { hidden });
    } else if (view.cti) {
      if (shownCti !== JSON.stringify(view.cti)) {
        picked.clear();
        shownCti = JSON.stringify(view.cti);
      }
      const next = view.ctis.length > 1 ? [button(`Next of ${view.ctis.length}`, () => send("next"))] : [];
      body.prepend(tag("article", tag("h2", `${view.ctis[view.selected].headline} `, ...next), tag("pre", view.cti.text), host, builder));
      /** @type {Side["pick"]} */
      const pick = (symbol, row) => {
        view.facts.filter((it) => it.holds && it.symbol === symbol && String(it.row) === String(row)).forEach((it) => picked.add(it.text));
        showBuilder(view, builder);
      };
      showExecution(host, view.cti.counterexample, { hidden, pick });
      showBuilder(view, builder);
    }
  }

  send("check");
}
