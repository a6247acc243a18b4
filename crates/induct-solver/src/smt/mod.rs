//! Z3, behind an interface of terms and structures. No other module sees Z3's types.
//!
//! Only calls that Z3 4.8.12 has are used, and `DeclKind`, whose numbering differs between versions, is never read.

mod encode;
mod model;
mod watchdog;

use std::fmt;
use std::marker::PhantomData;

use induct_logic::{Structure, Symbol, Term, Value};
use itertools::Itertools;
use z3::ast::Bool;
use z3::{Params, SatResult};

use self::encode::Encoder;
use crate::Deadline;

/// More than Z3 can make.
const INSTANCES_PER_SECOND: f64 = 1_000_000.0;
/// Z3 would stop 20 instances deep, which is short of the end of a long chain of assignments.
const MAX_MATCHING_DEPTH: f64 = 10_000.0;

/// The version of the Z3 library in use.
pub fn version() -> String {
    z3::full_version().to_owned()
}

/// Makes this thread's Z3 context, which takes some milliseconds, before it is needed.
pub fn warm_up() {
    z3::Context::thread_local();
}

/// How Z3 instantiates quantifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instantiation {
    /// By matching and from candidate models.
    Both,
    /// By matching alone, which can only prove.
    Matching,
    /// From candidate models alone.
    Models,
}

/// The result of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The formulas cannot all hold.
    Unsat,
    /// Z3 has a model.
    Sat,
    /// It was stopped.
    Stopped,
    /// It gave up or failed.
    GaveUp(Failure),
}

/// Why Z3 has no answer, although it had time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Its methods are incomplete here. The words are Z3's own.
    Incomplete(String),
    /// It held too much memory, and was interrupted.
    OutOfMemory,
    /// It reported this error.
    Error(String),
    /// It made no solver.
    NoSolver,
    /// A formula could not be handed to it, for this reason.
    Unencodable(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Incomplete(words) => write!(f, "Z3 gave up: {words}"),
            Failure::OutOfMemory => f.write_str("Z3 ran out of memory"),
            Failure::Error(code) => write!(f, "Z3 reported the error {code}"),
            Failure::NoSolver => f.write_str("Z3 made no solver"),
            Failure::Unencodable(reason) => f.write_str(reason),
        }
    }
}

/// An incremental solver. It belongs to the thread that made it.
pub struct Solver {
    encoder: Encoder,
    instantiation: Instantiation,
    seed: u32,
    /// What is asserted at each level. After an interrupt, Z3's solver is dropped and made again from this.
    levels: Vec<Vec<Bool>>,
    inner: Option<z3::Solver>,
    assumed: Vec<Bool>,
    /// Set once anything has gone wrong, since an assertion may then be missing.
    failure: Option<Failure>,
    _thread_bound: PhantomData<*const ()>,
}

impl Solver {
    /// A solver with nothing asserted.
    pub fn new(instantiation: Instantiation, seed: u32) -> Self {
        Self {
            encoder: Encoder::default(),
            instantiation,
            seed,
            levels: vec![Vec::new()],
            inner: None,
            assumed: Vec::new(),
            failure: None,
            _thread_bound: PhantomData,
        }
    }

    fn encode(&mut self, formula: &Term) -> Bool {
        self.encoder.formula(formula).unwrap_or_else(|problem| {
            self.failure.get_or_insert(Failure::Unencodable(problem));
            Bool::from_bool(true)
        })
    }

    fn note_error(&mut self) {
        if let Some(code) = watchdog::last_error() {
            self.failure.get_or_insert(Failure::Error(code));
        }
    }

    fn add(&mut self, formula: Bool) {
        if let Some(inner) = &self.inner {
            inner.assert(&formula);
            self.note_error();
        }
        let top = self.levels.len() - 1;
        self.levels[top].push(formula);
    }

    /// Asserts a closed first-order formula.
    pub fn assert(&mut self, formula: &Term) {
        let encoded = self.encode(formula);
        self.add(encoded);
        self.encoder.take_bounds().into_iter().for_each(|bound| self.add(bound));
    }

    /// Opens a level of assertions.
    pub fn push(&mut self) {
        self.levels.push(Vec::new());
        self.encoder.push();
        if let Some(inner) = &self.inner {
            inner.push();
            self.note_error();
        }
    }

    /// Retracts the last level.
    pub fn pop(&mut self) {
        if self.levels.len() > 1 {
            self.levels.pop();
            self.encoder.pop();
            if let Some(Err(error)) = self.inner.as_ref().map(|inner| inner.pop(1)) {
                self.failure.get_or_insert(Failure::Error(error.to_string()));
            }
        }
    }

    fn start(&mut self, deadline: &Deadline) -> Option<z3::Solver> {
        // Z3 pairs its SMT core with a tactic for the logic, and most tactics take longer to build than our queries take to
        // solve. This logic's is cheap and leaves the core with all its theories. The tactic itself is never run.
        let inner = z3::Solver::new_for_logic("HORN")?;
        let mut params = Params::new();
        params.set_bool("ignore_solver1", true);
        params.set_u32("random_seed", self.seed);
        params.set_bool("ctrl_c", false);
        params.set_bool("mbqi", self.instantiation != Instantiation::Matching);
        params.set_bool("ematching", self.instantiation != Instantiation::Models);
        params.set_bool("auto_config", false);
        if self.instantiation == Instantiation::Matching {
            params.set_f64("qi.lazy_threshold", MAX_MATCHING_DEPTH);
        }
        // Z3 4.8.12 cannot be interrupted within a round of matching, and one round can square the number of terms.
        params.set_u32("qi.max_instances", (INSTANCES_PER_SECOND * (deadline.remaining().as_secs_f64() + 0.05)) as u32);
        if let Err(error) = inner.set_params(&params) {
            self.failure.get_or_insert(Failure::Error(error.to_string()));
        }
        for level in self.levels.clone() {
            inner.push();
            self.note_error();
            for formula in &level {
                inner.assert(formula);
                self.note_error();
            }
        }
        Some(inner)
    }

    /// Whether the assertions can all hold.
    pub fn check(&mut self, deadline: &Deadline) -> Outcome {
        self.check_assuming(&[], deadline)
    }

    /// Whether the assertions can hold together with `assumptions`, which are atoms or their negations.
    pub fn check_assuming(&mut self, assumptions: &[Term], deadline: &Deadline) -> Outcome {
        if deadline.is_due() {
            return Outcome::Stopped;
        }
        self.assumed = assumptions.iter().map(|assumption| self.encode(assumption)).collect();
        self.encoder.take_bounds().into_iter().for_each(|bound| self.add(bound));
        let Some(inner) = self.inner.take().or_else(|| self.start(deadline)) else {
            return Outcome::GaveUp(Failure::NoSolver);
        };
        let result = if self.failure.is_none() {
            watchdog::guarded(deadline, watchdog::MAX_BYTES, || inner.check_assumptions(&self.assumed))
        } else {
            Some(SatResult::Unknown)
        };
        let Some(result) = result else {
            return if deadline.is_due() { Outcome::Stopped } else { Outcome::GaveUp(Failure::OutOfMemory) };
        };
        self.note_error();
        let outcome = match (result, &self.failure) {
            (_, Some(failure)) => Outcome::GaveUp(failure.clone()),
            (SatResult::Unsat, _) => Outcome::Unsat,
            (SatResult::Sat, _) => Outcome::Sat,
            (SatResult::Unknown, _) => {
                Outcome::GaveUp(Failure::Incomplete(inner.get_reason_unknown().unwrap_or_default()))
            }
        };
        self.inner = Some(inner);
        outcome
    }

    /// After [`Outcome::Unsat`], the positions of the assumptions that it rests on.
    pub fn core(&self) -> Vec<usize> {
        let core = self.inner.as_ref().map(z3::Solver::get_unsat_core);
        self.assumed.iter().positions(|assumed| core.as_ref().is_none_or(|core| core.contains(assumed))).collect()
    }

    /// After [`Outcome::Sat`], the model.
    pub fn model(&mut self) -> Option<Model<'_>> {
        Some(Model { inner: self.inner.as_ref()?.get_model()?, encoder: &mut self.encoder })
    }
}

/// What Z3 offers as a model. It may be wrong, so whatever is read from it is checked elsewhere.
pub struct Model<'s> {
    inner: z3::Model,
    encoder: &'s mut Encoder,
}

impl Model<'_> {
    /// The value of a number or a formula without quantifiers.
    pub fn value(&mut self, term: &Term) -> Option<Value> {
        model::number(&self.inner.eval(&self.encoder.term(term).ok()?, true)?)
    }

    /// The sizes of the sorts, and no tables.
    pub fn sizes(&self) -> Structure {
        model::Reader::new(&self.inner, self.encoder).structure
    }

    /// The tables of the symbols that pass `wanted`.
    pub fn structure(&self, wanted: impl Fn(&Symbol) -> bool, deadline: &Deadline) -> Option<Structure> {
        model::Reader::new(&self.inner, self.encoder).read(wanted, deadline)
    }
}
