/* exported elementsOf, positionsOf, tuplesOf, denialsOf, tupleText, colourOf */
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
 * Places depend only on what is fixed, so they are the same in every state. Elements stand on an ellipse, so that no
 * arrow runs through a third: sort by sort, each in its order if it has one. A ring has a circle of its own.
 * @param {Counterexample} example
 * @returns {Map<string, {x: number, y: number}>}
 */
function positionsOf(example) {
  const positions = new Map();
  /** @type {string[][]} */
  const circles = [[]];
  for (const [sort, elements] of elementsOf(example)) {
    const orders = Object.values(example.fixed).filter((it) => it.sequence && it.domain[0] === sort);
    const sequence = (orders.find((it) => it.sequence?.ring) ?? orders[0])?.sequence;
    if (sequence?.ring) {
      circles.unshift(sequence.elements);
    } else {
      circles.at(-1)?.push(...(sequence?.elements ?? elements));
    }
  }
  let left = 0;
  for (const elements of circles.filter((it) => it.length)) {
    const radius = elements.length > 1 ? 80 + 18 * elements.length : 0;
    const width = left > 0 ? 0.4 : circles.length > 1 ? 1 : elements.length === 4 ? 2 : 1.35;
    elements.forEach((element, index) => {
      // With no ring the first two stand side by side, which leaves the most room for the arrows between them.
      const angle = (2 * Math.PI * (index - (circles.length > 1 ? 0 : 0.5))) / elements.length;
      positions.set(element, { x: left + width * radius * (1 + Math.sin(angle)), y: -radius * Math.cos(angle) });
    });
    left += 2 * width * radius + 200;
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
    const marked = meaning.relevant && new Set([...meaning.relevant, ...(other?.[symbol]?.relevant ?? [])].map((args) => JSON.stringify(args)));
    return rows.map((row) => {
      const changed = there ? !there.has(JSON.stringify(row)) : false;
      const relevant = marked?.has(JSON.stringify(row.slice(0, meaning.domain.length))) ?? true;
      return { symbol, meaning, row, changed, relevant };
    });
  });
}

/**
 * @param {State} state
 * @returns {Tuple[]} the false tuples that the failure depends on
 */
function denialsOf(state) {
  return Object.entries(state).flatMap(([symbol, meaning]) => {
    const rows = new Set(meaning.rows.map((row) => JSON.stringify(row)));
    const marked = meaning.sort === "bool" && !meaning.sequence ? (meaning.relevant ?? []) : [];
    return marked.filter((row) => !rows.has(JSON.stringify(row))).map((row) => ({ symbol, meaning, row, changed: false, relevant: true }));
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
