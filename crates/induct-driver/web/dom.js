/* exported tag, button, bindings, grid */
"use strict";

/**
 * Makes an element. Strings become text nodes, so nothing from a model is ever read as markup.
 * @param {string} selector a tag name, perhaps with classes, as in "div.row"
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function tag(selector, ...children) {
  const [name, ...classes] = selector.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {string} [classes] as in ".primary"
 * @returns {HTMLElement}
 */
function button(label, action, classes = "") {
  const element = tag(`button${classes}`, label);
  element.addEventListener("click", action);
  return element;
}

/**
 * @param {Record<string, string>} values
 * @returns {string}
 */
function bindings(values) {
  return Object.entries(values).map(([name, value]) => `${name} = ${value}`).join(", ");
}

/**
 * Conjectures against actions.
 * @param {GridRow[]} rows
 * @param {(row: GridRow, action: string) => void} show is called for a click on a failure
 * @param {(row: GridRow, position: number) => Node[]} [controls]
 * @returns {HTMLElement}
 */
function grid(rows, show, controls = () => []) {
  const actions = [...new Set(rows.flatMap((row) => Object.keys(row.actions)))];
  /** @type {(row: GridRow, action: string) => HTMLElement} */
  const cell = (row, action) => {
    const status = Object.hasOwn(row.actions, action) ? row.actions[action] : "none";
    const sign = status === "proved" ? "✓" : status === "unknown" ? "?" : "";
    return tag(`td.cell.${status}`, status === "refuted" ? button("✗", () => show(row, action)) : sign);
  };
  const lines = rows.map((row, position) =>
    tag(
      `tr.${row.status}`,
      tag("td", tag("code", row.text)),
      ...actions.map((action) => cell(row, action)),
      tag("td.controls", ...controls(row, position)),
    ),
  );
  return tag("table.grid", tag("tr", tag("th"), ...actions.map((action) => tag("th", action)), tag("th")), ...lines);
}
