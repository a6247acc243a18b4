/* exported asTuples */
"use strict";

/**
 * A value of the Informal Trace Format, as TLA+ writes it.
 * @param {ItfValue} value
 * @returns {string}
 */
function valueText(value) {
  if (typeof value !== "object") {
    return typeof value === "boolean" ? String(value).toUpperCase() : value;
  }
  if (Array.isArray(value)) {
    return `<<${value.map(valueText).join(", ")}>>`;
  }
  const { "#bigint": number, "#set": members, "#map": pairs } = value;
  if (members) {
    return `{${members.map(valueText).join(", ")}}`;
  }
  if (pairs) {
    return `(${pairs.map((pair) => pair.map(valueText).join(" :> ")).join(" @@ ")})`;
  }
  return number ?? `[${fieldsOf(value).map(([name, field]) => `${name} ↦ ${valueText(field)}`).join(", ")}]`;
}

/**
 * @param {object} record
 * @returns {[string, ItfValue][]}
 */
function fieldsOf(record) {
  return Object.entries(record).filter(([name]) => !name.startsWith("#"));
}

/**
 * Adds to `state` a true tuple for each member of a set or a sequence within `value`, and a row for each plain value.
 * @param {State} state
 * @param {string} symbol
 * @param {string[]} args the keys of the functions around it
 * @param {ItfValue} value
 * @returns {void}
 */
function addRows(state, symbol, args, value) {
  /** @type {(sort: string, rows: string[][]) => void} */
  const add = (sort, rows) => {
    const domain = Array(args.length + Number(sort === "bool")).fill("");
    // One variable may have values of several shapes.
    const isOther = (/** @type {Interpretation} */ it) => it.sort !== sort || it.domain.length !== domain.length;
    const name = state[symbol] && isOther(state[symbol]) ? `${symbol} ` : symbol;
    (state[name] ??= { domain, sort, rows: [], sequence: null }).rows.push(...rows);
  };
  if (typeof value !== "object" || "#bigint" in value) {
    add("value", [[...args, valueText(value)]]);
  } else if (Array.isArray(value) || value["#set"]) {
    add("bool", (Array.isArray(value) ? value : (value["#set"] ?? [])).map((member) => [...args, valueText(member)]));
  } else if (value["#map"]) {
    value["#map"].forEach(([key, item]) => addRows(state, symbol, [...args, valueText(key)], item));
  } else {
    fieldsOf(value).forEach(([name, field]) => addRows(state, `${symbol}.${name}`, args, field));
  }
}

/**
 * An execution of a TLA+ module with its values taken apart, so that lanes can show what each step changes.
 * @param {Counterexample} example
 * @returns {Counterexample}
 */
function asTuples(example) {
  const states = example.itf?.states.map((values) => {
    /** @type {State} */
    const state = Object.create(null);
    fieldsOf(values).forEach(([name, value]) => addRows(state, name, [], value));
    return state;
  });
  return { ...example, states: states ?? example.states };
}
