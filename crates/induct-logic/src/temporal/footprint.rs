//! The footprint: for each sort that may be infinite, a finite set that only grows. This file is trusted.
//!
//! It is finite because it starts with finitely many elements, and each step adds finitely many.

use super::operators::Region;
use crate::{Executor, OrderedSet, Sort, Symbol, Term, Var};

pub(super) struct Footprint {
    pub sorts: OrderedSet<Sort>,
    constants: Vec<Term>,
}

impl Footprint {
    pub fn new(sorts: OrderedSet<Sort>, mut constants: Vec<Term>) -> Self {
        constants.retain(|constant| sorts.contains(constant.sort()) && constant.free_vars().is_empty());
        Self { sorts, constants }
    }

    pub fn symbols(&self, region: Region) -> impl Iterator<Item = Symbol> {
        self.sorts.iter().map(move |sort| region.symbol(sort))
    }

    pub fn start(&self, executor: &mut Executor) {
        for symbol in self.symbols(Region::Footprint) {
            executor.assign(&symbol, &[Term::var(&Var::new("X", &symbol.domain()[0]))], &Term::bool(false));
        }
        let values: Vec<Term> = self.constants.iter().map(|constant| executor.read(constant)).collect();
        self.add(executor, &values);
    }

    /// The step before this one, or the start, has added the constants.
    pub fn begin_step(&self, executor: &mut Executor, params: &[Symbol]) {
        for constant in &self.constants {
            executor.assume(&Term::app(&Region::Footprint.symbol(constant.sort()), [constant.clone()]));
        }
        let values: Vec<Term> = params.iter().map(|param| param.of(&[])).collect();
        self.add(executor, &values);
    }

    pub fn end_step(&self, executor: &mut Executor) {
        let mut values = Vec::new();
        for constant in &self.constants {
            let value = executor.read(constant);
            if value != *constant {
                values.push(value);
            }
        }
        self.add(executor, &values);
    }

    fn add(&self, executor: &mut Executor, values: &[Term]) {
        for sort in &self.sorts {
            let symbol = Region::Footprint.symbol(sort);
            let element = Term::var(&Var::new("X", sort));
            let is_added = Term::or(values.iter().filter(|it| it.sort() == sort).map(|value| element.equals(value)));
            if is_added.as_bool() != Some(false) {
                let is_member = executor.read(&Term::app(&symbol, [element.clone()]));
                executor.assign(&symbol, &[element], &Term::or([is_member, is_added]));
            }
        }
    }

    pub fn freeze(&self, executor: &mut Executor) {
        for sort in &self.sorts {
            let element = Term::var(&Var::new("X", sort));
            let is_member = executor.read(&Term::app(&Region::Footprint.symbol(sort), [element.clone()]));
            executor.assign(&Region::Frozen.symbol(sort), &[element], &is_member);
        }
    }
}
