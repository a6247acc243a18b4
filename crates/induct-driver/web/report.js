/* exported showReport */
/* global tag, grid, showExecution, drawAutomaton */
"use strict";

/**
 * @param {HTMLElement} main
 * @param {FileReport} report
 * @returns {void}
 */
function showReport(main, report) {
  const scope = report.scope ? ` up to this scope (${Object.entries(report.scope).map((it) => it.join("=")).join(", ")})` : "";
  const depth = report.depth !== undefined && report.verdict === "proved" ? ` for executions of up to ${report.depth} steps` : "";
  const part = report.part ? ` (only ${report.obligations.length} of ${report.part.total} obligations were checked)` : "";
  main.append(tag("header", tag("h1", report.file), tag(`span.badge.${report.verdict}`, report.verdict), scope + depth + part));
  const notes = [
    ...report.diagnostics.map((it) => `${it.severity}: ${it.file}:${it.line}: ${it.message}`),
    ...(report.trusted ?? []).map((it) => `trusted: ${it.file}:${it.line}: ${it.text}`),
    ...(report.left_out ?? []).map((it) => `left out: ${it.file}:${it.line}: ${it.text}`),
  ];
  main.append(...notes.map((note) => tag("pre", note)));
  if (report.inferred?.length) {
    const title = report.verdict === "proved" ? "With these invariants" : "Lemmas proved so far";
    main.append(tag("article.inferred", tag("h2", title), tag("pre", report.inferred.join("\n"))));
  }
  if (report.simulation) {
    const { runs, seed, fired } = report.simulation;
    const counts = Object.entries(fired).map((it) => it.join(" ")).join(", ");
    main.append(tag("article", tag("h2", `${runs} random runs, with seed ${seed}`), `Fired: ${counts}`));
  }

  /** @type {Map<string, GridRow>} */
  const rows = new Map();
  /** @type {Map<string, HTMLElement>} */
  const cards = new Map();
  const worse = ["proved", "unknown", "refuted"];
  for (const outcome of report.obligations) {
    const { property, verdict } = outcome;
    const counterexample = outcome.counterexample ?? outcome.instance;
    const column = outcome.action ?? (outcome.kind === "initiation" ? "init" : outcome.kind);
    /** @type {GridRow} */
    const row = rows.get(property) ?? { name: property, text: property, status: "checked", actions: Object.create(null) };
    row.actions[column] = worse[Math.max(worse.indexOf(verdict), worse.indexOf(row.actions[column]))];
    rows.set(property, row);
    // Each condition of a false liveness claim has the same lasso.
    const isRepeated = outcome.kind === "liveness" && typeof counterexample?.loop_start === "number" && cards.has(JSON.stringify([property, column]));
    // That random runs have left a claim open is no news.
    if ((counterexample && !isRepeated) || (!counterexample && verdict !== "proved" && !report.simulation)) {
      const host = tag("div");
      const heading = tag("h2", tag(`span.badge.${verdict}`, verdict), ` ${outcome.name} `, tag("small", `${outcome.file}:${outcome.line}`));
      const card = tag("article", heading, tag("pre", outcome.text ?? ""), outcome.reason ?? "", host);
      main.append(card);
      cards.set(JSON.stringify([property, column]), card);
      if (counterexample) {
        showExecution(host, counterexample, { automaton: report.automaton });
      }
    }
  }
  const summary = tag("article", grid([...rows.values()], (row, action) => cards.get(JSON.stringify([row.name, action]))?.scrollIntoView()));
  main.append(summary);
  if (report.automaton && cards.size === 0) {
    drawAutomaton(summary.appendChild(tag("div.picture")), report.automaton, {}, null).fit(undefined, 20);
  }
}
