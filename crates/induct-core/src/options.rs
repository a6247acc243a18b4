//! How a check is run.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use induct_solver::{Cancel, Deadline, Pool, Scope};

use crate::{Cache, Strategy};

/// How far a run has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The number of steps done.
    pub done: usize,
    /// The number of steps in all, if that is known.
    pub total: Option<usize>,
    /// What is being worked on.
    pub message: String,
}

/// Is told of progress, perhaps from several threads.
pub type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;

/// The settings of one run.
#[derive(Clone)]
pub struct Options {
    /// The time for the whole run.
    pub timeout: Duration,
    /// The number of threads.
    pub jobs: usize,
    /// Bounds on sorts.
    pub scope: Scope,
    /// Varies the solver's choices. It changes times and never verdicts.
    pub seed: u32,
    /// The time for making each counterexample small.
    pub minimise: Duration,
    /// Whether to give up on the other queries once one is refuted.
    pub fail_fast: bool,
    /// Whether only a proof matters, so that a query of which Z3 has a model is at once unknown.
    pub proves_only: bool,
    /// Whether to hand each query to Z3 as it stands, with no shortcut. Tests compare the two.
    pub plain: bool,
    /// For tests too: use this strategy alone.
    pub strategy: Option<Strategy>,
    /// Where proofs are remembered.
    pub cache: Option<Arc<Cache>>,
    /// Ends the run early.
    pub cancel: Cancel,
    /// Is told of progress.
    pub observer: Option<Observer>,
    /// The threads to work on.
    pub pool: Pool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(60),
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            scope: Scope::new(),
            seed: 0,
            minimise: Duration::from_secs(2),
            fail_fast: false,
            proves_only: false,
            plain: false,
            strategy: None,
            cache: None,
            cancel: Cancel::new(),
            observer: None,
            pool: Pool::default(),
        }
    }
}

impl Options {
    /// The end of a run that starts now.
    pub fn deadline(&self) -> Deadline {
        Deadline::after(self.timeout).or(&self.cancel)
    }

    /// Tells the observer, if there is one.
    pub fn report(&self, done: usize, total: Option<usize>, message: impl Into<String>) {
        if let Some(observer) = &self.observer {
            observer(&Progress { done, total, message: message.into() });
        }
    }

    /// The same settings with no observer, for a check within a longer run.
    pub fn quiet(&self) -> Self {
        Self { observer: None, ..self.clone() }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { timeout, jobs, scope, seed, .. } = self;
        write!(f, "Options {{ timeout: {timeout:?}, jobs: {jobs}, scope: {scope:?}, seed: {seed}, .. }}")
    }
}
