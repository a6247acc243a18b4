//! Finds the points at which a true invariant is false for a moment, and asserts it there.
//!
//! A modular proof that assumes an invariant at such a point proves the assertion. Few random programs have such a point
//! in another unit's code, so the generator draws until one does.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::generate::Generator;
use crate::interpret::interpret;
use crate::program::*;

/// An assertion of an invariant, at the start of some code or after a call in it.
struct Probe {
    number: usize,
    home: Option<usize>,
    /// The index of the invariant's declaration.
    invariant: usize,
    invariant_home: Option<usize>,
}

impl Generator {
    /// Returns whether some false claim now looks as if it followed from a true invariant.
    pub fn tempt(&mut self) -> bool {
        let truth = interpret(&self.program);
        let mut invariants = Vec::new();
        for (index, declaration) in self.program.declarations.iter().enumerate() {
            if let Item::Invariant(claim) = &declaration.item
                && !truth.broken.contains_key(&claim.number)
            {
                invariants.push((index, declaration.home, claim.expr.clone()));
            }
        }
        if invariants.is_empty() {
            return false;
        }
        let probes = self.add_probes(&invariants);
        let truth = interpret(&self.program);
        let mut dropped: BTreeSet<_> = probes.iter().map(|it| it.number).collect();
        let mut failing: Vec<_> = probes.iter().filter(|it| truth.broken.contains_key(&it.number)).collect();
        failing.retain(|it| !truth.misplaced_trust.contains(&it.number));
        let mut is_tempting = failing.iter().any(|it| it.home != it.invariant_home);
        // Where two invariants of one unit fail, one may rest on the other, which outsiders need not know of.
        let pair = failing
            .iter()
            .array_combinations()
            .find(|[one, other]| one.invariant != other.invariant && one.invariant_home == other.invariant_home);
        if let Some([one, other]) = pair {
            is_tempting = true;
            let hidden = self.pick(&[one.invariant, other.invariant]);
            if self.chance(70) {
                self.program.declarations[hidden].section = self.hidden_site(one.invariant_home).section;
            }
        }
        self.rng.shuffle(&mut failing);
        for probe in failing.into_iter().take(4) {
            dropped.remove(&probe.number);
            self.show(probe.home, probe.invariant_home, 85);
            // An invariant is proved more easily by a unit that sees who breaks and restores it.
            for other in 0..self.program.units.len() {
                self.show(probe.invariant_home, Some(other), 20);
            }
        }
        self.program.remove_claims(&dropped);
        is_tempting
    }

    /// Returns whether a loop's measure fails to fall although the invariants about numbers are true.
    pub fn tempt_by_measure(&mut self) -> bool {
        let truth = interpret(&self.program);
        let mut has_false_measure = false;
        self.program.visit_blocks(&mut |block| {
            for statement in block {
                if let Statement::Loop(Loop { decreases: Some(measure), .. }) = statement {
                    has_false_measure |= truth.broken.contains_key(&measure.number);
                }
            }
        });
        let is_true_of_numbers = |declaration: &Declaration| match &declaration.item {
            Item::Invariant(Claim { number, expr: Expr::Binary(_, _, right), .. }) => {
                matches!(**right, Expr::Constant(Sort::Number, 1)) && !truth.broken.contains_key(number)
            }
            _ => false,
        };
        has_false_measure && self.program.declarations.iter().any(is_true_of_numbers)
    }

    fn show(&mut self, viewer: Option<usize>, other: Option<usize>, chance: u8) {
        let (Some(viewer), Some(other)) = (viewer, other) else { return };
        let with = &self.program.units[viewer].with;
        let sees_already = with.contains(&Sight::Unit(other)) || with.contains(&Sight::SpecOf(other));
        if viewer != other && !sees_already && self.chance(chance) {
            self.program.units[viewer].with.push(Sight::SpecOf(other));
        }
    }

    fn add_probes(&mut self, invariants: &[(usize, Option<usize>, Expr)]) -> Vec<Probe> {
        let mut probes = Vec::new();
        let mut declarations = std::mem::take(&mut self.program.declarations);
        for declaration in &mut declarations {
            let is_initialiser = matches!(declaration.item, Item::Initialiser(_));
            let Some(block) = declaration.item.code_mut() else { continue };
            for position in (0..=block.len()).rev() {
                let is_handover =
                    if position == 0 { !is_initialiser } else { matches!(block[position - 1], Statement::Call { .. }) };
                if !is_handover {
                    continue;
                }
                for &(invariant, invariant_home, ref expr) in invariants {
                    let claim = self.claim(expr.clone());
                    probes.push(Probe { number: claim.number, home: declaration.home, invariant, invariant_home });
                    block.insert(position, Statement::Check(Keyword::Assert, claim));
                }
            }
        }
        self.program.declarations = declarations;
        probes
    }

    /// Asserts `false` where an export ends. If that is proved, the proof has assumed something false on the way.
    pub fn add_dead_ends(&mut self) {
        let mut declarations = std::mem::take(&mut self.program.declarations);
        let exports: Vec<_> = declarations
            .iter()
            .filter_map(|it| if let Item::Export(action) = it.item { Some(action) } else { None })
            .collect();
        for declaration in &mut declarations {
            let is_trusted = declaration.home.is_some_and(|unit| self.program.units[unit].is_trusted);
            if let Item::Action(action, Some(body)) | Item::Implement(action, body) = &mut declaration.item
                && exports.contains(action)
                && !is_trusted
                && self.chance(50)
            {
                body.push(Statement::Check(Keyword::Assert, self.claim(Expr::Constant(Sort::Bool, 0))));
            }
        }
        self.program.declarations = declarations;
    }
}
