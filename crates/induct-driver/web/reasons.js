/* exported causeList, pathOf */
/* global tag, bindings */
"use strict";

/**
 * Which parts of the claim fail, each above those that explain it.
 * @param {Cause[]} causes
 * @returns {HTMLElement}
 */
function causeList(causes) {
  const lines = causes.map(({ depth, part, formula, holds, values }) => {
    const where = bindings(values) ? [tag("small", `where ${bindings(values)}`)] : [];
    const line = tag("li", `${part} is `, tag(`b.${holds}`, String(holds)), ": ", tag("code", formula), ...where);
    line.style.marginLeft = `${24 * depth}px`;
    return line;
  });
  return tag("ul.causes", ...lines);
}

/**
 * The action's text, with a remark on each line of it that the step passes. Those in other actions follow it.
 * @param {Step} step
 * @returns {HTMLElement[]}
 */
function pathOf({ source, path }) {
  const lines = source?.text.split(/\r\n|\r|\n/) ?? [];
  /** @type {(entry: PathEntry, index: number) => boolean} */
  const isAt = (entry, index) => entry.file === source?.file && entry.line === source.line + index;
  const quoted = lines.map((text, index) => {
    const remarks = path.filter((entry) => isAt(entry, index)).map((entry) => entry.text);
    const number = tag("span.number", String((source?.line ?? 0) + index));
    return remarks.length ? tag("div.passed", number, text, tag("small", `◂ ${remarks.join("; ")}`)) : tag("div", number, text);
  });
  const isAllQuoted = path.every((entry) => lines.some((_, index) => isAt(entry, index)));
  const listed = path.map((entry) => `${"  ".repeat(entry.depth)}${entry.file}:${entry.line}: ${entry.text}`);
  const parts = [...(source ? [tag("pre", ...quoted)] : []), ...(isAllQuoted ? [] : [tag("pre", listed.join("\n"))])];
  if (parts.length === 0) {
    return [];
  }
  const details = tag("details.path", tag("summary", source ? `${source.file}:${source.line}` : "The path"), ...parts);
  details.toggleAttribute("open", path.length > 0);
  return [details];
}
