// The JSON that the page is given.

interface Interpretation {
  domain: string[];
  sort: string;
  rows: string[][];
  sequence: { elements: string[]; ring: boolean } | null;
  relevant?: string[][];
}

type State = Record<string, Interpretation>;

interface Step {
  action: string | null;
  arguments: Record<string, string>;
  path: PathEntry[];
  source?: PathEntry;
  needs?: string[][];
}

interface PathEntry {
  file: string;
  line: number;
  depth: number;
  text: string;
}

interface Cause {
  depth: number;
  part: string;
  formula: string;
  holds: boolean;
  values: Record<string, string>;
}

interface Counterexample {
  sizes: Record<string, number>;
  fixed: State;
  states: State[];
  steps: Step[];
  initial: boolean;
  loop_start: number | null;
  witness: Record<string, string>;
  causes?: Cause[];
  confirmed: boolean;
  itf?: { states: object[] };
}

/** Any other object is a record. */
type ItfValue = boolean | string | ItfValue[] | { "#bigint"?: string; "#set"?: ItfValue[]; "#map"?: [ItfValue, ItfValue][] };

interface Automaton {
  locations: string[];
  rules: { name: string; from: string; to: string; guard: string }[];
}

interface Outcome {
  name: string;
  kind: string;
  property: string;
  action: string | null;
  verdict: string;
  file: string;
  line: number;
  text?: string;
  reason?: string;
  counterexample: Counterexample | null;
  instance?: Counterexample;
}

interface FileReport {
  file: string;
  verdict: string;
  scope: Record<string, number> | null;
  part?: { selected: number; total: number };
  diagnostics: { severity: string; file: string; line: number; message: string }[];
  obligations: Outcome[];
  trusted?: { file: string; line: number; text: string }[];
  left_out?: { file: string; line: number; text: string }[];
  automaton?: Automaton;
  depth?: number;
  inferred?: string[];
  simulation?: { seed: number; runs: number; fired: Record<string, number> };
}

interface Fact {
  text: string;
  symbol: string;
  row: string[];
  holds: boolean;
}

interface GridRow {
  name: string;
  text: string;
  status: string;
  actions: Record<string, string>;
}

interface View {
  file: string;
  status: string;
  scoped: boolean;
  saved: boolean;
  message: string;
  failed: boolean;
  conjectures: GridRow[];
  ctis: { property: string; action: string | null; headline: string }[];
  selected: number;
  cti: { property: string; text: string; counterexample: Counterexample } | null;
  execution: { property: string; counterexample: Counterexample } | null;
  facts: Fact[];
  candidates: { text: string; marks: string }[];
}

/** One true tuple of a relation, or one value of a function. */
interface Tuple {
  symbol: string;
  meaning: Interpretation;
  row: string[];
  /** Whether the state on the other side of the step lacks it. */
  changed: boolean;
  /** Whether the failure depends on it, on either side of the step. */
  relevant: boolean;
}

/** What one side of a step shows. */
interface Side {
  tuples: Tuple[];
  /** The tuples whose being false matters. */
  denials: Tuple[];
  /** "before" or "after", which decides how a change looks. */
  phase: string;
  /** Remarks on elements: the action's arguments, or where the claim fails. */
  marks: Record<string, string>;
  pick?: (symbol: string, row: string[]) => void;
}

/** A tuple that one step makes true, and that a later step in another lane needs or takes away. */
interface Arrow {
  from: number;
  to: number;
  label: string;
}
