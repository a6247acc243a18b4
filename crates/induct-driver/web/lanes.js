/* exported laneSorts, drawLanes */
/* global tag, elementsOf, tuplesOf, tupleText */
"use strict";

// No model says what its nodes or its messages are. A step is drawn in the lane of its first argument of one sort, and a
// message is a tuple that one step makes true and a step in another lane needs or takes away.

const LANE = { margin: 16, head: 44, gap: 150, pause: 26, line: 16, letter: 7.3, letters: 60, changes: 5 };

/**
 * The elements of each sort. TLA+ has no sorts, so there they are the plain values that each parameter takes.
 * @param {Counterexample} example
 * @returns {Map<string, string[]>}
 */
function ownersOf(example) {
  if (!example.itf) {
    return elementsOf(example);
  }
  /** @type {Map<string, string[]>} */
  const owners = new Map();
  for (const [name, value] of example.steps.flatMap((step) => Object.entries(step.arguments))) {
    if (/^"?[\w-]+"?$/.test(value)) {
      owners.set(name, [...new Set([...(owners.get(name) ?? []), value])].sort());
    }
  }
  return owners;
}

/**
 * The sorts that could be the nodes, the likeliest first.
 * @param {Counterexample} example
 * @returns {string[]}
 */
function laneSorts(example) {
  const scores = [...ownersOf(example)].map(([sort, elements]) => {
    const places = example.steps.map((step) => Object.values(step.arguments).findIndex((value) => elements.includes(value)));
    const score = places.reduce((sum, place) => sum + (place < 0 ? 0 : 1 / (1 + place)), 0);
    const isNamedSo = /node|proc|client|server|host|replica|peer|acceptor|thread/i.test(sort);
    return { sort, score: score > 0 && isNamedSo ? score + example.steps.length : score };
  });
  return scores.filter(({ score }) => score > 0).sort((one, other) => other.score - one.score).map(({ sort }) => sort);
}

/**
 * @param {Counterexample} example
 * @param {number} position
 * @returns {{made: Tuple[], removed: Tuple[]}}
 */
function changesAt({ states, loop_start }, position) {
  const before = states[position];
  const after = states[position + 1] ?? states[loop_start ?? position];
  const removed = tuplesOf(before, after).filter((it) => it.changed && it.meaning.sort === "bool");
  return { made: tuplesOf(after, before).filter((it) => it.changed), removed };
}

/**
 * @param {Counterexample} example
 * @param {number[]} lanes the lane of each step
 * @returns {Arrow[]} one for each pair of steps
 */
function arrowsOf(example, lanes) {
  /** @type {Map<string, {from: number, tuple: Tuple}>} */
  const sent = new Map();
  /** @type {Arrow[]} */
  const arrows = [];
  const key = (/** @type {Tuple} */ it) => JSON.stringify([it.symbol, ...it.row]);
  example.steps.forEach((step, to) => {
    const { made, removed } = changesAt(example, to);
    for (const taken of new Set([...(step.needs ?? []).map((need) => JSON.stringify(need)), ...removed.map(key)])) {
      const message = sent.get(taken);
      if (!message || lanes[message.from] === lanes[to]) {
        continue;
      }
      // Values of an enumerated sort at the same arguments tell what kind of message it is.
      const { from, tuple } = message;
      const isKind = (/** @type {Tuple} */ it) => it.meaning.sort !== "bool" && !/\d$/.test(it.row.at(-1) ?? "");
      const about = tuplesOf(example.states[to], undefined).filter((it) => tuple.row.length > 1 && String(it.row.slice(0, -1)) === String(tuple.row));
      const label = (example.itf ? "" : about.filter(isKind).map((it) => it.row.at(-1)).join(", ")) || tuple.symbol;
      const known = arrows.find((arrow) => arrow.from === from && arrow.to === to);
      if (known) {
        known.label = [...new Set([...known.label.split(", "), label])].join(", ");
      } else {
        arrows.push({ from, to, label });
      }
    }
    made.filter((it) => it.meaning.sort === "bool").forEach((tuple) => sent.set(key(tuple), { from: to, tuple }));
  });
  return arrows;
}

/**
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 * @returns {SVGElement}
 */
function shape(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  Object.entries(attributes).forEach(([attribute, value]) => element.setAttribute(attribute, String(value)));
  element.append(...children);
  return element;
}

/**
 * What a step's box says: the call, and then what it changes.
 * @param {Counterexample} example
 * @param {number} position
 * @param {(tuple: Tuple) => boolean} isShown
 * @returns {string[]}
 */
function captionOf(example, position, isShown) {
  const { action, arguments: values } = example.steps[position];
  const { made, removed } = changesAt(example, position);
  const changes = [
    ...removed.filter(isShown).map((it) => `− ${tupleText(it)}`),
    ...made.filter(isShown).map((it) => `${it.meaning.sort === "bool" ? "+ " : ""}${tupleText(it)}`),
  ];
  const more = changes.length > LANE.changes ? [`and ${changes.splice(LANE.changes - 1).length} more`] : [];
  const loop = position >= (example.loop_start ?? Infinity) ? "↻" : "";
  const args = Object.values(values).join(", ");
  const lines = [`${loop}${position + 1}. ${action ?? "(no action)"}${args ? `(${args})` : ""}`, ...changes, ...more];
  return lines.map((line) => (line.length > LANE.letters ? `${line.slice(0, LANE.letters - 1)}…` : line));
}

/**
 * Time runs down the page. A click on a step shows it in full.
 * @param {Counterexample} example
 * @param {string} sort the one whose elements have lanes
 * @param {{selected: number, isShown: (tuple: Tuple) => boolean, select: (position: number) => void}} view
 * @returns {HTMLElement}
 */
function drawLanes(example, sort, { selected, isShown, select }) {
  const names = [...(ownersOf(example).get(sort) ?? [])];
  const owners = example.steps.map((step) => Object.values(step.arguments).find((value) => names.includes(value)) ?? `no ${sort}`);
  if (owners.includes(`no ${sort}`)) {
    names.splice(Math.ceil(names.length / 2), 0, `no ${sort}`);
  }
  const lanes = owners.map((owner) => names.indexOf(owner));
  const captions = example.steps.map((_, position) => captionOf(example, position, isShown));
  const width = 20 + LANE.letter * Math.max(...[...captions.flat(), ...names].map((line) => line.length));
  const gap = names.length > 2 ? LANE.gap * 0.7 : LANE.gap;
  const middle = (/** @type {number} */ lane) => LANE.margin + width / 2 + lane * (width + gap);
  let bottom = LANE.head;
  const boxes = captions.map((lines, position) => {
    const box = { x: middle(lanes[position]), top: bottom, height: 12 + LANE.line * lines.length };
    bottom += box.height + (lanes[position + 1] === lanes[position] ? LANE.pause / 2 : LANE.pause);
    return box;
  });

  const lifelines = names.map((name, lane) => {
    const line = shape("line", { x1: middle(lane), x2: middle(lane), y1: LANE.head - 16, y2: bottom });
    return shape("g", { class: "lane" }, line, shape("text", { x: middle(lane), y: 18 }, name));
  });
  const arrows = arrowsOf(example, lanes).map(({ from, to, label }) => {
    const side = Math.sign(lanes[to] - lanes[from]);
    const start = { x: boxes[from].x + (side * width) / 2, y: boxes[from].top + boxes[from].height / 2 };
    const end = { x: boxes[to].x - (side * width) / 2, y: boxes[to].top + boxes[to].height / 2 };
    const turn = `translate(${end.x} ${end.y}) rotate(${(Math.atan2(end.y - start.y, end.x - start.x) * 180) / Math.PI})`;
    // Near the sender, so that the labels of arrows that cross do not meet.
    const at = { x: start.x + 0.38 * (end.x - start.x), y: start.y + 0.38 * (end.y - start.y) };
    const line = shape("line", { x1: start.x, y1: start.y, x2: end.x, y2: end.y });
    const parts = [line, shape("path", { d: "M0 0 L-11 -4.5 L-11 4.5 Z", transform: turn }), shape("text", at, label)];
    return shape("g", { class: `arrow${to === selected ? " selected" : ""}` }, ...parts);
  });
  const events = boxes.map(({ x, top, height }, position) => {
    const left = x - width / 2;
    const lines = captions[position].map((line, index) => shape("text", { x: left + 10, y: top + 18 + LANE.line * index }, line));
    const attributes = { class: `event${position === selected ? " selected" : ""}`, role: "button", tabindex: 0 };
    const event = shape("g", attributes, shape("rect", { x: left, y: top, width, height, rx: 5 }), ...lines);
    event.addEventListener("click", () => select(position));
    event.addEventListener("keydown", ({ key }) => key === "Enter" && select(position));
    return event;
  });
  const size = { width: middle(names.length - 1) + width / 2 + LANE.margin, height: bottom };
  return tag("div.lanes", shape("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}` }, ...lifelines, ...arrows, ...events));
}
