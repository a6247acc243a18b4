//! What a file says, in no particular language.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;

use induct_logic::{Diagnostic, Span, System, with_large_stack};

use super::dialect::Dialect;
use super::resolution::Resolution;
use crate::Checked;

/// What the systems of a modular file are a proof of. Only some commands need it, so it is made on demand.
pub trait WholeProgram: Debug + Send + Sync + RefUnwindSafe {
    /// The system with all the code in place.
    fn system(&self) -> Checked<System>;

    /// For each temporal property that is to be proved, that system with one liveness claim, of the same name and place.
    /// A fair run that breaks the claim is a run of the program that breaks the property.
    fn violations(&self) -> Checked<Vec<System>>;
}

/// A part of the input that no obligation covers.
#[derive(Clone, Debug)]
pub struct Remark {
    /// Where it is.
    pub span: Span,
    /// What it is.
    pub what: String,
}

/// A way to check invariants and assertions, other than by induction on them as they stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Only the executions of up to so many steps are searched.
    Bounded(usize),
    /// The tool is to find the inductive invariant, so a counterexample to induction refutes nothing.
    ModelChecking,
    /// By a script for the whole system. Its obligations are those of induction, and are reported at the script.
    Script,
}

/// The method that a file asks for one of its systems.
#[derive(Clone, Debug)]
pub struct MethodChoice {
    /// The system's [name](System::name).
    pub system: Option<String>,
    /// What is asked for.
    pub method: Method,
    /// Where.
    pub span: Span,
}

/// Everything that a file says.
#[derive(Clone, Debug)]
pub struct Spec {
    /// The language and its version.
    pub dialect: Arc<dyn Dialect>,
    /// One system, or one for each Ivy isolate, and one for each temporal property that an isolate proves.
    pub systems: Vec<Arc<System>>,
    /// The systems that are not to be checked by plain induction.
    pub methods: Vec<MethodChoice>,
    /// What the author should know.
    pub warnings: Vec<Diagnostic>,
    /// What the file itself asks us to take on trust.
    pub trusted: Vec<Remark>,
    /// Claims that were skipped as unsupported. With any, the file is not proved.
    pub left_out: Vec<Remark>,
    /// What the file assumes and its systems say only in part, as in "the axiom schema at a.ivy:3". Proofs stand, but an
    /// execution may be at odds with it.
    pub understated: Vec<String>,
    /// The files that it includes.
    pub includes: Vec<PathBuf>,
    /// For an Ivy file of which no one isolate is asked for, what its isolates are a proof of.
    pub whole_program: Option<Arc<dyn WholeProgram>>,
    /// What each name in the text stands for.
    pub resolutions: Arc<[Resolution]>,
}

impl Spec {
    /// A spec of one system.
    pub fn of(dialect: Arc<dyn Dialect>, system: System) -> Self {
        Self { systems: vec![Arc::new(system)], ..Self::empty(dialect) }
    }

    /// The systems of the user's own text that have an invariant, an assertion or a liveness claim, or else the last.
    pub fn own_systems(&self) -> Vec<&Arc<System>> {
        let has_claims = |system: &&Arc<System>| {
            system.invariants.iter().any(|invariant| !invariant.property.goals().is_empty())
                || system.has_assertions()
                || !system.liveness.is_empty()
        };
        let own: Vec<_> = self.protocols().filter(|system| !system.is_built_in).filter(has_claims).collect();
        if own.is_empty() { self.protocols().next_back().into_iter().collect() } else { own }
    }

    /// The systems, without those that only serve to prove a temporal claim.
    fn protocols(&self) -> impl DoubleEndedIterator<Item = &Arc<System>> {
        self.systems.iter().filter(|system| system.reduces.is_none())
    }

    /// The one system that has anything to prove, for the commands that work on a single one.
    pub fn only_system(&self) -> Checked<&Arc<System>> {
        match self.own_systems()[..] {
            [only] => Ok(only),
            [] => Err(Diagnostic::unplaced("there is no transition system here")),
            ref several => {
                let names: Vec<&str> = several.iter().filter_map(|system| system.name.as_deref()).collect();
                Err(Diagnostic::unplaced(format!(
                    "this needs one isolate; choose with `--isolate` among {}",
                    names.join(", ")
                )))
            }
        }
    }

    /// The system whose executions are the file's own, and not what one isolate makes of them.
    pub fn executable_system(&self) -> Checked<Arc<System>> {
        let Some(program) = &self.whole_program else {
            // One isolate on its own trusts the properties that the others prove.
            let mut system = System::clone(self.only_system()?);
            let properties = system.theorems.iter().map(|theorem| &theorem.property);
            let given = properties.filter(|property| property.ambient && property.goals().is_empty());
            system.axioms.extend(given.map(|property| property.fact.clone()));
            return Ok(Arc::new(system));
        };
        let system = with_large_stack(|| program.system())??;
        match system.validate().into_iter().next() {
            Some(error) => Err(error),
            None => Ok(Arc::new(system)),
        }
    }

    /// The [systems of the runs that break](WholeProgram::violations) the file's temporal properties. One isolate has
    /// none, since its runs need not be the program's.
    pub fn violations(&self) -> Checked<Vec<Arc<System>>> {
        let has_temporal_property = self.systems.iter().any(|system| system.reduces.is_some());
        let Some(program) = self.whole_program.as_ref().filter(|_| has_temporal_property) else {
            return Ok(Vec::new());
        };
        let systems = with_large_stack(|| program.violations())??;
        match systems.iter().flat_map(System::validate).next() {
            Some(error) => Err(error),
            None => Ok(systems.into_iter().map(Arc::new).collect()),
        }
    }

    /// The [executable system](Self::executable_system), if the systems are only what isolates see of it.
    pub fn program_behind_isolates(&self) -> Checked<Option<Arc<System>>> {
        let is_modular = self.protocols().any(|system| system.name.is_some());
        if is_modular { self.executable_system().map(Some) } else { Ok(None) }
    }

    /// A spec with no system.
    pub fn empty(dialect: Arc<dyn Dialect>) -> Self {
        Self {
            dialect,
            systems: Vec::new(),
            methods: Vec::new(),
            warnings: Vec::new(),
            trusted: Vec::new(),
            left_out: Vec::new(),
            understated: Vec::new(),
            includes: Vec::new(),
            whole_program: None,
            resolutions: Arc::default(),
        }
    }

    /// What the name at a byte `offset` of `file` stands for. In a module, there is an answer for each instance.
    pub fn resolutions_at<'s>(&'s self, file: &'s str, offset: usize) -> impl Iterator<Item = &'s Resolution> {
        self.resolutions.iter().filter(move |resolution| resolution.is_at(file, offset))
    }
}
