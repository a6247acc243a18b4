/* exported showExecution */
/* global tag, button, bindings, tuplesOf, denialsOf, tupleText, colourOf, drawStructure, drawAutomaton, laneSorts, drawLanes, asTuples, causeList, pathOf */
"use strict";

/**
 * The facts of one side, by symbol.
 * @param {Side} side
 * @returns {HTMLElement}
 */
function factList({ tuples, denials, phase, pick }) {
  /** @type {(tuple: Tuple) => HTMLElement} */
  const chip = (tuple) => {
    const classes = `.fact${tuple.changed ? `.${phase}` : ""}${tuple.relevant ? "" : ".idle"}`;
    return pick ? button(tupleText(tuple), () => pick(tuple.symbol, tuple.row), classes) : tag(`span${classes}`, tupleText(tuple));
  };
  const symbols = [...new Set(tuples.map((tuple) => (tuple.meaning.domain.length ? tuple.symbol : "")))];
  const group = (/** @type {string} */ symbol) => tuples.filter((it) => (it.meaning.domain.length ? it.symbol : "") === symbol);
  const falsehoods = denials.length ? [tag("div", tag("small", "false: "), ...denials.map((it) => tag("span.fact.denied", tupleText(it))))] : [];
  return tag("div.facts", ...symbols.map((symbol) => tag("div", ...group(symbol).map(chip))), ...falsehoods);
}

/**
 * Shows one step at a time, with the states before and after it side by side. `host` must be in the document.
 * @param {HTMLElement} host
 * @param {Counterexample} example
 * @param {{automaton?: Automaton, hidden?: Set<string>, pick?: Side["pick"]}} options
 * @returns {void}
 */
function showExecution(host, example, { automaton, hidden = new Set(), pick }) {
  const { states, steps, fixed } = example;
  const symbols = automaton ? [] : [...new Set([...states, fixed].flatMap((state) => tuplesOf(state, undefined).map((it) => it.symbol)))];
  const arrows = symbols.filter((symbol) => ({ ...fixed, ...states[0] })[symbol].domain.length + Number(({ ...fixed, ...states[0] })[symbol].sort in example.sizes) > 1);
  const colour = (/** @type {string} */ symbol) => (arrows.includes(symbol) ? colourOf(arrows.indexOf(symbol)) : "#0f172a");
  /** @type {import("cytoscape").Core[]} */
  let graphs = [];
  const sorts = steps.length > 1 ? laneSorts(example) : [];
  let laneSort = sorts[0];
  let showsAll = false;
  const isWanted = (/** @type {Tuple} */ it) => !hidden.has(it.symbol) && (showsAll || it.relevant);

  /** @type {(position: number) => HTMLElement[]} */
  const lanes = (position) => {
    /** @type {(sort: string) => HTMLElement} */
    const choice = (sort) => {
      const choose = () => {
        laneSort = sort;
        show(position);
      };
      return button(sort, choose, sort === laneSort ? ".primary" : "");
    };
    const choices = sorts.length > 1 ? [tag("p", "A lane for each ", ...sorts.map(choice))] : [];
    return laneSort ? [...choices, drawLanes(asTuples(example), laneSort, { selected: position, isShown: isWanted, select: show })] : [];
  };

  /** @type {(position: number) => void} */
  const show = (position) => {
    graphs.forEach((graph) => graph.destroy());
    /** @type {Step | undefined} */
    const step = steps[position];
    const isLast = position >= steps.length - 1;
    const [before, after] = [states[position], step && states[isLast ? (example.loop_start ?? position + 1) : position + 1]];
    const toggles = symbols.map((symbol) => {
      const toggle = button(symbol, () => (hidden.delete(symbol) || hidden.add(symbol)) && show(position), ".toggle");
      toggle.setAttribute("aria-pressed", String(!hidden.has(symbol)));
      toggle.style.color = colour(symbol);
      return toggle;
    });
    const orders = Object.entries(fixed).flatMap(([name, { sequence }]) =>
      sequence ? [tag("span.order", `${name}: ${sequence.ring ? "clockwise " : ""}${sequence.elements.join(sequence.ring ? " → " : " < ")}`)] : [],
    );
    const loop = (/** @type {number} */ at) => (at >= (example.loop_start ?? Infinity) ? "↻" : "");
    const stepper = steps.length > 1 ? steps.map((_, at) => button(`${loop(at)}${at + 1}`, () => show(at), at === position ? ".primary" : "")) : [];
    const call = step ? `${step.action ?? "(no action)"}${bindings(step.arguments) ? `(${bindings(step.arguments)})` : ""}` : "";
    const fails = isLast && bindings(example.witness) ? [tag("span.refuted", `✗ fails at ${bindings(example.witness)}`)] : [];
    const idle = [...tuplesOf(fixed, undefined), ...tuplesOf(before, after), ...tuplesOf(after ?? {}, before)].filter((it) => !it.relevant);
    const switchFacts = () => {
      showsAll = !showsAll;
      show(position);
    };
    const focus = idle.length ? [button(showsAll ? "Only the facts that matter" : "All facts", switchFacts, ".focus")] : [];
    const sides = tag("div.sides");
    host.replaceChildren(
      ...lanes(position),
      ...(stepper.length ? [tag("p", "Step ", ...stepper, example.loop_start === null ? "" : " (↻ repeats for ever)")] : []),
      tag("p.step", ...(step ? [tag("code.call", `▸ ${call}`)] : []), ...fails, example.confirmed ? "" : " (unconfirmed)", ...focus),
      ...(isLast && example.causes ? [causeList(example.causes)] : []),
      ...(step ? pathOf(step) : []),
      sides,
      ...(symbols.length ? [tag("p.legend", "Show: ", ...toggles, ...orders)] : []),
    );
    const first = example.initial && position === 0 ? "Initial state" : step ? "Before" : "State";
    const panels = [{ title: first, state: before, other: after, phase: step ? "before" : "after" }];
    if (after) {
      panels.push({ title: "After", state: after, other: before, phase: "after" });
    }
    const drawings = panels.map(({ title, state, other, phase }) => {
      const isShown = (/** @type {Tuple} */ it) => (automaton ? !automaton.locations.includes(it.symbol.split("(")[0]) : isWanted(it));
      const tuples = [...tuplesOf(fixed, undefined), ...tuplesOf(state, other)].filter(isShown);
      const denials = [...denialsOf(fixed), ...denialsOf(state)].filter(isShown);
      const marks = phase === "before" ? (step?.arguments ?? {}) : isLast ? example.witness : {};
      const [side, picture] = [{ tuples, denials, phase, marks, pick: state === states[0] ? pick : undefined }, tag("div.picture")];
      const key = !other ? "" : phase === "before" ? "dashed: about to go" : "green: new";
      const hasPicture = automaton || Object.keys(example.sizes).length > 0;
      sides.append(tag("section", tag("h3", title, tag("small", key)), hasPicture ? picture : "", factList(side)));
      const fired = phase === "before" ? (step?.action ?? null) : null;
      return () => (automaton ? drawAutomaton(picture, automaton, state, fired) : drawStructure(picture, example, side, colour));
    });
    graphs = drawings.map((drawing) => drawing());
    // One viewport for both, so that an element is at the same spot in each.
    const boxes = graphs.map((graph) => graph.elements().boundingBox());
    const [x1, y1] = [Math.min(...boxes.map((it) => it.x1)), Math.min(...boxes.map((it) => it.y1))];
    const [x2, y2] = [Math.max(...boxes.map((it) => it.x2)), Math.max(...boxes.map((it) => it.y2))];
    for (const graph of graphs) {
      const zoom = Math.min(1.15, (graph.width() - 24) / (x2 - x1), (graph.height() - 24) / (y2 - y1));
      graph.viewport({ zoom, pan: { x: (graph.width() - zoom * (x1 + x2)) / 2, y: (graph.height() - zoom * (y1 + y2)) / 2 } });
      graph.on("drag", "node", ({ target }) => graphs.forEach((it) => it.getElementById(target.id()).position({ ...target.position() })));
    }
  };
  show(example.loop_start === null ? Math.max(0, steps.length - 1) : 0);
}
