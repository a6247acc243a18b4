/* exported drawStructure, drawAutomaton */
/* global elementsOf, positionsOf, tupleText */
"use strict";

/** @typedef {import("cytoscape").ElementDefinition} Drawn */

/**
 * @param {HTMLElement} container
 * @param {Drawn[]} elements
 * @returns {import("cytoscape").Core}
 */
function draw(container, elements) {
  const halo = { "text-background-color": "#fff", "text-background-opacity": 0.9, "text-background-padding": "2px" };
  const centred = { label: "data(label)", "text-wrap": "wrap", "text-valign": "center", "font-size": 14 };
  /** @type {[string, object][]} */
  const styles = [
    ["node", { ...centred, shape: "round-rectangle", width: "data(width)", height: "data(height)" }],
    ["node", { "background-color": "data(fill)", "border-width": 1.5, "border-color": "#64748b" }],
    ["node.before", { "border-width": 3, "border-style": "dashed", "border-color": "#0f172a" }],
    ["node.after", { "border-width": 4, "border-color": "#16a34a" }],
    ["node.argument", { "underlay-color": "#facc15", "underlay-opacity": 0.55, "underlay-padding": 7 }],
    ["node.fails", { "underlay-color": "#dc2626", "underlay-opacity": 0.55, "underlay-padding": 9 }],
    ["edge", { ...halo, label: "data(label)", "font-size": 13, color: "data(colour)", "line-color": "data(colour)" }],
    ["edge", { "text-wrap": "wrap", "curve-style": "bezier", "control-point-step-size": 80, width: 2, "text-rotation": "autorotate" }],
    ["edge", { "target-arrow-shape": "triangle", "target-arrow-color": "data(colour)", "arrow-scale": 1.2 }],
    ["edge.bent", { "curve-style": "unbundled-bezier", "control-point-distances": "data(bend)" }],
    ["edge:loop", { "control-point-step-size": 75, "text-rotation": "none", "loop-sweep": "40deg" }],
    ["edge:loop", { "loop-direction": "data(direction)" }],
    ["edge.before", { "line-style": "dashed", width: 3.5 }],
    ["edge.after", { width: 4, "underlay-color": "#22c55e", "underlay-opacity": 0.4, "underlay-padding": 7 }],
    ["edge.ring", { width: 12, opacity: 0.16, "arrow-scale": 0.8, events: "no" }],
  ];
  const style = styles.map(([selector, rules]) => ({ selector, style: rules }));
  return cytoscape({ container, elements, style, layout: { name: "preset" }, userZoomingEnabled: false, maxZoom: 1.15 });
}

/**
 * @param {string[]} lines
 * @returns {{label: string, width: number, height: number}}
 */
function box(lines) {
  const width = 22 + 8 * Math.max(...lines.map((line) => line.length));
  return { label: lines.join("\n"), width, height: 18 + 15 * lines.length };
}

/**
 * Elements are boxes, facts about one are lines within it, and facts about two or three are arrows.
 * @param {HTMLElement} container
 * @param {Counterexample} example
 * @param {Side} side
 * @param {(symbol: string) => string} colour
 * @returns {import("cytoscape").Core}
 */
function drawStructure(container, example, side, colour) {
  const positions = positionsOf(example);
  /** @type {Map<string, Tuple[]>} */
  const facts = new Map([...positions.keys()].map((element) => [element, []]));
  /** @type {Drawn[]} */
  const edges = [];
  const sign = side.phase === "after" ? "+ " : "− ";
  const middle = Math.max(...[...positions.values()].map((it) => it.x)) / 2;
  /** @type {(tuple: Tuple) => number[]} */
  const placesOf = ({ row }) => row.flatMap((value, position) => (positions.has(value) ? [position] : []));
  /** @type {(tuple: Tuple) => boolean} */
  const isArrow = (it) => placesOf(it).length > 1 && (it.meaning.sort === "bool" || (it.row.length === 2 && positions.has(it.row[1])));
  for (const tuple of side.tuples) {
    const { symbol, meaning, row, changed } = tuple;
    const places = placesOf(tuple);
    if (!isArrow(tuple)) {
      facts.get(places.length <= 2 ? row[places[0]] : "")?.push(tuple);
      continue;
    }
    const sorts = [...meaning.domain, meaning.sort];
    const ends = [places[0], places.slice(1).find((place) => sorts[place] === sorts[places[0]]) ?? places[1]];
    const [source, target] = ends.map((end) => row[end]);
    const from = positions.get(source) ?? { x: 0, y: 0 };
    const earlier = edges.filter((edge) => edge.data.source === source && edge.data.target === target).length;
    const outwards = positions.size > 2 ? (Math.atan2(from.x - middle, -from.y) * 180) / Math.PI : 0;
    // Functions of the same arguments say more of this fact, as they do of a message in a channel.
    const details = side.tuples.filter((it) => row.length > 2 && it.meaning.sort !== "bool" && String(it.row.slice(0, -1)) === String(row));
    const label = [(changed ? sign : "") + tupleText(tuple, ends), ...details.map((it) => tupleText(it, [...row.keys()]))].join("\n");
    const direction = `${outwards + (positions.size > 2 ? 55 : 180) * earlier}deg`;
    edges.push({ data: { id: `edge ${edges.length}`, source, target, label, colour: colour(symbol), symbol, row, direction }, classes: changed ? side.phase : "" });
  }
  const orders = Object.values(example.fixed).flatMap((meaning) => meaning.sequence ?? []);
  for (const { elements, ring } of orders.filter((order) => order.ring || !orders.some((it) => it.ring && it.elements.includes(order.elements[0])))) {
    elements.slice(0, ring ? undefined : -1).forEach((source, index) => {
      const target = elements[(index + 1) % elements.length];
      edges.push({ data: { id: `edge ${edges.length}`, source, target, label: "", colour: "#64748b", direction: "0deg" }, classes: "ring" });
    });
  }
  const fills = ["#eff6ff", "#fefce8", "#faf5ff", "#f0fdfa", "#fff7ed"];
  const nodes = [...elementsOf(example).values()].flatMap((elements, sort) =>
    elements.map((id) => {
      const own = facts.get(id) ?? [];
      const lines = own.map((it) => (it.changed ? sign : "") + tupleText(it, [it.row.indexOf(id)]));
      const names = Object.keys(side.marks).filter((name) => side.marks[name] === id);
      const mark = side.phase === "after" ? "fails" : "argument";
      const remark = names.length ? [`${mark === "fails" ? "✗ " : "▸ "}${names.join(", ")}`] : [];
      const classes = `${own.some((it) => it.changed) ? side.phase : ""} ${names.length ? mark : ""}`;
      return { data: { id, fill: fills[sort % fills.length], ...box([id, ...lines, ...remark]) }, position: positions.get(id), classes };
    }),
  );
  const graph = draw(container, [...nodes, ...edges]);
  graph.on("tap", "edge", (event) => side.pick?.(event.target.data("symbol"), event.target.data("row")));
  return graph;
}

/**
 * Locations stand in columns by their distance from the start, with the processes that are in them.
 * @param {HTMLElement} container
 * @param {Automaton} automaton
 * @param {State} state
 * @param {string | null} fired the rule to pick out
 * @returns {import("cytoscape").Core}
 */
function drawAutomaton(container, { locations, rules }, state, fired) {
  const moves = rules.filter((rule) => rule.from !== rule.to);
  const depths = new Map(locations.map((location) => [location, 0]));
  for (const { from, to } of locations.flatMap(() => moves)) {
    depths.set(to, Math.min(locations.length, Math.max(depths.get(to) ?? 0, (depths.get(from) ?? 0) + 1)));
  }
  const nodes = locations.map((id) => {
    const here = Object.entries(state).filter(([name, it]) => name.split("(")[0] === id && it.rows[0][0] !== "0");
    const lines = here.map(([name, it]) => `● × ${it.rows[0][0]} ${name.slice(id.length)}`.trim());
    const column = locations.filter((other) => depths.get(other) === depths.get(id));
    const depth = depths.get(id) ?? 0;
    const position = { x: 270 * depth, y: 170 * (column.indexOf(id) - (column.length - 1) / 2) };
    return { data: { id, fill: lines.length ? "#bfdbfe" : "#f8fafc", ...box([id, ...lines]) }, position };
  });
  const isBusy = moves.length > 8;
  const edges = rules.flatMap(({ name, from, to, guard }, index) => {
    const isFired = name === fired;
    const label = isBusy && !isFired ? "" : guard.replace(/^\(([^()]*)\)$/, "$1");
    const skipped = Math.abs((depths.get(to) ?? 0) - (depths.get(from) ?? 0)) - 1;
    const isLow = (nodes.find((node) => node.data.id === from)?.position.y ?? 0) > 0;
    // An arrow that passes columns goes round them.
    const bend = (isLow ? 1 : -1) * (60 + 40 * skipped);
    const data = { id: `rule ${index}`, source: from, target: to, label, colour: isFired ? "#15803d" : "#64748b", direction: "0deg", bend };
    return isFired || from !== to ? [{ data, classes: `${isFired ? "after" : ""} ${skipped > 0 ? "bent" : ""}` }] : [];
  });
  return draw(container, [...nodes, ...edges]);
}
