// The JSON that the page is given.

interface Interpretation {
  domain: string[];
  sort: string;
  rows: string[][];
  sequence: { elements: string[]; ring: boolean } | null;
}

type State = Record<string, Interpretation>;

interface Step {
  action: string | null;
  arguments: Record<string, string>;
  path: { file: string; line: number; depth: number; text: string }[];
}

interface Counterexample {
  sizes: Record<string, number>;
  fixed: State;
  states: State[];
  steps: Step[];
  initial: boolean;
  loop_start: number | null;
  witness: Record<string, string>;
  confirmed: boolean;
}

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
}

/** What one side of a step shows. */
interface Side {
  tuples: Tuple[];
  /** "before" or "after", which decides how a change looks. */
  phase: string;
  /** Remarks on elements: the action's arguments, or where the claim fails. */
  marks: Record<string, string>;
  pick?: (symbol: string, row: string[]) => void;
}
