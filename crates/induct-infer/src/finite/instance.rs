//! Executions of one exact size, as a propositional problem.

use induct_core::{Context, Deadline};
use induct_logic::{Structure, Symbol, Term, Value, tuples};
use induct_solver::finite::{Bounds, Grounder, Halt, Lit};
use itertools::Itertools;

use crate::clause::cube::{Assignment, Literal};
use crate::clause::vocabulary::{Shape, State, Vocabulary};
use crate::problem::Problem;

/// The values that inference tries for an integer.
pub(crate) const NUMBERS: [i128; 5] = [0, 1, 2, 3, 4];

/// Whether some literals can all hold.
pub(crate) enum Pattern {
    Possible,
    /// These of them already cannot.
    Excluded {
        core: Vec<Literal>,
    },
}

pub(crate) struct Instance {
    pub grounder: Grounder,
    pub shape: Shape,
    /// The atoms of the first state and of the last.
    pub first: Vec<Lit>,
    last: Vec<Lit>,
    end: u32,
}

pub(crate) fn exact_bounds(vocabulary: &Vocabulary, sizes: &[usize], numbers: &[Value]) -> Bounds {
    let named = vocabulary.sorts.iter().map(ToString::to_string).zip(sizes.iter().copied()).collect();
    Bounds { sizes: named, others: Some(1), extra: None, exact: true, numbers: numbers.to_vec() }
}

/// Each symbol that is not derived, at each tuple.
pub(crate) fn cells(problem: &Problem, sizes: &[usize]) -> Result<Vec<(Symbol, Vec<Value>)>, Halt> {
    const MAX_CELLS: usize = 20_000;
    let sized = Structure {
        sizes: problem.vocabulary.sorts.iter().cloned().zip(sizes.iter().copied()).collect(),
        ..Structure::default()
    };
    let mut cells = Vec::new();
    for symbol in problem.model.symbols.iter().filter(|symbol| problem.model.definition(symbol).is_none()) {
        let domains = symbol.domain().iter().map(|sort| sized.values(sort).map(Iterator::collect));
        let all = tuples(domains.collect::<Option<_>>().ok_or(Halt::Unbounded)?);
        cells.extend(all.take(MAX_CELLS + 1).map(|args| (symbol.clone(), args)));
        if cells.len() > MAX_CELLS {
            return Err(Halt::TooLarge);
        }
    }
    Ok(cells)
}

impl Instance {
    /// One whose states cannot be read or sought.
    pub fn without_atoms(
        vocabulary: &Vocabulary,
        sizes: &[usize],
        context: &Context,
        seed: Option<u32>,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let mut grounder =
            Grounder::new(&context.definitions, exact_bounds(vocabulary, sizes, &NUMBERS), deadline, seed);
        context.hypotheses.iter().try_for_each(|hypothesis| grounder.assert(&hypothesis.formula))?;
        let end = *context.states.end();
        Ok(Self { grounder, shape: vocabulary.shape(sizes), first: Vec::new(), last: Vec::new(), end })
    }

    /// With a `seed`, its solutions are picked at random.
    pub fn new(
        vocabulary: &Vocabulary,
        sizes: &[usize],
        context: &Context,
        seed: Option<u32>,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let mut instance = Self::without_atoms(vocabulary, sizes, context, seed, deadline)?;
        let grounder = &mut instance.grounder;
        let mut atoms = |time: u32| -> Result<Vec<Lit>, Halt> {
            let bodies = vocabulary.predicates.iter().map(|predicate| predicate.body.shifted(time)).collect_vec();
            let atoms = vocabulary.atoms(sizes);
            atoms
                .map(|(index, args)| grounder.formula_at(&bodies[index], &vocabulary.predicates[index].params, &args))
                .collect()
        };
        // A random walk knows where it is.
        let first = if seed.is_some() { Vec::new() } else { atoms(*context.states.start())? };
        let last = atoms(*context.states.end())?;
        Ok(Self { first, last, ..instance })
    }

    fn state(&self, atoms: &[Lit]) -> State {
        State {
            sizes: self.shape.sizes.clone(),
            truths: atoms.iter().map(|atom| self.grounder.circuit.value(*atom)).collect(),
        }
    }

    pub fn first_state(&self) -> State {
        self.state(&self.first)
    }

    pub fn last_state(&self) -> State {
        self.state(&self.last)
    }

    /// The assumptions which say that the first state is this one.
    pub fn starting_in(&self, state: &State) -> Vec<Lit> {
        self.first.iter().zip(&state.truths).map(|(atom, truth)| if *truth { *atom } else { !*atom }).collect()
    }

    pub fn solve(&mut self, assumptions: &[Lit], deadline: &Deadline) -> Result<bool, Halt> {
        self.grounder.circuit.solve(assumptions, deadline).ok_or(Halt::Stopped)
    }

    /// A switch that makes a formula hold in the state at time 0.
    pub fn switch(&mut self, formula: &Term) -> Result<Lit, Halt> {
        let switch = self.grounder.circuit.fresh();
        self.grounder.assert_if(switch, formula).map(|()| switch)
    }

    /// Whether a formula can fail in the last state.
    pub fn can_break(&mut self, formula: &Term, given: &[Lit], deadline: &Deadline) -> Result<bool, Halt> {
        let holds = self.grounder.formula(&formula.shifted(self.end))?;
        self.solve(&[given, &[!holds]].concat(), deadline)
    }

    /// Whether the literals can all hold at these elements of the last state.
    pub fn seek(
        &mut self,
        literals: &[Literal],
        at: &Assignment,
        given: &[Lit],
        deadline: &Deadline,
    ) -> Result<Pattern, Halt> {
        let placed = |literal: &Literal| {
            let args = literal.args.iter().map(|slot| usize::from(at[usize::from(*slot)]));
            let atom = self.last[self.shape.atom(literal.predicate, args)];
            if literal.sign { atom } else { !atom }
        };
        let placed = literals.iter().map(placed).collect_vec();
        if self.solve(&[given, &placed].concat(), deadline)? {
            return Ok(Pattern::Possible);
        }
        let core = literals.iter().zip(placed).filter(|(_, placed)| self.grounder.circuit.is_in_core(*placed));
        Ok(Pattern::Excluded { core: core.map(|(literal, _)| literal.clone()).collect() })
    }
}
