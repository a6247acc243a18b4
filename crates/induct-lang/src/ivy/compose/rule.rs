//! The assume-guarantee rule: who may assume what, at which points, and who then owes it.
//!
//! An *entry* of an isolate is a call, by the environment or by code that the isolate does not see, that runs code
//! that it does see. The isolate is checked by running each entry, and the initialisers, with unseen code replaced by
//! arbitrary changes to whatever that code may assign. Four kinds of fact are at stake in the whole program:
//!
//! | fact | where it must hold | owed by | assumed by |
//! |---|---|---|---|
//! | an assertion | where it stands | its [`Debtor`] | all others, from there on |
//! | an invariant | when the initialisers end | its owner | |
//! | an invariant | when an entry of its owner returns | its owner | the caller, from there on |
//! | an invariant | when an entry that relies on it is called | its owner | that entry |
//!
//! The owner of an invariant sees every assignment to its symbols outside the initialisers, or the file is refused. So
//! while none of the owner's entries is running, the invariant is as the last one left it, which is true. While one
//! is, the owner's check passes the call in question, or else the unseen code from which that call may come, and
//! proves the invariant there. Those points are its *debts*. The initialisers count as an entry of every isolate, one
//! that begins with nothing known. A trusted isolate is taken to pass its check, so what that check would assume is
//! owed all the same.
//!
//! Soundness: take an execution of the whole program, and the first of these facts that is false in it. Where several
//! invariants are due at the same return, order them as the program's claims are. The execution up to there, from the
//! innermost entry of the isolate that owes the fact, is a run of that isolate's check: all that the check assumes on
//! the way is an earlier fact, and so is true. Hence the check fails. `coverage` confirms that each assertion's debtor
//! sees it, and `census` that every claim has an owner.

use induct_logic::{OrderedMap, OrderedSet, Symbol};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{CallGraph, Export, Piece, is_callback};
use super::isolate::View;
use crate::ivy::parse::syntax::{Check, Position, Role};
use crate::ivy::program::{Body, Program};

/// Who must prove an assertion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Debtor<'p> {
    /// Whoever answers for the call: it is a precondition.
    Caller,
    /// The isolates that verify this code.
    Code(&'p str),
    /// The isolates that verify this object, to which the monitor is delegated.
    Object(&'p str),
    /// Each isolate that sees it.
    Anyone,
    /// Nobody: it specifies an action of the library that has no body, and is listed as trusted.
    Library,
}

/// Who answers for a call, as one isolate sees it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Caller {
    Environment,
    Ours,
    Other,
}

/// A piece of code as it runs within one call.
#[derive(Clone, Copy)]
pub(crate) struct Site<'p> {
    pub action: &'p str,
    pub piece: Piece<'p>,
    pub caller: Caller,
}

/// An entry of an isolate.
pub(crate) struct Entry {
    pub caller: Caller,
    /// Whether it proves an assertion, is a step of a temporal proof, or may change the isolate's invariants. If not, it
    /// needs no hypothesis.
    pub relies: bool,
    /// The invariants of other isolates that it assumes at its start.
    pub borrowed: Vec<usize>,
}

/// An invariant that an isolate sees, and the other isolate that owns it.
#[derive(Clone, Copy)]
pub(crate) struct Loan {
    pub invariant: usize,
    pub owner: usize,
}

/// What the rule gives one isolate and asks of it. Invariants are positions among the program's claims.
#[derive(Default)]
pub(crate) struct Contract<'p> {
    pub entries: OrderedMap<&'p str, Entry>,
    pub loans: Vec<Loan>,
    /// For the calls in some code to some action, the own invariants that must hold there.
    pub debts: FxHashMap<(&'p str, &'p str), OrderedSet<usize>>,
}

/// The isolates of a program, and the rule as it applies to them.
pub(crate) struct Composition<'p> {
    pub graph: &'p CallGraph<'p>,
    pub views: Vec<View<'p>>,
    /// One for each view.
    pub contracts: Vec<Contract<'p>>,
    verifiers: FxHashMap<&'p str, Vec<usize>>,
    /// For each invariant, the view that owes it.
    owners: FxHashMap<usize, usize>,
    /// The actions for which, in some call, only the environment answers.
    left_to_environment: OrderedSet<&'p str>,
}

impl<'p> Composition<'p> {
    pub fn new(graph: &'p CallGraph<'p>, views: Vec<View<'p>>, changing: &OrderedSet<Symbol>) -> Self {
        let mut verifiers = FxHashMap::<&str, Vec<usize>>::default();
        let mut owners = FxHashMap::<usize, usize>::default();
        // Of several owners, one that is checked is taken before one that is trusted.
        for (position, view) in views.iter().enumerate().sorted_by_key(|(_, view)| view.isolate.trusted) {
            for code in view.seen_code.iter().filter(|code| view.verifies_code(code)) {
                verifiers.entry(code).or_default().push(position);
            }
            for invariant in view.own_invariants() {
                owners.entry(invariant).or_insert(position);
            }
        }
        let mut composition =
            Self { graph, views, contracts: Vec::new(), verifiers, owners, left_to_environment: OrderedSet::default() };
        composition.left_to_environment = composition.actions_left_to_environment();
        let contracts = composition.views.iter().map(|view| composition.contract(view, changing));
        composition.contracts = contracts.collect();
        for position in 0..composition.views.len() {
            composition.add_debts_for_entries_of(position);
        }
        composition
    }

    fn program(&self) -> &'p Program {
        self.graph.program
    }

    fn actions_left_to_environment(&self) -> OrderedSet<&'p str> {
        let exports = self.graph.exports.iter().filter(|(_, (export, _))| *export == Export::Declared);
        let mut actions: OrderedSet<&str> =
            exports.map(|(action, _)| *action).chain(self.graph.initialisers.iter().copied()).collect();
        let mut next = 0;
        while let Some(&action) = actions.get_index(next) {
            for &piece in self.graph.pieces(action) {
                let site = Site { action, piece, caller: Caller::Environment };
                let callees = self.graph.calls(piece.code).iter().map(|(_, callee)| *callee);
                actions.extend(callees.filter(|callee| self.debtor_of_call(site, callee) == Debtor::Caller));
            }
            next += 1;
        }
        actions
    }

    /// The positions of the views that verify `code`.
    pub fn verifiers(&self, code: &str) -> &[usize] {
        self.verifiers.get(code).map_or(&[], Vec::as_slice)
    }

    fn verifying_views(&self, code: &str) -> impl Iterator<Item = &View<'p>> {
        self.verifiers(code).iter().map(|position| &self.views[*position])
    }

    /// Who owes an assertion of this kind at `site`. Any answer is sound, as long as all isolates get the same one.
    /// These are Ivy's: the caller owes what comes before the body, and the callee the rest.
    pub fn debtor(&self, site: Site<'p>, check: Check) -> Debtor<'p> {
        let Site { action, piece, .. } = site;
        let program = self.program();
        let body = self.graph.implementation(action);
        let is_built_in = |code: &str| program.actions[code].span.is_built_in();
        let is_unwritten_in_library =
            is_built_in(body) && is_built_in(piece.code) && program.actions[body].kind != Body::Written;
        let is_seen_by_callee = || self.verifying_views(body).any(|view| view.may_answer_for(action, piece.code));
        let delegate = program.delegates.get(piece.name).filter(|_| !program.is_monolithic());
        match (check, piece.position, delegate) {
            (Check::Require, ..) => Debtor::Caller,
            (Check::Ensure, ..) if program.version.at_most(6) && !is_built_in(piece.code) => Debtor::Anyone,
            // A loop's invariant or a postcondition is nothing that the environment could be trusted with.
            (Check::Loop, Position::Before, None | Some(None))
            | (Check::Loop | Check::Ensure, Position::Implement, Some(None))
                if self.left_to_environment.contains(action) =>
            {
                Debtor::Code(piece.code)
            }
            (_, Position::Implement, Some(None)) => Debtor::Caller,
            (Check::Assert | Check::Loop, Position::Before | Position::After, Some(Some(to))) => Debtor::Object(to),
            (Check::Assert | Check::Loop, Position::Before, _) => Debtor::Caller,
            _ if is_unwritten_in_library => Debtor::Library,
            (Check::Ensure, ..) if !is_seen_by_callee() => Debtor::Code(piece.code),
            _ => Debtor::Code(body),
        }
    }

    /// Who answers for a call to `callee` that is written at `site`. As a rule it is the code that makes the call. But
    /// where a before-monitor calls into its own isolate, the callee's preconditions are those of the watched action.
    pub fn debtor_of_call(&self, site: Site<'p>, callee: &str) -> Debtor<'p> {
        let code = site.piece.code;
        let answers_itself = |view: &View| !view.isolate.trusted && !view.verifies(callee);
        // Where only the library's native code makes the call, it answers for the monitor, and the report says so.
        let is_left_to_library = !self.graph.exports.contains_key(site.action)
            && self.graph.callers(site.action).iter().any(|caller| is_callback(self.program(), caller));
        let is_own = !self.program().actions[code].span.is_built_in() && !is_left_to_library;
        let is_homeless =
            || self.verifying_views(code).all(|view| is_own && view.isolate.trusted && view.is_built_in());
        match site.piece.position {
            _ if is_callback(self.program(), code) => Debtor::Caller,
            // A monitor that is in none of the user's isolates has no preconditions to hand to the environment.
            Position::Before if is_homeless() && self.left_to_environment.contains(site.action) => Debtor::Code(code),
            Position::Before if !self.verifying_views(code).any(answers_itself) => Debtor::Caller,
            Position::After if self.verifiers(code).is_empty() => Debtor::Code(self.graph.implementation(site.action)),
            _ => Debtor::Code(code),
        }
    }

    /// Whether `debtor` means `view`, be that checked or trusted.
    fn is_debtor(&self, view: &View, debtor: Debtor, caller: Caller) -> bool {
        match debtor {
            Debtor::Caller => caller == Caller::Ours,
            Debtor::Code(code) => view.verifies_code(code),
            Debtor::Object(object) if view.is_whole_program() => {
                self.views.iter().any(|view| !view.isolate.trusted && view.verifies(object))
            }
            Debtor::Object(object) => view.verifies(object),
            Debtor::Anyone => true,
            Debtor::Library => false,
        }
    }

    /// Whether `view` proves an assertion of this kind at `site`. If not, it assumes it.
    pub fn owes(&self, view: &View, site: Site<'p>, check: Check) -> bool {
        !view.isolate.trusted && self.is_debtor(view, self.debtor(site, check), site.caller)
    }

    /// Who answers, in the eyes of `view`, for a call to `callee` that is written at `site`.
    pub fn caller_of(&self, view: &View, site: Site<'p>, callee: &str) -> Caller {
        match self.caller_if_checked(view, site, callee) {
            Caller::Ours if view.isolate.trusted => Caller::Other,
            caller => caller,
        }
    }

    fn caller_if_checked(&self, view: &View, site: Site<'p>, callee: &str) -> Caller {
        match self.debtor_of_call(site, callee) {
            Debtor::Caller => site.caller,
            debtor if self.is_debtor(view, debtor, site.caller) => Caller::Ours,
            _ => Caller::Other,
        }
    }

    /// The contract of the whole program, which has no entries but the exports, and nothing to borrow or to owe.
    pub fn whole_contract(&self, whole: &View<'p>) -> Contract<'p> {
        let entry =
            |action| (action, Entry { caller: self.outer_caller(whole, action), relies: true, borrowed: vec![] });
        Contract { entries: self.graph.exports.keys().copied().map(entry).collect(), ..Contract::default() }
    }

    fn contract(&self, view: &View<'p>, changing: &OrderedSet<Symbol>) -> Contract<'p> {
        let mut contract = Contract::default();
        for invariant in view.claims(Role::Invariant) {
            let may_borrow = !view.is_trusted_library() && view.is_ambient(&self.program().claims[invariant]);
            if let Some(&owner) = self.owners.get(&invariant).filter(|_| may_borrow && !view.proves(invariant)) {
                contract.loans.push(Loan { invariant, owner });
            }
        }
        let own_support = view.invariant_support();
        let has_temporal_proof = view.own_temporal_properties().next().is_some();
        for action in self.entry_points(view) {
            let caller = self.outer_caller(view, action);
            let reached = self.graph.reached_from_action(action);
            let mut assigned = reached.iter().flat_map(|code| self.graph.assigned(code));
            let relies = has_temporal_proof
                || assigned.any(|symbol| own_support.contains(symbol))
                || self.proves_within(view, action, caller);
            let borrowed = if !relies {
                Vec::new()
            } else if self.unseen_callers(view, action).next().is_none() {
                contract.loans.iter().map(|loan| loan.invariant).collect()
            } else {
                // What is borrowed here costs its owner a debt, so only what can be of use is.
                let seen = reached.iter().filter(|code| view.sees_code(code));
                let used = seen.flat_map(|code| self.program().actions[*code].symbols());
                self.connected(&contract.loans, used.chain(own_support.iter().cloned()).collect(), changing)
            };
            contract.entries.insert(action, Entry { caller, relies, borrowed });
        }
        contract
    }

    /// The exports first, in their order.
    fn entry_points(&self, view: &View<'p>) -> Vec<&'p str> {
        let exports = &self.graph.exports;
        let actions = view.seen_code.iter().flat_map(|code| self.graph.actions_running(code)).copied().unique();
        actions
            .filter(|action| exports.contains_key(action) || self.unseen_callers(view, action).next().is_some())
            .sorted_by_key(|action| exports.get_index_of(action).unwrap_or(usize::MAX))
            .collect()
    }

    fn unseen_callers(&self, view: &View, action: &str) -> impl Iterator<Item = &'p str> {
        self.graph.callers(action).iter().copied().filter(|code| !view.sees_code(code))
    }

    fn outer_caller(&self, view: &View, action: &str) -> Caller {
        match self.graph.exports.get(action) {
            Some((Export::Declared, _)) => Caller::Environment,
            Some((Export::ByDefault, _)) if !view.is_built_in() => Caller::Ours,
            _ => Caller::Other,
        }
    }

    /// Whether `view` has an assertion to prove, or to be trusted with, in the code that it sees of a call to `action`.
    fn proves_within(&self, view: &View, action: &'p str, caller: Caller) -> bool {
        if view.is_trusted_library() {
            return false;
        }
        let mut calls = OrderedSet::from_iter([(action, caller)]);
        let mut next = 0;
        while let Some(&(action, caller)) = calls.get_index(next) {
            for &piece in self.graph.pieces(action).iter().filter(|piece| view.sees_code(piece.code)) {
                let site = Site { action, piece, caller };
                let is_ours = |(check, _): &(Check, _)| self.is_debtor(view, self.debtor(site, *check), caller);
                if self.program().actions[piece.code].checks().iter().any(is_ours) {
                    return true;
                }
                for &(_, callee) in self.graph.calls(piece.code) {
                    calls.insert((callee, self.caller_if_checked(view, site, callee)));
                }
            }
            next += 1;
        }
        false
    }

    /// Those of `loans` that share state with `used`, directly or through each other, or that are about no state.
    fn connected(&self, loans: &[Loan], used: OrderedSet<Symbol>, changing: &OrderedSet<Symbol>) -> Vec<usize> {
        let program = self.program();
        let state_of = |symbols| program.support(symbols).into_iter().filter(|it| changing.contains(it)).collect_vec();
        let mut used: FxHashSet<Symbol> = state_of(used).into_iter().collect();
        let with_state = |loan: &Loan| (loan.invariant, state_of(program.claims[loan.invariant].formula.symbols()));
        let mut waiting = loans.iter().map(with_state).collect_vec();
        let mut connected = Vec::new();
        loop {
            let is_connected = |state: &[Symbol]| state.is_empty() || state.iter().any(|it| used.contains(it));
            let found = waiting.extract_if(.., |(_, state)| is_connected(state)).collect_vec();
            if found.is_empty() {
                connected.sort_unstable();
                return connected;
            }
            for (invariant, state) in found {
                connected.push(invariant);
                used.extend(state);
            }
        }
    }

    /// Makes the owner of each hypothesis of an entry owe it at every call to that entry.
    fn add_debts_for_entries_of(&mut self, position: usize) {
        let view = &self.views[position];
        let contract = &self.contracts[position];
        let own = view.own_invariants().filter(|invariant| view.assumes_on_entry(*invariant));
        let own = own.map(|invariant| Loan { invariant, owner: position }).collect_vec();
        let mut debts = Vec::new();
        for (&action, entry) in contract.entries.iter().filter(|(_, entry)| entry.relies) {
            let borrowed = contract.loans.iter().filter(|loan| entry.borrowed.binary_search(&loan.invariant).is_ok());
            for code in self.unseen_callers(view, action).unique() {
                debts.extend(own.iter().chain(borrowed.clone()).map(|hypothesis| (*hypothesis, (code, action))));
            }
        }
        for (Loan { invariant, owner }, call) in debts {
            self.contracts[owner].debts.entry(call).or_default().insert(invariant);
        }
    }

    /// Whether another isolate makes use of an invariant of the view at `owner`: by a loan, by citing it, or by assuming
    /// an assertion that may rest on it.
    pub fn is_relied_on(&self, owner: usize) -> bool {
        let mut entries = self.contracts[owner].entries.iter();
        let mut cited = self.program().claims.iter().flat_map(|claim| &claim.cited_invariants);
        self.contracts.iter().flat_map(|contract| &contract.loans).any(|loan| loan.owner == owner)
            || cited.any(|invariant| self.owners.get(invariant) == Some(&owner))
            || entries.any(|(action, entry)| self.proves_within(&self.views[owner], action, entry.caller))
    }

    fn is_reliant_entry(&self, owner: usize, action: &str) -> bool {
        self.contracts[owner].entries.get(action).is_some_and(|entry| entry.relies)
    }

    /// The loans that hold after a call in `code` to `callee`, since that call is an entry of their owners.
    pub fn guaranteed_after_call(&self, contract: &Contract, code: &str, callee: &str) -> Vec<usize> {
        let is_entry = |owner: usize| !self.views[owner].sees_code(code) && self.is_reliant_entry(owner, callee);
        contract.loans.iter().filter(|loan| is_entry(loan.owner)).map(|loan| loan.invariant).collect()
    }

    /// The loans that hold when an entry of `view` returns, since it is always an entry of their owners too. Our own
    /// invariants are due at that same moment, so only those count that come before ours.
    pub fn guaranteed_after_entry(&self, view: &View, contract: &Contract, action: &str) -> Vec<usize> {
        let Some(first_of_ours) = view.own_invariants().next() else { return Vec::new() };
        let is_entry = |owner: usize| {
            let mut callers = self.unseen_callers(view, action);
            self.is_reliant_entry(owner, action) && callers.all(|code| !self.views[owner].sees_code(code))
        };
        let usable = contract.loans.iter().filter(|loan| loan.invariant < first_of_ours && is_entry(loan.owner));
        usable.map(|loan| loan.invariant).collect()
    }

    /// Whether the proof of an invariant of `view` may take the `cited` one as given, as it may if that is true wherever
    /// the proof is used: when the initialisers end, and when an entry that relies on the invariants returns. The cited
    /// invariant comes earlier among the claims, so it is an earlier fact even where both are due at once.
    pub fn may_cite(&self, view: &View<'p>, contract: &Contract<'p>, cited: usize) -> bool {
        if view.proves(cited) {
            return true;
        }
        let Some(&owner) = self.owners.get(&cited) else { return false };
        let support = self.program().support(self.program().claims[cited].formula.symbols());
        // Every invariant is due after the initialisers, and holds after a call by the environment, when no entry is
        // running. That leaves the calls by unseen code.
        contract.entries.iter().filter(|(_, entry)| entry.relies).all(|(&action, entry)| {
            let mut assigned =
                self.graph.reached_from_action(action).into_iter().flat_map(|it| self.graph.assigned(it));
            let held_and_is_kept = entry.borrowed.contains(&cited) && !assigned.any(|symbol| support.contains(symbol));
            let is_due = |code| !self.views[owner].sees_code(code) && self.is_reliant_entry(owner, action);
            held_and_is_kept || self.unseen_callers(view, action).all(is_due)
        })
    }
}
