//! A short formula that holds in the known states and fails in one other.
//!
//! It is a universal clause that may end in `exists Z. a & b`. At some values of its variables, the other state meets the
//! negations of its literals. So the search takes literals that are true there, until no row of a known state meets them
//! all. Each is chosen to rule out one row that is left, which keeps the tree narrow.

use std::sync::Arc;

use induct_core::Deadline;
use induct_logic::{Op, Sort, Structure, Symbol, Term, Var};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::language::{Language, NEGATION_COST, cost};
use super::rows::{Row, Rows};
use super::samples::{End, Samples};

/// So many rows are compared, to branch on the one that the fewest literals rule out.
const ROWS_COMPARED: usize = 12;

/// The most that a lemma has of each of its parts.
#[derive(Clone, Copy)]
struct Shape {
    vars: usize,
    literals: usize,
    /// The literals under `exists`.
    witnessed: usize,
}

const fn shape(vars: usize, literals: usize, witnessed: usize) -> Shape {
    Shape { vars, literals, witnessed }
}

/// In the order in which they are tried.
const SHAPES: [Shape; 15] = [
    shape(0, 1, 0),
    shape(1, 1, 0),
    shape(0, 0, 1),
    shape(0, 2, 0),
    shape(1, 2, 0),
    shape(0, 0, 2),
    shape(2, 2, 0),
    shape(0, 1, 1),
    shape(1, 3, 0),
    shape(2, 3, 0),
    shape(0, 1, 2),
    shape(1, 2, 2),
    shape(0, 0, 3),
    shape(3, 3, 0),
    shape(2, 4, 0),
];
/// The last so many cost much more, and are left for a second attempt.
const COSTLY_SHAPES: usize = 2;

struct Literal {
    term: Term,
    cost: usize,
    /// Its truth in the known states, and in the other.
    known: Rows,
    other: Rows,
}

/// The literals over some variables, cheapest first.
struct Frame {
    vars: Vec<Var>,
    literals: Vec<Literal>,
    known: Rows,
    other: Rows,
}

pub(super) struct Separator<'a, 's> {
    language: &'a Language,
    samples: &'a mut Samples<'s>,
    /// The samples whose last states are the known ones.
    scope: Rows,
    other: Samples<'s>,
    frames: FxHashMap<Vec<Sort>, Arc<Frame>>,
    deadline: &'a Deadline,
}

/// The cheapest formula so far.
struct Best {
    cost: usize,
    formula: Option<Term>,
}

impl<'a, 's> Separator<'a, 's> {
    pub fn new(
        language: &'a Language,
        samples: &'a mut Samples<'s>,
        scope: Rows,
        other: &Arc<Structure>,
        deadline: &'a Deadline,
    ) -> Self {
        let other = samples.beside(other);
        Self { language, samples, scope, other, frames: FxHashMap::default(), deadline }
    }

    pub fn find(mut self, is_thorough: bool) -> Option<Term> {
        let shapes = if is_thorough { &SHAPES[..] } else { &SHAPES[..SHAPES.len() - COSTLY_SHAPES] };
        for &shape in shapes {
            let mut best = Best { cost: usize::MAX, formula: None };
            for sorts in self.language.sorts.iter().cloned().combinations_with_replacement(shape.vars) {
                if shape.witnessed == 0 {
                    self.universal(&sorts, shape, &mut best);
                    continue;
                }
                // A witness for each element of its own sort would leave the decidable fragment.
                for witness in self.language.sorts.iter().filter(|sort| !sorts.contains(sort)) {
                    self.existential(&sorts, witness, shape, &mut best);
                }
            }
            if best.formula.is_some() {
                return best.formula;
            }
        }
        None
    }

    fn frame(&mut self, sorts: &[Sort]) -> Arc<Frame> {
        if let Some(frame) = self.frames.get(sorts) {
            return frame.clone();
        }
        let vars = self.language.vars(sorts);
        let known = self.samples.existing(&vars).and(&self.scope.spread(self.samples.width(&vars)));
        let other = self.other.existing(&vars);
        let mut literals = Vec::new();
        let mut seen = FxHashSet::default();
        for atom in self.language.atoms(&vars).into_iter().take_while(|_| !self.deadline.is_due()) {
            let in_known = self.samples.truth(&vars, &atom, End::After).and(&known);
            let in_other = self.other.truth(&vars, &atom, End::After).and(&other);
            let negation = Literal {
                term: atom.negated(),
                cost: cost(&atom) + NEGATION_COST,
                known: known.without(&in_known),
                other: other.without(&in_other),
            };
            for literal in [Literal { cost: cost(&atom), term: atom, known: in_known, other: in_other }, negation] {
                if seen.insert((literal.known.clone(), literal.other.clone())) {
                    literals.push(literal);
                }
            }
        }
        literals.sort_by_key(|literal| literal.cost);
        let frame = Arc::new(Frame { vars, literals, known, other });
        self.frames.insert(sorts.to_vec(), frame.clone());
        frame
    }

    fn universal(&mut self, sorts: &[Sort], shape: Shape, best: &mut Best) {
        let frame = self.frame(sorts);
        for at in frame.other.some().take_while(|_| !self.deadline.is_due()) {
            let usable = frame.literals.iter().filter(|literal| literal.other.has(at)).collect_vec();
            let mut cover = Cover { vars: &frame.vars, conclusion: None, chosen: Vec::new(), best };
            cover.extend(&usable, &frame.known, shape.literals, 0);
        }
    }

    fn existential(&mut self, sorts: &[Sort], witness: &Sort, shape: Shape, best: &mut Best) {
        let outer = self.frame(sorts);
        let inner = self.frame(&[sorts, std::slice::from_ref(witness)].concat());
        let bound = &inner.vars[sorts.len()..];
        let width = self.samples.width(bound);
        let about_witness = |literal: &&Literal| literal.term.free_vars().contains(&bound[0]);
        let parts = inner.literals.iter().filter(about_witness).filter(|it| !it.known.is_empty()).collect_vec();
        for at in outer.other.some() {
            let premises = outer.literals.iter().filter(|literal| literal.other.has(at)).collect_vec();
            let places = (0..width).map(|index| Row { word: at.word * width + index, bit: 0 });
            let places = places.filter(|place| inner.other.has(*place)).collect_vec();
            let mut cubes = Cubes { chosen: Vec::new(), deadline: self.deadline };
            // With no premise, each known state must have a witness.
            let is_hopeless = |rows: &Rows| {
                if shape.literals == 0 { !outer.known.is_within(&rows.exists(width)) } else { rows.is_empty() }
            };
            cubes.each(&parts, &places, &inner.known, shape.witnessed, &is_hopeless, &mut |cube, rows| {
                let cost = cube.iter().map(|literal| literal.cost).sum();
                if cost >= best.cost || !is_about_state_of(cube, &bound[0]) {
                    return;
                }
                let mut cover = Cover { vars: &outer.vars, conclusion: Some((bound, cube)), chosen: Vec::new(), best };
                cover.extend(&premises, &outer.known.without(&rows.exists(width)), shape.literals, cost);
            });
        }
    }
}

/// Whether `cube` finds `witness` in the state. Otherwise a lemma would only say that the instance is large enough.
fn is_about_state_of(cube: &[&Literal], witness: &Var) -> bool {
    let reads = |term: &Term| term.head().is_some_and(Symbol::is_mutable) && term.free_vars().contains(witness);
    cube.iter().any(|Literal { term, .. }| match term.op() {
        Op::Not => cube.len() == 1 && reads(&term.args()[0]),
        Op::Eq => term.args().iter().any(reads),
        _ => reads(term),
    })
}

/// Lists the conjunctions that no element of the other state meets.
struct Cubes<'f> {
    chosen: Vec<&'f Literal>,
    deadline: &'f Deadline,
}

impl<'f> Cubes<'f> {
    /// The literals so far hold at `places` of the other state, and at `rows` of the known ones.
    fn each(
        &mut self,
        parts: &[&'f Literal],
        places: &[Row],
        rows: &Rows,
        room: usize,
        is_hopeless: &impl Fn(&Rows) -> bool,
        take: &mut impl FnMut(&[&'f Literal], &Rows),
    ) {
        let Some(&first) = places.first() else { return take(&self.chosen, rows) };
        if room == 0 || self.deadline.is_due() {
            return;
        }
        let (excluding, mut rest): (Vec<&Literal>, Vec<&Literal>) = parts.iter().partition(|it| !it.other.has(first));
        for &literal in excluding.iter().rev() {
            let left = places.iter().copied().filter(|place| literal.other.has(*place)).collect_vec();
            if left.is_empty() || room > 1 {
                let narrowed = rows.and(&literal.known);
                if !is_hopeless(&narrowed) {
                    self.chosen.push(literal);
                    self.each(&rest, &left, &narrowed, room - 1, is_hopeless, take);
                    self.chosen.pop();
                }
            }
            rest.push(literal);
        }
    }
}

/// Looks for premises that together rule out some rows.
struct Cover<'c, 'f> {
    vars: &'c [Var],
    /// The bound variable and the literals of what the premises imply, unless that is `false`.
    conclusion: Option<(&'c [Var], &'c [&'f Literal])>,
    chosen: Vec<&'f Literal>,
    best: &'c mut Best,
}

impl<'f> Cover<'_, 'f> {
    fn extend(&mut self, usable: &[&'f Literal], left: &Rows, room: usize, spent: usize) {
        let excluders = |row: &Row| usable.iter().filter(|literal| !literal.known.has(*row)).count();
        let mut rows = left.some();
        let row = if room > 1 { rows.take(ROWS_COMPARED).min_by_key(excluders) } else { rows.next() };
        let Some(row) = row else {
            *self.best = Best { cost: spent, formula: Some(self.formula()) };
            return;
        };
        if room == 0 {
            return;
        }
        let mut untried = if room > 1 { usable.to_vec() } else { Vec::new() };
        for &literal in usable.iter().filter(|literal| !literal.known.has(row)) {
            if spent + literal.cost >= self.best.cost {
                return;
            }
            if room == 1 && left.meets(&literal.known) {
                continue;
            }
            // Every choice with this literal is tried now.
            untried.retain(|other| !std::ptr::eq(*other, literal));
            self.chosen.push(literal);
            self.extend(&untried, &left.and(&literal.known), room - 1, spent + literal.cost);
            self.chosen.pop();
        }
    }

    fn formula(&self) -> Term {
        let terms = |literals: &[&Literal]| literals.iter().map(|literal| literal.term.clone()).collect_vec();
        let mut premises = terms(&self.chosen);
        let conclusion = match self.conclusion {
            Some((bound, cube)) => Term::exists(bound, Term::and(terms(cube))),
            // It reads best if the negated atoms are the conclusion.
            None => {
                let is_negated = |premise: &mut Term| *premise.op() == Op::Not;
                let mut conclusions = premises.extract_if(.., is_negated).collect_vec();
                if conclusions.is_empty() {
                    conclusions.extend(premises.pop());
                }
                Term::or(conclusions.iter().map(Term::negated))
            }
        };
        let body = Term::and(premises).implies(&conclusion);
        let used = self.vars.iter().filter(|var| body.free_vars().contains(var)).cloned().collect_vec();
        Term::forall(&used, body)
    }
}
