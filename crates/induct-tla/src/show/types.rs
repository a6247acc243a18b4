//! The type invariant that a [sorted](crate::encode::sorted) system takes for granted, as TLA+.

use induct_logic::{Sort, Symbol};
use itertools::Itertools;

use super::formula::Writer;
use crate::concrete::value::is_identifier;
use crate::encode::model::layout::Place;
use crate::encode::model::shape::{Form, Key, Labels, Shape};
use crate::encode::model::signature::only_value;

pub(crate) struct Types<'t, 'w> {
    pub writer: &'t mut Writer<'w>,
    /// Those of the sorted system.
    pub symbols: &'t [Symbol],
    /// Those among them whose numbers are natural.
    pub naturals: &'t [Symbol],
}

const SUBSETS: &str = "SUBSET ";

/// As an operand. Every set that is written here and starts with a bracket ends with its partner, but for a range.
fn enclosed(set: &str) -> String {
    let is_bracketed = set.starts_with(['(', '[', '{']) && !set.contains("..");
    if is_identifier(set) || is_bracketed { set.to_owned() } else { format!("({set})") }
}

fn compound(labels: &Labels, parts: Vec<String>) -> Option<String> {
    match labels {
        Labels::Record(names) => {
            Some(format!("[{}]", names.iter().zip(parts).map(|(name, it)| format!("{name} : {it}")).join(", ")))
        }
        Labels::Tuple(2..) => Some(format!("({})", parts.iter().map(|part| enclosed(part)).join(" \\X "))),
        Labels::Tuple(_) => None,
    }
}

fn union(parts: Vec<String>) -> String {
    match &parts[..] {
        [] => "{}".to_owned(),
        [only] => only.clone(),
        _ => format!("({})", parts.join(" \\cup ")),
    }
}

impl Types<'_, '_> {
    /// One conjunct for each variable whose type can be said.
    pub fn conjuncts(&mut self) -> Vec<String> {
        let problem = self.writer.problem;
        let conjuncts = problem.variables.iter().filter_map(|stored| {
            let name = &problem.declarations.of(stored.slot).name;
            let values = self.values(&stored.shape, &stored.place, 0)?;
            Some(match values.strip_prefix(SUBSETS) {
                Some(whole) => format!("{name} \\subseteq {whole}"),
                None => format!("{name} \\in {values}"),
            })
        });
        conjuncts.collect()
    }

    fn sorted(&self, symbol: &Symbol) -> Option<Symbol> {
        self.symbols.iter().find(|own| own.name() == symbol.name()).cloned()
    }

    fn keys<'s>(&mut self, key: &Key, sorts: &mut impl Iterator<Item = &'s Sort>) -> Option<String> {
        match key {
            Key::Scalar(sort) if only_value(sort).is_some() => self.writer.carrier(sort),
            Key::Scalar(_) => self.writer.carrier(sorts.next()?),
            Key::Compound(labels, parts) => {
                compound(labels, parts.iter().map(|part| self.keys(part, sorts)).collect::<Option<_>>()?)
            }
        }
    }

    /// The symbols at `place` have so many arguments before their own.
    fn values(&mut self, shape: &Shape, place: &Place, outer: usize) -> Option<String> {
        let mut forms = Vec::new();
        for (position, form) in shape.0.iter().enumerate() {
            let place = place.form(shape, position);
            forms.push(match form {
                Form::Scalar(sort) => match self.sorted(&place.symbol(sort.clone())) {
                    Some(symbol) if self.naturals.contains(&symbol) => "Nat".to_owned(),
                    symbol => self.writer.carrier(symbol.as_ref().map_or(sort, Symbol::sort))?,
                },
                Form::Compound(labels, parts) => {
                    let parts = parts
                        .iter()
                        .enumerate()
                        .map(|(index, part)| self.values(part, &place.label(labels, index), outer));
                    compound(labels, parts.collect::<Option<_>>()?)?
                }
                Form::Set { keys, .. } => {
                    let mut parts = Vec::new();
                    for (index, key) in keys.iter().enumerate() {
                        parts.push(
                            self.keys(key, &mut self.sorted(&place.members(keys, index))?.domain().iter().skip(outer))?,
                        );
                    }
                    format!("{SUBSETS}{}", enclosed(&union(parts)))
                }
                Form::Function { keys, range, .. } => {
                    let [key] = &keys[..] else { return None };
                    let inner = place.range(keys, 0);
                    let symbol = self.sorted(&inner.leaves(range).first()?.symbol)?;
                    let domain = self.keys(key, &mut symbol.domain().iter().skip(outer))?;
                    format!("[{domain} -> {}]", self.values(range, &inner, outer + key.sorts().len())?)
                }
                Form::Sequence { items, .. } => format!("Seq({})", self.values(items, &place.item(), outer + 1)?),
            });
        }
        Some(union(forms))
    }
}
