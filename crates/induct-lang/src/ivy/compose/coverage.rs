//! Confirms that, however an assertion is reached, its debtor sees it and so proves it.
//!
//! A debtor that answers for a call must also see each piece of code on the way from that call to the assertion.
//! Otherwise its check would stop short, and every other isolate would assume what nobody proves.

use induct_logic::{Diagnostic, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::calls::{Export, is_callback};
use super::isolate::View;
use super::ledger::Ledger;
use super::rule::{Caller, Composition, Debtor, Site};
use crate::ivy::resolve::scope::ancestors;

/// Who answers for a call, in the whole program.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Party {
    /// The environment, or the user's native code.
    Trusted,
    /// The library's native code, which knows only the library's own preconditions.
    Library,
    /// The call is never made. The calls in the callee's code are checked even so.
    Absent,
    /// The views that answer for it and have seen all the code since.
    Views(Vec<usize>),
}

#[derive(Default)]
pub(crate) struct Coverage {
    pub errors: Vec<Diagnostic>,
    /// The assertions that in some call are left to the environment or to what is trusted.
    pub excused: Ledger,
    /// The user's own assertions, and calls with preconditions, for which only the library would answer.
    pub trusted_by_library: Vec<Span>,
    /// The library's actions whose postconditions are trusted although no trusted isolate holds them.
    pub unwritten: Vec<String>,
}

struct Walk<'c, 'p> {
    composition: &'c Composition<'p>,
    pending: Vec<(&'p Span, &'p str, Party)>,
    coverage: Coverage,
}

pub(crate) fn coverage(composition: &Composition) -> Coverage {
    let graph = composition.graph;
    let mut walk = Walk { composition, pending: Vec::new(), coverage: Coverage::default() };
    for (action, procedure) in &graph.program.actions {
        let (span, party) = match graph.exports.get(action.as_str()) {
            Some((_, span)) if is_callback(graph.program, action) => (*span, Party::Library),
            Some((Export::Declared, span)) => (*span, Party::Trusted),
            Some((Export::ByDefault, span)) => (*span, walk.views_where(|view| !view.is_built_in())),
            None if graph.initialisers.contains(&action.as_str()) => (&procedure.span, Party::Trusted),
            // A monitor or an implementation is reached through its action.
            None if graph.actions_running(action).iter().any(|other| other != action) => continue,
            None => (&procedure.span, Party::Absent),
        };
        walk.pending.push((span, action, party));
    }
    let mut visited = FxHashSet::default();
    while let Some((span, action, party)) = walk.pending.pop() {
        // Each call is looked at, since it matters whose text makes it. What lies beyond it is the same each time.
        let is_first = visited.insert((action, party.clone()));
        walk.visit(span, action, &party, is_first);
    }
    walk.coverage
}

impl<'p> Walk<'_, 'p> {
    fn views_where(&self, test: impl Fn(&View) -> bool) -> Party {
        Party::Views(self.composition.views.iter().positions(test).collect())
    }

    fn visit(&mut self, span: &'p Span, action: &'p str, party: &Party, is_first: bool) {
        let graph = self.composition.graph;
        let caller = if matches!(party, Party::Trusted | Party::Library) { Caller::Environment } else { Caller::Other };
        for &piece in graph.pieces(action) {
            let site = Site { action, piece, caller };
            for &(call, callee) in graph.calls(piece.code).iter().filter(|_| is_first) {
                let answering = self.party(self.composition.debtor_of_call(site, callee), site, party);
                self.pending.push((call, callee, answering));
            }
            if *party != Party::Absent {
                self.check_assertions(span, site, party, is_first);
            }
        }
    }

    fn check_assertions(&mut self, call: &Span, site: Site<'p>, caller: &Party, is_first: bool) {
        let composition = self.composition;
        for (check, span) in composition.graph.program.actions[site.piece.code].checks() {
            let debtor = composition.debtor(site, check);
            // The library is trusted with its own calls, and knows nothing of the user's.
            let owing = match debtor {
                Debtor::Caller => Some(call),
                Debtor::Code(code) => Some(&composition.graph.program.actions[code].span),
                _ => None,
            };
            let of_user = [Some(span), owing];
            let of_user = of_user.into_iter().flatten().find(|place| !place.is_built_in()).cloned();
            let is_trusted = match self.party(debtor, site, caller) {
                Party::Views(views) => {
                    let views = views.iter().map(|position| &composition.views[*position]).collect_vec();
                    if views.iter().any(|view| !view.isolate.trusted) {
                        continue;
                    }
                    if !views.is_empty() && views.iter().all(|view| view.is_built_in()) {
                        self.coverage.trusted_by_library.extend(of_user);
                    }
                    !views.is_empty()
                }
                Party::Library => {
                    self.coverage.trusted_by_library.extend(of_user);
                    true
                }
                Party::Trusted | Party::Absent => true,
            };
            if !is_first {
                continue;
            }
            if is_trusted {
                self.coverage.excused.record(site.piece.code, span);
            } else {
                let error = Diagnostic::error(span, "no isolate proves this");
                self.coverage.errors.push(error.note(call, "when it is reached from here"));
            }
            if debtor == Debtor::Library {
                self.note_unwritten(site.action);
            }
        }
    }

    fn note_unwritten(&mut self, action: &str) {
        let composition = self.composition;
        let verifiers = composition.verifiers(composition.graph.implementation(action));
        if !verifiers.iter().any(|position| composition.views[*position].isolate.trusted) {
            self.coverage.unwritten.push(action.to_owned());
        }
    }

    /// Those who stand for `debtor` and see the code at `site`.
    fn party(&self, debtor: Debtor, site: Site, caller: &Party) -> Party {
        let composition = self.composition;
        let party = match debtor {
            Debtor::Caller => caller.clone(),
            Debtor::Code(code) => Party::Views(composition.verifiers(code).to_vec()),
            Debtor::Object(object) => self.views_where(|view| view.verifies(object)),
            Debtor::Anyone => self.views_where(|view| !view.isolate.trusted || view.verifies_code(site.piece.code)),
            Debtor::Library => Party::Trusted,
        };
        let Party::Views(mut views) = party else { return party };
        views.retain(|position| composition.views[*position].may_answer_for(site.action, site.piece.code));
        // Native code is no reason to trust a monitor that belongs to a verified object.
        let is_verified =
            || composition.verifiers(site.piece.code).iter().any(|at| !composition.views[*at].isolate.trusted);
        match debtor {
            Debtor::Code(code) if views.is_empty() && self.is_native(code) && !is_verified() => Party::Trusted,
            _ => Party::Views(views),
        }
    }

    /// Until 1.6, an object that holds native code is trusted as a whole.
    fn is_native(&self, code: &str) -> bool {
        let program = self.composition.graph.program;
        program.version.at_most(6) && ancestors(code).any(|it| program.native_objects.iter().any(|own| own == it))
    }
}
