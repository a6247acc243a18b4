//! The ranks and the helpful steps that a proof may use, each with what the samples say of it.

use std::hash::BuildHasher;

use induct_core::Deadline;
use induct_logic::{LineKind, Op, ProofLine, SortKind, Strength, Symbol, Term, Var};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::language::{ATOM_COST, Language, NEGATION_COST, cost};
use super::rows::Rows;
use super::samples::{End, Origin, Sample, Samples};
use super::wait::{Event, Rule, Wait};

/// The most literals in a set that is only to be finite, and in a rank over two variables.
const SHORT: usize = 2;
/// The most formulas that are extended by another literal.
const MAX_EXTENDED: usize = 6_000;
/// The most helpful steps, of all events together. Each takes a kilobyte or two, and the shorter come first.
const MAX_HELPERS: usize = 200_000;
/// An event with more values of its variables is too costly to consider.
const MAX_WIDTH: usize = 250;

/// All its rows are samples.
pub(super) struct Rank {
    pub line: ProofLine,
    pub cost: usize,
    pub grows: Rows,
    pub shrinks: Rows,
}

/// All its rows are samples.
pub(super) struct Helper {
    pub line: ProofLine,
    pub cost: usize,
    /// It is ready in the first state, and in the last.
    pub was_ready: Rows,
    pub is_ready: Rows,
    /// It is taken while it is helpful.
    pub is_taken: Rows,
    /// It stops being helpful, and is not taken.
    pub lapses: Rows,
}

/// A formula, and its truth at both ends of the samples.
#[derive(Clone)]
struct Formula {
    parts: Vec<Term>,
    cost: usize,
    before: Rows,
    after: Rows,
}

impl Formula {
    fn term(&self) -> Term {
        Term::and(self.parts.iter().cloned())
    }

    fn and(&self, other: &Self) -> Self {
        let parts = [&self.parts[..], &other.parts].concat();
        Self {
            parts,
            cost: self.cost + other.cost,
            before: self.before.and(&other.before),
            after: self.after.and(&other.after),
        }
    }

    fn or(&self, other: &Self) -> Self {
        let parts = vec![Term::or([self.term(), other.term()])];
        Self {
            parts,
            cost: self.cost + other.cost,
            before: self.before.or(&other.before),
            after: self.after.or(&other.after),
        }
    }

    /// Its negation, where `whole` holds.
    fn negated(&self, whole: &Self) -> Self {
        let before = whole.before.without(&self.before);
        let after = whole.after.without(&self.after);
        Self { parts: vec![self.term().negated()], cost: self.cost + NEGATION_COST, before, after }
    }

    /// `vars` are its last variables, and have so many `values`.
    fn exists(&self, vars: &[Var], values: usize) -> Self {
        let parts = vec![Term::exists(vars, self.term())];
        Self {
            parts,
            cost: self.cost + ATOM_COST / 2,
            before: self.before.exists(values),
            after: self.after.exists(values),
        }
    }

    fn is_positive(&self) -> bool {
        self.parts.iter().all(|part| *part.op() != Op::Not)
    }

    fn is_mutable(&self) -> bool {
        self.parts.iter().any(|part| part.mentions(Symbol::is_mutable))
    }
}

pub(super) struct Candidates<'a, 's> {
    pub wait: &'a Wait,
    pub language: &'a Language,
    pub samples: &'a mut Samples<'s>,
    pub deadline: &'a Deadline,
}

impl Candidates<'_, '_> {
    fn line(&self, vars: &[Var], kind: LineKind) -> ProofLine {
        ProofLine { span: self.wait.system.init.span.clone(), vars: vars.to_vec(), kind }
    }

    /// `true`, over `vars`.
    fn whole(&self, vars: &[Var]) -> Formula {
        let existing = self.samples.existing(vars);
        Formula { parts: Vec::new(), cost: 0, before: existing.clone(), after: existing }
    }

    fn evaluated(&mut self, vars: &[Var], whole: &Formula, term: &Term) -> Formula {
        let before = self.samples.truth(vars, term, End::Before).and(&whole.before);
        let after = self.samples.truth(vars, term, End::After).and(&whole.after);
        Formula { parts: vec![term.clone()], cost: cost(term), before, after }
    }

    /// The atoms over `vars` that pass `wanted`, and their negations, unless they are constant.
    fn literals(&mut self, vars: &[Var], wanted: impl Fn(&Term) -> bool) -> Vec<Formula> {
        let whole = self.whole(vars);
        let mut literals = Vec::new();
        for atom in self.language.atoms(vars).iter().filter(|atom| wanted(atom)) {
            if self.deadline.is_due() {
                break;
            }
            let formula = self.evaluated(vars, &whole, atom);
            if !formula.after.is_empty() && formula.after != whole.after {
                let negation = formula.negated(&whole);
                literals.extend([formula, negation]);
            }
        }
        literals
    }

    /// Shows each conjunction of up to `length` of `literals`, the shorter first. Of those that agree on all `steps`, and on
    /// the last states of `states`, it shows only one.
    fn each_cube(
        &self,
        vars: &[Var],
        literals: &[Formula],
        length: usize,
        [steps, states]: [&Rows; 2],
        mut show: impl FnMut(&Formula),
    ) {
        let width = self.samples.width(vars);
        let [steps, states] = [steps.spread(width), states.spread(width)];
        let mut seen = FxHashSet::default();
        let whole = self.whole(vars);
        let mut is_new =
            |before: Rows, after: Rows| !after.is_empty() && seen.insert(FxBuildHasher.hash_one((before, after)));
        let narrowed = literals.iter().map(|it| [it.before.and(&steps), it.after.and(&states)]).collect_vec();
        is_new(whole.before.and(&steps), whole.after.and(&states));
        show(&whole);
        // Each comes with the position of the first literal that may extend it.
        let mut shorter = vec![(whole, 0)];
        let mut useful = (0..literals.len()).sorted_by_key(|index| literals[*index].cost).collect_vec();
        for size in 1..=length {
            let mut longer = Vec::new();
            let mut singles = Vec::new();
            for (cube, first) in shorter.iter().take(MAX_EXTENDED).take_while(|_| !self.deadline.is_due()) {
                for (position, &index) in useful.iter().enumerate().skip(*first) {
                    if !is_new(cube.before.and(&narrowed[index][0]), cube.after.and(&narrowed[index][1])) {
                        continue;
                    }
                    let extended = cube.and(&literals[index]);
                    show(&extended);
                    if size == 1 {
                        singles.push(index);
                    }
                    if size < length {
                        longer.push((extended, if size == 1 { singles.len() } else { position + 1 }));
                    }
                }
            }
            if size == 1 {
                useful = singles;
            }
            longer.sort_by_key(|(cube, _)| cube.cost);
            shorter = longer;
        }
    }

    /// That an element is no later, in some order, than any that stands for the claim: `forall Y. held(Y) -> X <= Y`.
    fn bounds(&mut self, element: &Var) -> Vec<Formula> {
        let sort = element.sort();
        let pair = self.language.vars(&[sort.clone(), sort.clone()]);
        let other = &pair[1..];
        let width = self.samples.width(other);
        let waiting = self.samples.that(|sample| sample.waits);
        let literals = self.literals(other, |atom| !atom.free_vars().is_empty());
        let is_never_empty = |set: &Formula| waiting.is_within(&set.after.exists(width));
        let language = self.language;
        let is_mark = |it: &&Formula| it.is_positive() && it.is_mutable() && language.mentions_param(&it.term());
        let mut marked = Vec::new();
        for mark in literals.iter().filter(is_mark).filter(|mark| is_never_empty(mark)) {
            marked.push(mark.clone());
            let narrower = literals.iter().filter(|it| it.is_mutable() && it.cost <= ATOM_COST + NEGATION_COST);
            marked.extend(narrower.map(|literal| mark.and(literal)).filter(is_never_empty));
        }
        let in_waits = waiting.spread(width);
        let marked = marked.into_iter().unique_by(|set| set.after.and(&in_waits)).collect_vec();

        let whole = self.whole(&pair);
        let single = self.whole(&pair[..1]);
        let mut bounds = Vec::new();
        for order in self.language.orders(sort) {
            let forwards = self.evaluated(&pair, &whole, &order.of(&pair));
            let backwards = self.evaluated(&pair, &whole, &order.of(&[pair[1].clone(), pair[0].clone()]));
            for set in &marked {
                let mut is_marked = whole.clone();
                for part in &set.parts {
                    let (atom, sign) = if *part.op() == Op::Not { (&part.args()[0], false) } else { (part, true) };
                    let atom = self.evaluated(&pair, &whole, atom);
                    is_marked = is_marked.and(&if sign { atom } else { atom.negated(&whole) });
                }
                // One of these says that Y is before X, whether the order is strict or not.
                for is_earlier in [&backwards, &forwards.negated(&whole)] {
                    bounds.push(is_marked.and(is_earlier).exists(other, width).negated(&single));
                }
            }
        }
        bounds
    }

    /// The sets that begin with named elements, and gain only named ones. Returns the test, and short formulas that pass.
    fn finite_sets(&mut self, vars: &[Var], literals: &[Formula]) -> (impl Fn(&Formula) -> bool + use<>, Vec<Formula>) {
        let width = self.samples.width(vars);
        let steps = self.samples.that(|sample| matches!(sample.origin, Origin::Step | Origin::StepInWait));
        let counted = self.samples.that(|sample| sample.origin != Origin::Supposed);
        let unnamed = counted.spread(width).without(&self.samples.truth(vars, &self.wait.are_named(vars), End::After));
        let in_steps = steps.spread(width);
        let is_finite = move |set: &Formula| set.after.and(&unnamed).is_within(&set.before.and(&in_steps));
        let mut sets = Vec::new();
        self.each_cube(vars, literals, SHORT, [&steps, &counted], |set| {
            if is_finite(set) {
                sets.push(set.clone());
            }
        });
        sets.sort_by_key(|set| set.cost);
        (is_finite, sets)
    }

    /// Those with up to `length` literals that fall in some step, cheapest first.
    pub fn ranks(&mut self, length: usize) -> Vec<Rank> {
        let mut ranks = Vec::new();
        for sorts in self.language.rank_sorts() {
            let vars = self.language.vars(&sorts);
            let mut literals = self.literals(&vars, |atom| vars.is_empty() || !atom.free_vars().is_empty());
            if vars.is_empty() {
                literals.extend(self.quantified());
            } else if vars.len() == 1 {
                // Work that moves from one place to another is still to be done.
                let is_place = |it: &&Formula| it.is_positive() && it.is_mutable() && it.term().args().len() == 1;
                let places = literals.iter().filter(is_place).array_combinations();
                let unions = places.map(|[one, other]| one.or(other)).collect_vec();
                literals.extend(unions);
            }
            let length = if vars.len() == 1 { length } else { length.min(SHORT) };
            self.add_sets(&vars, literals, length, &mut ranks);
        }
        if self.wait.rule == Rule::Lines {
            self.add_numbers(&mut ranks);
        }
        ranks.sort_by_key(|rank| rank.cost);
        ranks.into_iter().unique_by(|rank| (rank.grows.clone(), rank.shrinks.clone())).collect()
    }

    fn add_sets(&mut self, vars: &[Var], mut literals: Vec<Formula>, length: usize, ranks: &mut Vec<Rank>) {
        let width = self.samples.width(vars);
        let steps = self.samples.that(Sample::is_within_wait);
        let waiting = self.samples.that(|sample| sample.waits);
        let in_waits = waiting.spread(width);
        let (is_finite, finite_sets) = self.finite_sets(vars, &literals);
        if let [element] = vars {
            literals.extend(self.bounds(element));
        }
        self.each_cube(vars, &literals, length, [&steps, &waiting], |set| {
            let shrinks = set.before.without(&set.after).exists(width).and(&steps);
            let grows = set.after.without(&set.before).exists(width).and(&steps);
            let member = set.term();
            if shrinks.is_empty() || member.free_vars().len() < vars.len() {
                return;
            }
            let mut within = None;
            if !is_finite(set) {
                let members = set.after.and(&in_waits);
                let Some(larger) = finite_sets.iter().find(|larger| members.is_within(&larger.after)) else { return };
                within = Some(larger.term());
            }
            let cost = set.cost + vars.len() + usize::from(within.is_some());
            ranks.push(Rank { line: self.line(vars, LineKind::Set { member, within }), cost, grows, shrinks });
        });
    }

    fn add_numbers(&mut self, ranks: &mut Vec<Rank>) {
        let steps = self.samples.that(Sample::is_within_wait);
        let waiting = self.samples.that(|sample| sample.waits);
        for value in self.language.numbers() {
            let shrinks = self.samples.comparing(&value, |old, new| new < old).and(&steps);
            let has_least = matches!(value.sort().kind(), SortKind::Number { min: Some(_), .. });
            if shrinks.is_empty() || (!has_least && self.samples.comparing(&value, |_, new| new < 0).meets(&waiting)) {
                continue;
            }
            let grows = self.samples.comparing(&value, |old, new| new > old).and(&steps);
            // Small instances have few numbers, so a set could pass for it.
            let cost = ATOM_COST - 1 + value.symbols().len();
            ranks.push(Rank { line: self.line(&[], LineKind::Number(value)), cost, grows, shrinks });
        }
    }

    /// That some element is in some relation of the state, and that none is.
    fn quantified(&mut self) -> Vec<Formula> {
        let mut quantified = Vec::new();
        let nothing = self.whole(&[]);
        for sort in &self.language.sorts {
            let vars = [Var::new("Z", sort)];
            let width = self.samples.width(&vars);
            let is_about_state = |atom: &Term| !atom.free_vars().is_empty() && atom.mentions(Symbol::is_mutable);
            for literal in self.literals(&vars, is_about_state).iter().filter(|literal| literal.is_positive()) {
                let some = literal.exists(&vars, width);
                quantified.extend([some.negated(&nothing), some]);
            }
        }
        quantified
    }

    /// Those whose conditions have up to `length` literals, cheapest first.
    pub fn helpers(&mut self, length: usize) -> Vec<Helper> {
        let quantified = self.quantified();
        let mut helpers = Vec::new();
        for event in &self.wait.events {
            if (1..=MAX_WIDTH).contains(&self.samples.width(&event.vars)) {
                self.add_helpers(event, &quantified, length, &mut helpers);
            }
        }
        helpers.sort_by_key(|helper| helper.cost);
        helpers
    }

    fn add_helpers(&mut self, event: &Event, closed: &[Formula], length: usize, helpers: &mut Vec<Helper>) {
        let vars = self.language.vars(&event.vars.iter().map(Var::sort).cloned().collect_vec());
        let args = vars.iter().map(Term::var).collect_vec();
        let width = self.samples.width(&vars);
        let whole = self.whole(&vars);
        let is_due = self.evaluated(&vars, &whole, &event.is_due.instantiate(&event.vars, &args));
        let has_come = self.samples.truth(&vars, &event.has_come.instantiate(&event.vars, &args), End::After);
        let mut literals = self.literals(&vars, |_| true);
        for formula in closed {
            let [before, after] = [&formula.before, &formula.after].map(|rows| rows.spread(width).and(&whole.after));
            literals.push(Formula { before, after, ..formula.clone() });
        }
        let steps = self.samples.that(Sample::is_within_wait);
        let waiting = self.samples.that(|sample| sample.waits);
        let in_waits = waiting.spread(width);
        let is_strong = event.strength == Strength::Strong;
        let must_be_single = is_strong && vars.iter().any(|var| !self.wait.is_finite(var.sort()));
        let mut seen = FxHashSet::default();
        let most = helpers.len() + MAX_HELPERS / self.wait.events.len();
        self.each_cube(&vars, &literals, length, [&steps, &waiting], |condition| {
            if helpers.len() >= most {
                return;
            }
            let helpful = condition.after.and(&in_waits);
            if must_be_single && helpful.count() > helpful.exists(width).count() {
                return;
            }
            let ready = condition.and(&is_due);
            let lasts = if is_strong { condition } else { &ready };
            let was_ready = ready.before.exists(width).and(&steps);
            let is_ready = ready.after.exists(width).and(&waiting);
            let is_taken = lasts.before.and(&has_come).exists(width).and(&steps);
            let lapses = lasts.before.without(&has_come).without(&lasts.after).exists(width).and(&steps);
            if is_ready.is_empty() || !seen.insert(FxBuildHasher.hash_one([&was_ready, &is_ready, &is_taken, &lapses]))
            {
                return;
            }
            let kind = LineKind::Helpful { source: event.source, args: args.clone(), condition: condition.term() };
            helpers.push(Helper {
                line: self.line(&vars, kind),
                cost: condition.cost,
                was_ready,
                is_ready,
                is_taken,
                lapses,
            });
        });
    }
}
