//! What belongs to an isolate, and which assertions it proves and which it assumes.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::program::{Claimed, Isolate, Program};
use super::scope::{ancestors, join, split_last};
use super::syntax::{Check, Position, Role, Section};

/// The kinds of assertion that a piece of code assumes instead of proving.
#[derive(Clone, Copy, Default)]
pub(super) struct Assumed {
    pub asserts: bool,
    pub requires: bool,
    pub ensures: bool,
}

impl Assumed {
    pub fn covers(self, check: Check) -> bool {
        match check {
            Check::Assert => self.asserts,
            Check::Require => self.requires,
            Check::Ensure => self.ensures,
        }
    }
}

/// Whether the calls that a piece of code makes count as coming from outside, so that their preconditions are assumed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Calls {
    Internal,
    External,
    /// External if the callee is verified here.
    ExternalToVerified,
}

/// How a body or a monitor treats its assertions and calls.
pub(super) struct Part {
    pub assumed: Assumed,
    pub calls: Calls,
}

/// A program as one isolate sees it.
pub(super) struct View<'p> {
    pub program: &'p Program,
    pub isolate: Isolate,
    /// Set for a file from before 1.7 with no isolates, in which nothing is hidden.
    is_whole: bool,
    verified: FxHashSet<String>,
    present: FxHashSet<String>,
    /// What the isolates of the program verify.
    roots: FxHashSet<&'p str>,
}

impl<'p> View<'p> {
    /// The views that a program is checked in. From 1.7, one holds whatever no other isolate verifies.
    pub fn all(program: &'p Program) -> Vec<Self> {
        let (name, span) = ("this".to_owned(), program.start.clone());
        let rest = Isolate { verified: vec![name.clone()], name, span, trusted: false, present: Vec::new() };
        let has_rest = program.isolates.iter().any(|isolate| isolate.name == "this");
        let needs_rest = program.isolates.is_empty() || (program.dialect.is_ivy_from(7) && !has_rest);
        program
            .isolates
            .iter()
            .cloned()
            .chain(needs_rest.then_some(rest))
            .map(|isolate| Self::new(program, isolate))
            .collect()
    }

    fn new(program: &'p Program, mut isolate: Isolate) -> Self {
        let in_section = |wanted: &'static [Section]| {
            program.sections.iter().filter(move |(_, section)| wanted.contains(section)).map(|(name, _)| name).sorted()
        };
        isolate.present.extend(in_section(&[Section::Global]).cloned());
        let roots: FxHashSet<&str> =
            program.isolates.iter().flat_map(|isolate| &isolate.verified).map(String::as_str).collect();
        let mut verified: FxHashSet<String> =
            isolate.verified.iter().flat_map(|root| [root.clone(), join(root, "impl")]).collect();
        let mut present = verified.clone();
        present.extend(isolate.present.iter().cloned());
        // An isolate sees the implementation and the private parts of what it verifies, short of isolates nested there.
        for hidden in in_section(&[Section::Implementation, Section::Private]) {
            let mut around = ancestors(hidden).skip(1).chain(["this"]);
            let owner = around.find(|name| verified.contains(*name) || roots.contains(name));
            if owner.is_some_and(|owner| verified.contains(owner)) {
                present.insert(hidden.clone());
                verified.extend((!roots.contains(hidden.as_str())).then(|| hidden.clone()));
            }
        }
        let is_whole = program.isolates.is_empty() && program.dialect.is_ivy_until(6);
        Self { program, isolate, is_whole, verified, present, roots }
    }

    fn is_private(&self, name: &str, hidden_child: &str, hidden_section: Section) -> bool {
        split_last(name).map_or(name, |(_, child)| child) == hidden_child
            || [hidden_section, Section::Private].iter().any(|section| self.program.has_section(name, *section))
            || self.program.private.iter().any(|private| private == name)
    }

    /// Whether `name` or an object around it is in `set`, with no `barrier` in between.
    fn is_under(&self, name: &str, set: &FxHashSet<String>, barrier: impl Fn(&str) -> bool) -> bool {
        let implementation = self.program.mixins_of(name).find(|mixin| mixin.position == Position::Implement);
        let mut around = ancestors(implementation.map_or(name, |mixin| &mixin.mixer)).chain(["this"]);
        self.is_whole || around.find(|name| set.contains(*name) || barrier(name)).is_some_and(|name| set.contains(name))
    }

    fn is_hidden(&self, name: &str) -> bool {
        self.is_private(name, "impl", Section::Implementation)
    }

    /// Whether the isolate sees `name`.
    pub fn has(&self, name: &str) -> bool {
        self.is_under(name, &self.present, |name| self.is_hidden(name))
    }

    /// Whether the isolate answers for `name`.
    pub fn verifies(&self, name: &str) -> bool {
        let is_nested = |name: &str| self.program.dialect.is_ivy_from(7) && self.roots.contains(name);
        self.is_under(name, &self.verified, |name| self.is_hidden(name) || is_nested(name))
    }

    /// Whether the isolate's `with` names exactly this, which reveals it even if it is explicit.
    pub fn names(&self, name: &str) -> bool {
        self.isolate.present.iter().any(|present| present == name)
    }

    /// Whether the isolate sees a declaration. Before 1.7, all see what has no label and is in no object.
    pub fn has_declaration(&self, owner: &str) -> bool {
        self.is_shared(owner) || self.has(owner)
    }

    fn is_shared(&self, owner: &str) -> bool {
        self.program.dialect.is_ivy_until(6) && owner.starts_with('#')
    }

    pub fn proves(&self, claim: &Claimed) -> bool {
        let owner = &claim.owner;
        self.has_declaration(owner)
            && match claim.role {
                _ if self.program.dialect.is_ivy_from(7) => self.verifies(owner),
                Role::Property if !self.is_shared(owner) => {
                    let verified =
                        self.isolate.verified.iter().flat_map(|root| [root.clone(), join(root, "spec")]).collect();
                    self.is_under(owner, &verified, |name| self.is_private(name, "spec", Section::Specification))
                }
                _ => true,
            }
    }

    /// The invariants that other isolates prove and this one may assume.
    pub fn assumed_invariants(&self) -> impl Iterator<Item = &'p Claimed> {
        let is_assumed = |claim: &&Claimed| {
            claim.role == Role::Invariant
                && self.has(&claim.owner)
                && !self.proves(claim)
                && (!claim.explicit || self.names(&claim.owner))
        };
        self.program.claims.iter().filter(is_assumed)
    }

    /// The invariants that the isolate proves, and assumes at its entry points.
    pub fn own_invariants(&self) -> impl Iterator<Item = &'p Claimed> {
        let is_own = |claim: &&Claimed| {
            claim.role == Role::Invariant && self.proves(claim) && (!claim.explicit || self.names(&claim.owner))
        };
        self.program.claims.iter().filter(is_own)
    }

    /// The actions that the isolate holds and that are exported or called from outside it.
    pub fn entry_points(&self) -> Vec<&'p str> {
        let (program, mut entries) = (self.program, Vec::new());
        let is_watched = |action: &str| {
            program.mixins_of(action).any(|mixin| mixin.position != Position::Implement && self.has(&mixin.mixer))
        };
        entries.extend(program.exports.iter().map(|(action, _)| action.as_str()));
        for (_, procedure) in program.actions.iter().filter(|(name, _)| !self.has(name)) {
            entries.extend(procedure.calls().into_iter().map(|(_, callee)| callee));
        }
        if self.is_whole && entries.is_empty() && program.mixins_of("init").next().is_none() {
            // Until 1.6, a file that exports nothing exports everything.
            entries.extend(program.actions.keys().map(String::as_str).filter(|name| !name.contains('#')));
        }
        entries.into_iter().filter(|action| self.has(action) || is_watched(action)).unique().collect()
    }

    /// How one piece of the code of `action` runs here, if it is seen at all.
    pub fn part(&self, action: &str, position: Position, code: &str, is_external: bool) -> Option<Part> {
        // What is exported only by default asks nothing of its environment.
        let is_external = is_external && !(self.is_whole && self.program.exports.is_empty());
        match position {
            Position::Implement => self.has(action).then(|| self.body(action, is_external)),
            _ => self.has(code).then(|| self.monitor(action, position == Position::After, code, is_external)),
        }
    }

    /// Before 1.7, `ensures` is always proved.
    fn may_assume_ensures(&self) -> bool {
        self.program.dialect.is_ivy_from(7)
    }

    fn body(&self, action: &str, is_external: bool) -> Part {
        let is_verified = self.verifies(action);
        let assumed = match self.is_delegated(action) {
            false if is_verified => Assumed { requires: is_external, ..Assumed::default() },
            true if !is_external => Assumed::default(),
            _ => Assumed { asserts: true, requires: is_external, ensures: self.may_assume_ensures() },
        };
        Part { assumed, calls: if is_verified { Calls::Internal } else { Calls::External } }
    }

    /// Whether the callers of `action` answer for its assertions.
    pub fn is_delegated(&self, action: &str) -> bool {
        self.program.delegates.get(action).is_some_and(Option::is_none) && !self.is_whole
    }

    fn monitor(&self, action: &str, is_after: bool, monitor: &str, is_external: bool) -> Part {
        let (is_present, is_monitor_verified) = (self.has(action), self.verifies(monitor));
        let delegate = self.program.delegates.get(monitor).and_then(Option::as_ref);
        let is_ours = delegate.is_some_and(|delegate| self.verifies(delegate));
        let assumed = match (is_external, is_present && self.verifies(action)) {
            (false, true) => Assumed::default(),
            (false, false) => Assumed {
                asserts: is_after && !(is_present && is_ours),
                requires: false,
                ensures: self.may_assume_ensures() && !is_monitor_verified,
            },
            (true, true) => Assumed { asserts: !is_after && !is_ours, requires: true, ensures: false },
            (true, false) => Assumed { asserts: !is_ours, requires: true, ensures: self.may_assume_ensures() },
        };
        let answers_for_calls =
            self.is_whole || (is_present && !is_external) || (is_monitor_verified && (is_after || !is_external));
        Part { assumed, calls: if answers_for_calls { Calls::Internal } else { Calls::ExternalToVerified } }
    }

    pub fn is_external(&self, calls: Calls, callee: &str) -> bool {
        match calls {
            Calls::Internal => false,
            Calls::External => true,
            Calls::ExternalToVerified => self.is_under(callee, &self.verified, |name| self.is_hidden(name)),
        }
    }
}
