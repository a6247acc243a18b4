//! The facts that a failure depends on, the parts of a claim that fail, and the path of the step.

use induct::{Counterexample, Interpretation, Options, Report};
use induct_core::{Answer, Obligation, Query, Unrolling};
use induct_logic::{Inliner, Sort, Symbol, SymbolKind, Term, Var};
use induct_tests::{spec, spec_path};
use itertools::Itertools;

use crate::{LOCK, pyv};

const LAMPORT: &str = "broken/lamport_mutex_unordered.pyv";

fn obligation(file: &str, name: &str) -> Obligation {
    let source = induct_lang::read(&spec_path(file)).unwrap().0;
    let spec = induct_lang::load(&source, &induct_lang::Mypyvy, &Default::default()).unwrap();
    induct_core::obligations(&spec.systems[0]).into_iter().find(|it| it.name == name).unwrap()
}

/// A value as a counterexample shows it. An element becomes a constant.
fn term(sort: &Sort, shown: &str) -> Term {
    if sort.is_uninterpreted() {
        return Symbol::new(shown, SymbolKind::Rigid, Vec::new(), sort.clone()).of(&[]);
    }
    let named = || sort.few_values().unwrap().find(|value| sort.show(*value) == shown).unwrap();
    Term::literal(sort, shown.parse().unwrap_or_else(|_| named()))
}

/// The marked facts of the state before the step.
fn marked_facts(obligation: &Obligation, cti: &Counterexample) -> Vec<Term> {
    let mut facts = Vec::new();
    for (name, meaning) in cti.fixed.symbols.iter().chain(cti.states[0].symbols.iter()) {
        let symbol = obligation.query.context.system.symbols.iter().find(|it| it.name() == name).unwrap();
        for args in meaning.relevant.as_ref().unwrap() {
            let applied = Term::app(symbol, symbol.domain().iter().zip(args).map(|(sort, arg)| term(sort, arg)));
            let row = meaning.rows.iter().find(|row| row.starts_with(args));
            facts.push(if meaning.is_relation() {
                applied.signed(row.is_some())
            } else {
                applied.equals(&term(symbol.sort(), row.unwrap().last().unwrap()))
            });
        }
    }
    facts
}

/// Asks the solver, which had no part in marking them, whether every state of the CTI's size that has `facts` allows
/// the step and breaks the goal by it. That covers all integers. It assumes the axioms, and needs no invariant.
fn are_enough(obligation: &Obligation, cti: &Counterexample, facts: &[Term]) -> bool {
    let system = &obligation.query.context.system;
    let mut given = facts.to_vec();
    let mut options = induct_core::Options::default();
    for sort in system.sorts.iter().filter(|sort| sort.is_uninterpreted()) {
        let size = cti.sizes[sort.name()];
        let elements = (0..size).map(|index| term(sort, &sort.show(index as i128))).collect_vec();
        let any = Term::var(&Var::new("X", sort));
        given.push(Term::distinct(&elements));
        given.push(Term::or(elements.iter().map(|element| any.equals(element))).closed());
        options.scope.insert(sort.name().to_owned(), size);
    }
    let action = system.actions.iter().find(|action| Some(&action.name) == obligation.action.as_ref()).unwrap();
    for param in &action.params {
        given.push(param.of(&[]).equals(&term(param.sort(), &cti.steps[0].arguments[param.name()])));
    }
    let mut unrolling = Unrolling::from_any_state(system);
    unrolling.assume("given", &obligation.span, &Term::and(given));
    let fails = Term::and(action.conditions().cloned().chain([obligation.query.goal.negated()]));
    let fails = Inliner::of(&obligation.query.context.definitions).apply(&fails);
    assert!(!fails.mentions(|symbol| symbol.time() > 0), "the step is not a function of the state");
    match &induct_core::solve(&[Query::new(&unrolling.finish(), fails)], &options, &options.deadline())[0] {
        Answer::Valid(_) => true,
        Answer::Invalid(_) => false,
        Answer::Unknown(reason) => panic!("{reason}"),
    }
}

#[test]
fn the_marked_facts_make_a_cti_of_every_state_that_has_them() {
    for file in [LAMPORT, "broken/chord_fail_unguarded.pyv", "broken/lock_server_grants_twice.pyv"] {
        let report = spec(file).check();
        assert!(report.refuted().count() > 0);
        for outcome in report.refuted() {
            let obligation = obligation(file, &outcome.name);
            let cti = outcome.counterexample.as_ref().unwrap();
            let facts = marked_facts(&obligation, cti);
            assert!(are_enough(&obligation, cti, &facts), "{cti}");
            assert!(!are_enough(&obligation, cti, &facts[..facts.len() / 2]), "{cti}");
        }
    }
}

#[test]
fn lamports_ctis_show_fewer_than_half_their_facts_and_keep_them_all() {
    let report = spec(LAMPORT).check();
    let again: Report = serde_json::from_str(&serde_json::to_string(&report).unwrap()).unwrap();
    assert_eq!(again.to_string(), report.to_string());
    for property in ["exchange", "later_request_is_higher"] {
        let cti = again.assert_refuted(property);
        for state in &cti.states {
            let functions = state.symbols.values().filter(|meaning| !meaning.is_relation());
            assert_eq!(functions.map(|meaning| meaning.rows.len()).sum::<usize>(), 22);
            // The marked facts include the false ones.
            let marked = |meaning: &Interpretation| meaning.relevant.as_ref().unwrap().len();
            let all: usize = state.symbols.values().map(|meaning| meaning.rows.len()).sum();
            assert!(2 * state.symbols.values().map(marked).sum::<usize>() < all, "{cti}");
        }
        let brief = cti.to_string();
        let full = format!("{cti:#}");
        assert!(!brief.contains("clock") && brief.contains("other facts do not matter"), "{brief}");
        assert!(full.contains("clock") && !full.contains("do not matter"), "{full}");
    }
}

#[test]
fn a_false_fact_that_matters_is_shown_and_a_true_one_that_does_not_is_not() {
    let model = "sort t
        mutable relation armed(t)
        mutable relation noise(t)
        mutable relation fired(t)
        init !fired(X) & noise(X)
        transition fire(x: t) modifies fired  !armed(x) & (new(fired(X)) <-> fired(X) | X = x)
        invariant [noisy] noise(X)
        invariant [quiet] !fired(X)";
    let text = pyv(model).check().assert_refuted("quiet").to_string();
    assert!(text.contains("(false: armed(t0))") && !text.contains("noise"), "{text}");
}

#[test]
fn a_goal_about_two_states_marks_facts_in_both() {
    let model = "mutable relation done
        mutable relation far
        init !done
        transition wander() modifies far  new(far)
        transition finish() modifies done  new(done)
        fair finish
        liveness ends = true ~> done { rank far }";
    let report = pyv(model).check();
    let cti = report.assert_refuted("ends");
    assert!(cti.states.iter().all(|state| state.symbols["far"].is_relevant(&[])), "{cti}");
}

#[test]
fn each_disjunct_is_blamed_on_a_conjunct_down_to_the_values() {
    let model = "mutable constant x: int
        mutable relation on
        definition small() = x >= 0 & x < 3
        init x = 0 & on
        transition up() modifies x  x = 2 & on & new(x) = x + 1
        invariant [bounded] !on | on & small";
    let report = pyv(model).check();
    let lines = report.assert_refuted("bounded").causes.iter().map(|it| (it.depth, it.to_string())).collect_vec();
    let expected = [
        (0, "disjunct 1 of 2 is false: !on"),
        (0, "disjunct 2 of 2 is false: on & small"),
        (1, "conjunct 2 of 2 is false: small"),
        (2, "conjunct 2 of 2 is false: x < 3, where x = 3"),
    ];
    assert_eq!(lines, expected.map(|(depth, line)| (depth, line.to_owned())));
    assert!(pyv(LOCK).check().assert_refuted("mutex").causes.is_empty());
}

#[test]
fn an_execution_blames_the_broken_invariant_alone_and_tells_what_each_step_needs() {
    let model = spec("broken/lock_server_grants_twice.pyv");
    let report = model.bmc(6, &Options::new().only("one_stage").only("mutex"));
    let run = report.assert_refuted("one_stage");
    assert!(run.causes[0].part.ends_with("of 3"), "{run}");
    let acquire = run.steps.iter().find(|step| step.action.as_deref() == Some("acquire")).unwrap();
    assert_eq!(acquire.needs, [["granted", "client0"]]);
}

#[test]
fn a_step_tells_which_lines_of_its_transition_it_took() {
    let model = "mutable relation a
        mutable relation b
        init !a & !b
        transition step(first: bool) modifies a, b
          if first
          then (new(a) & !new(b))
          else (
            | !new(a) & !new(b)
            | new(a) & new(b))
        invariant [never] !b";
    let report = pyv(model).check();
    let step = &report.assert_refuted("never").steps[0];
    let path = step.path.iter().map(|entry| (entry.line, entry.text.as_str())).collect_vec();
    assert_eq!(path, [(5, "the branch is not taken"), (9, "case 2 of 2 holds")]);
    assert_eq!(step.source.as_ref().map(|source| source.line), Some(4));
}
