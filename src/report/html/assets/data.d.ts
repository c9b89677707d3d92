// The data that the Rust files of this folder's parent write.

type Page = ReportPage | RunPage | WalkPage;

interface ReportPage {
  kind: "report";
  title: string;
  summary: string;
  lemmas: Lemma[];
  diagnostics: Diagnostic[];
  axioms: Axiom[];
}

interface RunPage {
  kind: "run";
  title: string;
  run: Run;
}

interface WalkPage {
  kind: "walk";
  title: string;
  summary: string;
  /** A step is the index of its label, and that of its target. */
  states: { name: string; parts: number[]; steps: [number, number][] }[];
  labels: Constraint[];
  parts: StatePart[];
}

interface Lemma {
  name: string;
  file: string;
  status: "proved" | "refuted" | "unproved" | "limit";
  claim: string;
  remark: string;
  values: string;
  evidence: Evidence["kind"];
  diagnostics: Diagnostic[];
}

interface Diagnostic {
  severity: "error" | "warning";
  message: string;
  places: {
    file: string;
    line: number;
    column: number;
    before: string;
    marked: string;
    after: string;
    label: string;
  }[];
  notes: string[];
  help: string | null;
}

interface Axiom {
  name: string;
  family: string;
  equation: string | null;
  condition: string | null;
  remark: string;
  is_in_paper: boolean;
}

type Evidence =
  | Derivation
  | Obligations
  | { kind: "counterexample" | "example" | "breaking_step"; failing: Failing | null; run: Run | null }
  | { kind: "difference"; difference: Difference }
  | { kind: "text"; text: string };

// Runs

type Link = [from: string, to: string];

interface Constraint {
  text: string;
  links: [from: string, to: string, up: boolean][];
}

interface Failing {
  cubes: Constraint[];
  is_exact: boolean;
  is_sole: boolean;
  is_symmetric: boolean;
}

interface Run {
  introduction: string;
  start: Point;
  /** Where the numbers jump, steps are left out. */
  steps: RunStep[];
  remarks: Remark[];
  loop_start: number | null;
  parts: StatePart[];
  topologies: Link[][];
}

/** With indices into the run's parts and topologies. */
interface Point {
  state: number[];
  topology: number;
  right_side: string | null;
}

interface RunStep {
  number: number;
  text: string;
  changes: string[];
  before: Point;
  after: Point;
  /** None for a change of topology. */
  action: Action | null;
}

interface Action {
  kind: "send" | "act";
  label: string;
  is_silent: boolean;
  node: string | null;
  receivers: string[];
  ignorers: string[];
  losers: string[];
}

interface Remark {
  after: number;
  kind: "fault" | "goal" | "ending" | "note";
  text: string;
  lines: string[];
  places: string[][];
}

interface StatePart {
  address: string | null;
  process: string;
  arguments: [string, Value][];
}

type Value = string | RecordValue | MapValue | { kind: "list" | "set"; items: Value[] };

interface RecordValue {
  kind: "record";
  name: string;
  fields: [string | null, Value][];
}

interface MapValue {
  kind: "map";
  entries: [string, Value][];
}

// Proofs

interface Derivation {
  kind: "derivation";
  parts: DerivationPart[];
  finer: Record<string, Proof>;
  finer_names: [string, string][];
  is_cut: boolean;
}

type DerivationPart =
  | Proof
  | { kind: "definition"; name: string; body: string; solution: string | null }
  | { kind: "meanings"; pairs: [string, string][] }
  | { kind: "note"; number: string | null; text: string; premises: string[] };

interface Proof {
  kind: "proof";
  name: string;
  is_claim: boolean;
  rooted: boolean;
  start: string;
  steps: ProofStep[];
}

interface ProofStep {
  term: string;
  by: string[];
  notes: string[];
  redex: [term: string, isBackwards: boolean] | null;
  /** A stretch of a finer proof, and how many steps it stands for. */
  finer: { proof: string; from: number; to: number; steps: number } | null;
}

interface Obligations {
  kind: "obligations";
  rows: { claim: string; cases: [step: string, outcome: string][]; remark: string | null }[];
  closing: string;
}

// Differences

type Side = "left" | "right";

interface Difference {
  left: string;
  right: string;
  about_step: boolean;
  instance: [string, string][];
  only_root_condition: boolean;
  lossy: boolean;
  summand: { side: Side; missing: boolean; term: string } | null;
  rounds: Round[];
}

interface Round {
  skipped_before: number;
  mover: Side;
  silent_steps: RoundStep[];
  step: RoundStep | null;
  follower: Side;
  follower_state: string;
  first_step_only: boolean;
  ways: number;
  answers: Answer[];
}

interface RoundStep {
  links: string;
  action: string;
  state: string;
}

interface Answer {
  via: string | null;
  state: string | null;
  differs_before_step: boolean;
  rounds: Round[];
}
