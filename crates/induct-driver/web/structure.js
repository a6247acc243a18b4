/* exported elementsOf, positionsOf, tuplesOf, tupleText, colourOf */
"use strict";

/**
 * @param {Counterexample} example
 * @returns {Map<string, string[]>} the elements of each sort
 */
function elementsOf(example) {
  /** @type {(sort: string, index: number) => string} */
  const name = (sort, index) => `${sort}${/\d$/.test(sort) ? "_" : ""}${index}`;
  const sorts = Object.entries(example.sizes);
  return new Map(sorts.map(([sort, size]) => [sort, Array.from({ length: size }, (_, index) => name(sort, index))]));
}

/**
 * Places depend only on what is fixed, so they are the same in every state. A ring or a lone sort is a circle; any
 * other sort is a column, in its order if it has one.
 * @param {Counterexample} example
 * @returns {Map<string, {x: number, y: number}>}
 */
function positionsOf(example) {
  const positions = new Map();
  const sorts = [...elementsOf(example)];
  let left = 0;
  for (const [sort, elements] of sorts) {
    const orders = Object.values(example.fixed).filter((it) => it.sequence && it.domain[0] === sort);
    const sequence = (orders.find((it) => it.sequence?.ring) ?? orders[0])?.sequence;
    const ordered = sequence?.elements ?? elements;
    const isRound = ordered.length > 2 && (sequence?.ring || sorts.length === 1);
    const radius = isRound ? 60 + 24 * ordered.length : 0;
    ordered.forEach((element, index) => {
      const angle = (2 * Math.PI * index) / ordered.length;
      const along = index - (ordered.length - 1) / 2;
      const straight = sorts.length === 1 ? { x: 260 * along, y: 0 } : { x: left, y: 170 * along };
      positions.set(element, isRound ? { x: left + radius * (1 + Math.sin(angle)), y: -radius * Math.cos(angle) } : straight);
    });
    left += 2 * radius + 210;
  }
  return positions;
}

/**
 * @param {State} state
 * @param {State | undefined} other the state on the other side of the step
 * @returns {Tuple[]}
 */
function tuplesOf(state, other) {
  return Object.entries(state).flatMap(([symbol, meaning]) => {
    const there = other && new Set(other[symbol]?.rows.map((row) => JSON.stringify(row)));
    const rows = meaning.sequence ? [] : meaning.rows;
    return rows.map((row) => ({ symbol, meaning, row, changed: there ? !there.has(JSON.stringify(row)) : false }));
  });
}

/**
 * @param {Tuple} tuple
 * @param {number[]} [omitted] the positions of arguments that the picture shows already
 * @returns {string}
 */
function tupleText({ symbol, meaning, row }, omitted = []) {
  const args = row.slice(0, meaning.domain.length).filter((_, position) => !omitted.includes(position));
  const hasValue = row.length > meaning.domain.length && !omitted.includes(row.length - 1);
  return `${symbol}${args.length ? `(${args.join(", ")})` : ""}${hasValue ? ` = ${row.at(-1)}` : ""}`;
}

/**
 * Red and green are kept for failures and changes.
 * @param {number} index
 * @returns {string}
 */
function colourOf(index) {
  const palette = ["#1d4ed8", "#b45309", "#7e22ce", "#0e7490", "#475569", "#be185d", "#854d0e", "#4338ca"];
  return palette[index % palette.length];
}
