//! The hypotheses that bear on a goal. What follows from those follows from all.

use induct_logic::{Op, OrderedSet, Symbol, SymbolKind, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// With fewer hypotheses, or a slice that is more than this part of them, one solver for all is quicker.
const MIN_HYPOTHESES: usize = 32;
const LARGEST_PART: usize = 6;

/// An index of hypotheses, after Hoder and Voronkov, "Sine Qua Non for Large Theory Reasoning" (CADE 2011). A hypothesis
/// is taken to be about its rarest symbols.
pub struct Slicer {
    /// For each hypothesis.
    symbols: Vec<OrderedSet<Symbol>>,
    /// For each symbol, the hypotheses that are about it.
    about: FxHashMap<Symbol, Vec<usize>>,
}

impl Slicer {
    /// Indexes `hypotheses`, if they are many.
    pub fn new(hypotheses: &[Term]) -> Self {
        let symbols = hypotheses.iter().filter(|_| hypotheses.len() >= MIN_HYPOTHESES).map(Term::symbols).collect_vec();
        let (uses, mut about) = (symbols.iter().flatten().counts(), FxHashMap::<_, Vec<_>>::default());
        for (position, mentioned) in symbols.iter().enumerate() {
            for rarest in mentioned.iter().min_set_by_key(|symbol| uses[symbol]) {
                about.entry(rarest.clone()).or_default().push(position);
            }
        }
        Self { symbols, about }
    }

    /// The positions of the hypotheses that `goal` leads to, if they are few.
    pub fn slice(&self, goal: &Term) -> Option<OrderedSet<usize>> {
        let most = self.symbols.len().checked_sub(1)? / LARGEST_PART;
        let (mut symbols, mut slice, mut next) = (goal.symbols(), OrderedSet::default(), 0);
        while let Some(symbol) = symbols.get_index(next) {
            for position in self.about.get(symbol).into_iter().flatten() {
                slice.insert(*position);
                symbols.extend(self.symbols[*position].iter().cloned());
                if slice.len() > most {
                    return None;
                }
            }
            next += 1;
        }
        Some(slice)
    }
}

/// The formulas without those that only give the fields of a local value which nothing reads. The `readers` are further
/// terms that count as reading. Each field is a term, and a search for instances would try every quantifier at it.
pub fn without_unread_locals<'t>(formulas: Vec<Term>, readers: impl Iterator<Item = &'t Term>) -> Vec<Term> {
    let mut read: OrderedSet<Symbol> = readers.flat_map(Term::symbols).collect();
    let described = formulas.iter().map(described_local).collect_vec();
    let mut is_kept = vec![false; formulas.len()];
    loop {
        let is_wanted =
            |position: &usize| !is_kept[*position] && described[*position].is_none_or(|it| read.contains(it));
        let wanted = (0..formulas.len()).filter(is_wanted).collect_vec();
        if wanted.is_empty() {
            return formulas.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|(it, _)| it.clone()).collect();
        }
        for position in wanted {
            is_kept[position] = true;
            read.extend(formulas[position].symbols());
        }
    }
}

/// The local constant `c`, if the formula says `field(c) = ...`, perhaps under a condition.
fn described_local(formula: &Term) -> Option<&Symbol> {
    match (formula.op(), formula.args()) {
        (Op::Implies, [_, conclusion]) => described_local(conclusion),
        (Op::Eq, [field, _]) if field.head().is_some_and(|it| it.kind() == SymbolKind::Rigid) => match field.args() {
            [value] => value.head().filter(|it| it.kind() == SymbolKind::Local && it.domain().is_empty()),
            _ => None,
        },
        _ => None,
    }
}
