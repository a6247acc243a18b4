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
  const part = report.part ? ` (only ${report.obligations.length} of ${report.part.total} obligations were checked)` : "";
  main.append(tag("header", tag("h1", report.file), tag(`span.badge.${report.verdict}`, report.verdict), scope + part));
  const notes = [
    ...report.diagnostics.map((it) => `${it.severity}: ${it.file}:${it.line}: ${it.message}`),
    ...(report.trusted ?? []).map((it) => `trusted: ${it.file}:${it.line}: ${it.text}`),
    ...(report.left_out ?? []).map((it) => `left out: ${it.file}:${it.line}: ${it.text}`),
  ];
  main.append(...notes.map((note) => tag("pre", note)));

  /** @type {Map<string, GridRow>} */
  const rows = new Map();
  /** @type {Map<string, HTMLElement>} */
  const cards = new Map();
  const worse = ["proved", "unknown", "refuted"];
  for (const outcome of report.obligations) {
    const { property, verdict, counterexample } = outcome;
    const column = outcome.action ?? (outcome.kind === "initiation" ? "init" : outcome.kind);
    /** @type {GridRow} */
    const row = rows.get(property) ?? { name: property, text: property, status: "checked", actions: Object.create(null) };
    row.actions[column] = worse[Math.max(worse.indexOf(verdict), worse.indexOf(row.actions[column]))];
    rows.set(property, row);
    // Each condition of a false liveness claim has the same lasso.
    const isRepeated = outcome.kind === "liveness" && typeof counterexample?.loop_start === "number" && cards.has(JSON.stringify([property, column]));
    if (verdict !== "proved" && !isRepeated) {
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
