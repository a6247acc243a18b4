//! The predicates that conjectures are made of, and states as the truth of each.

use induct_logic::{Definition, Evaluator, Op, Sort, Structure, Symbol, System, Term, Value, Var, tuples};
use itertools::Itertools;

use crate::model::phrases::{Phrases, ranges_over_numbers};

/// The number of elements of each of the vocabulary's sorts.
pub(crate) type Sizes = Vec<usize>;

/// A symbol with many enumerated arguments would otherwise flood the vocabulary.
const MAX_PREDICATES_PER_SYMBOL: usize = 64;
const MAX_COMPARED_NUMBERS: usize = 8;
const MAX_DEFINED_ARITY: usize = 4;
/// The most elements in a state that can be learnt from. Each takes a slot of its diagram.
pub(crate) const MAX_ELEMENTS: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Relation,
    /// The last parameter is the value of a function at the others.
    Graph,
    Equality,
    /// It abbreviates a formula over other predicates.
    Defined,
    /// These four are the kinds of [`Phrases`].
    Reason,
    Part,
    Nested,
    Tagged,
}

impl Role {
    pub fn is_phrase(self) -> bool {
        matches!(self, Role::Reason | Role::Part | Role::Nested | Role::Tagged)
    }
}

pub(crate) struct Predicate {
    pub params: Vec<Var>,
    /// The parameters' sorts, as positions in the vocabulary.
    pub sorts: Vec<usize>,
    pub body: Term,
    pub role: Role,
    pub is_mutable: bool,
    /// Whether a pattern may say that it is false, and that it is true.
    pub signs: [bool; 2],
    /// Whether a conjecture stays in the decidable fragment if its pattern does.
    pub stratified: [bool; 2],
}

pub(crate) struct Vocabulary {
    pub sorts: Vec<Sort>,
    pub predicates: Vec<Predicate>,
}

/// Where each atom of a state of some size has its place.
#[derive(Clone)]
pub(crate) struct Shape {
    pub sizes: Sizes,
    /// For each predicate, its first atom and the size of each argument's sort.
    layout: Vec<(usize, Vec<usize>)>,
    pub atoms: usize,
}

/// The truth of every atom, in the order of [`Vocabulary::atoms`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub sizes: Sizes,
    pub truths: Vec<bool>,
}

impl Predicate {
    pub fn compares_numbers(&self) -> bool {
        matches!(self.body.op(), Op::Eq | Op::Less) && self.body.args()[0].sort().is_number()
    }
}

impl State {
    /// Beyond one of each sort.
    pub fn extra_elements(&self) -> usize {
        self.sizes.iter().map(|size| size - 1).sum()
    }
}

impl Shape {
    pub fn atom(&self, predicate: usize, args: impl Iterator<Item = usize>) -> usize {
        let (first, radices) = &self.layout[predicate];
        first + args.zip(radices).fold(0, |index, (arg, radix)| index * radix + arg)
    }
}

/// A symbol applied to variables for its uninterpreted arguments, and to each value of the others.
fn applications(symbol: &Symbol, tag: &str) -> Vec<Term> {
    let choices = symbol.domain().iter().enumerate().map(|(index, sort)| match sort.few_values() {
        _ if sort.is_uninterpreted() => vec![Term::var(&Var::new(format!("{tag}{index}"), sort))],
        values => values.into_iter().flatten().map(|value| Term::literal(sort, value)).collect(),
    });
    tuples(choices.collect()).take(MAX_PREDICATES_PER_SYMBOL).map(|args| Term::app(symbol, args)).collect()
}

pub(crate) fn is_first_order(formula: &Term) -> bool {
    !formula.any(&|term| matches!(term.op(), Op::Closure(_) | Op::Fewer(_)))
}

impl Vocabulary {
    pub fn of(system: &System) -> Self {
        let is_plain = |symbol: &Symbol| {
            let bodies = system.support([&symbol.of(&symbol.placeholders())]);
            let mut definitions = bodies.iter().filter_map(|used| system.definition(used));
            definitions.all(|used| is_first_order(&used.body) && !ranges_over_numbers(&used.body))
        };
        let is_usable = |symbol: &&Symbol| match system.definition(symbol) {
            Some(_) => symbol.domain().len() <= MAX_DEFINED_ARITY && !symbol.is_overloaded() && is_plain(symbol),
            None => !system.hidden.contains(*symbol),
        };
        let symbols = system.symbols.iter().filter(is_usable).collect_vec();
        let sorts = system.symbols.iter().flat_map(|symbol| symbol.domain().iter().chain([symbol.sort()]));
        let sorts = system.sorts.iter().chain(sorts).filter(|sort| sort.is_uninterpreted()).unique().cloned().collect();
        let mut vocabulary = Self { sorts, predicates: Vec::new() };
        for symbol in &symbols {
            let (sort, is_defined) = (symbol.sort(), system.definition(symbol).is_some());
            let role = if is_defined { Role::Defined } else { Role::Relation };
            for term in applications(symbol, "X") {
                match sort.few_values() {
                    _ if sort.is_bool() => vocabulary.add(term, role),
                    _ if sort.is_uninterpreted() => {
                        vocabulary.add(term.equals(&Term::var(&Var::new("Y", sort))), Role::Graph)
                    }
                    Some(values) => {
                        values.for_each(|value| vocabulary.add(term.equals(&Term::literal(sort, value)), role))
                    }
                    None => {
                        let zero = Term::literal(sort, sort.fit(0));
                        vocabulary.add(term.equals(&zero), role);
                        if sort.fit(-1) < 0 {
                            vocabulary.add(term.less(&zero), role);
                        }
                    }
                }
            }
        }
        let numbers = |tag| {
            let unbounded =
                symbols.iter().filter(|symbol| symbol.sort().is_number() && symbol.sort().few_values().is_none());
            unbounded.flat_map(|symbol| applications(symbol, tag)).take(MAX_COMPARED_NUMBERS).enumerate().collect_vec()
        };
        for ((first, left), (second, right)) in numbers("X").iter().cartesian_product(&numbers("Z")) {
            if left.sort() == right.sort() && left != right {
                if first <= second {
                    vocabulary.add(left.equals(right), Role::Relation);
                }
                vocabulary.add(left.less(right), Role::Relation);
            }
        }
        for sort in vocabulary.sorts.clone() {
            let [left, right] = ["X", "Y"].map(|name| Term::var(&Var::new(name, &sort)));
            vocabulary.add(left.equals(&right), Role::Equality);
        }
        vocabulary
    }

    pub fn add_phrases(&mut self, Phrases { reasons, parts, nested, tagged }: Phrases) {
        let kinds = [(tagged, Role::Tagged), (reasons, Role::Reason), (parts, Role::Part), (nested, Role::Nested)];
        for (phrases, role) in kinds {
            for phrase in phrases {
                if phrase.free_vars().iter().all(|var| self.position(var.sort()).is_some()) {
                    self.add(phrase, role);
                }
            }
        }
    }

    fn add(&mut self, body: Term, role: Role) {
        let params = body.free_vars().to_vec();
        let sorts = params.iter().filter_map(|param| self.position(param.sort())).collect();
        self.predicates.push(Predicate {
            params,
            sorts,
            is_mutable: body.mentions(Symbol::is_mutable),
            body,
            role,
            signs: match role {
                // A reason is only concluded, and outside `exists` a variable can name the value of a function.
                Role::Reason => [true, false],
                Role::Nested => [false; 2],
                Role::Tagged => [false, true],
                _ => [true; 2],
            },
            stratified: [true; 2],
        });
    }

    pub fn position(&self, sort: &Sort) -> Option<usize> {
        self.sorts.iter().position(|known| known == sort)
    }

    pub fn shape(&self, sizes: &[usize]) -> Shape {
        let mut shape = Shape { sizes: sizes.to_vec(), layout: Vec::new(), atoms: 0 };
        for predicate in &self.predicates {
            let radices = predicate.sorts.iter().map(|sort| sizes[*sort]).collect_vec();
            let count = radices.iter().fold(1usize, |count, radix| count.saturating_mul(*radix));
            shape.layout.push((shape.atoms, radices));
            shape.atoms = shape.atoms.saturating_add(count);
        }
        shape
    }

    /// Each predicate, by position, at each tuple of elements.
    pub fn atoms<'s>(&'s self, sizes: &'s [usize]) -> impl Iterator<Item = (usize, Vec<Value>)> + 's {
        self.predicates.iter().enumerate().flat_map(|(index, predicate)| {
            let domains = predicate.sorts.iter().map(|sort| (0..sizes[*sort] as Value).collect());
            tuples(domains.collect()).map(move |args| (index, args))
        })
    }

    /// The state at `time` in a model, unless it is too large to learn from.
    pub fn read(&self, model: &Structure, definitions: &[Definition], time: u32) -> Option<State> {
        const MAX_ATOMS: usize = 20_000;
        let sizes = self.sorts.iter().map(|sort| model.size(sort)).collect_vec();
        if sizes.iter().sum::<usize>() > MAX_ELEMENTS || self.shape(&sizes).atoms > MAX_ATOMS {
            return None;
        }
        let mut evaluator = Evaluator::new(model, definitions);
        let bodies = self.predicates.iter().map(|predicate| predicate.body.shifted(time)).collect_vec();
        let truth = |(index, args): (usize, Vec<Value>)| {
            evaluator.value_at(&bodies[index], &self.predicates[index].params, &args).ok().map(|value| value != 0)
        };
        let truths = self.atoms(&sizes).map(truth).collect::<Option<_>>()?;
        Some(State { sizes, truths })
    }
}
