//! `CHOOSE`, and what it shares with `Cardinality`: each is one fixed function of a set, kept in a [`Ghost`].

use std::rc::Rc;

use induct_logic::{Symbol, SymbolKind, Term, Var};
use itertools::Itertools;

use super::sets::terms;
use crate::concrete::eval::excluded_set;
use crate::encode::model::layout::Place;
use crate::encode::model::shape::{Key, Shape};
use crate::encode::model::symbolic::{Encoder, Env, Ghost, Lambda, SetKind, Value};
use crate::encode::model::truth::{Truth, quantified};
use crate::expr::{Binder, Expr, Level};

/// The variables on which some formulas about keys depend.
fn parameters<'t>(formulas: impl Iterator<Item = &'t Term>) -> Vec<Var> {
    formulas.flat_map(Term::free_vars).filter(|var| !var.name().starts_with("k#key")).unique().cloned().collect()
}

/// The kind of a symbol that is a function of these formulas.
fn kind_of<'t>(formulas: impl Iterator<Item = &'t Term>) -> SymbolKind {
    let kinds = formulas.flat_map(Term::symbols).map(|symbol| symbol.kind()).collect_vec();
    [SymbolKind::Local, SymbolKind::Mutable].into_iter().find(|kind| kinds.contains(kind)).unwrap_or(SymbolKind::Rigid)
}

impl Ghost {
    /// The same ghost with its own copies of the parameters, `steps` states later.
    pub fn copied(&self, suffix: &str, steps: u32) -> Ghost {
        let params =
            self.params.iter().map(|param| Var::new(format!("{}{suffix}", param.name()), param.sort())).collect_vec();
        let moved = |term: &Term| term.instantiate(&self.params, &terms(&params)).shifted(steps);
        Ghost {
            members: self.members.iter().map(|(key, formula)| (key.clone(), moved(formula))).collect(),
            finite: self.finite.as_ref().map(moved),
            law: self.law.shifted(steps),
            params,
            ..self.clone()
        }
    }

    /// What its set depends on.
    pub fn support(&self) -> Vec<Symbol> {
        let own = self.symbols();
        let formulas = self.members.iter().map(|(_, formula)| formula).chain([&self.law]);
        formulas.flat_map(Term::symbols).filter(|symbol| !own.contains(symbol)).unique().collect()
    }

    /// That a `CHOOSE` picks the same after a step, if it has the same candidates.
    pub fn frame(&self) -> Term {
        if self.finite.is_some() {
            return Term::bool(true);
        }
        let same =
            |(key, formula): &(Key, Term)| Term::forall(&key.placeholders(), formula.equals(&formula.shifted(1)));
        let kept =
            self.symbols().into_iter().map(|symbol| symbol.at(1).of(&self.params).equals(&symbol.of(&self.params)));
        Term::and(self.members.iter().map(same)).implies(&Term::and(kept)).closed()
    }
}

impl Encoder {
    /// The position of the ghost of a set, its arguments here, and whether it is new and so has no law yet.
    ///
    /// Sets that are described alike share one.
    pub(super) fn ghost(
        &mut self,
        members: &[(Key, Term)],
        shape: Shape,
        finite: Option<Term>,
    ) -> (usize, Vec<Term>, bool) {
        let formulas = || members.iter().map(|(_, formula)| formula).chain(&finite);
        let arguments = parameters(formulas());
        let params = arguments
            .iter()
            .enumerate()
            .map(|(index, var)| Var::new(format!("p#param{index}"), var.sort()))
            .collect_vec();
        let kind = kind_of(formulas());
        let general = |formula: &Term| formula.instantiate(&arguments, &terms(&params)).canonical();
        let finite = finite.as_ref().map(general);
        let members = members.iter().map(|(key, formula)| (key.clone(), general(formula))).collect_vec();
        let is_same = |ghost: &Ghost| ghost.members == members && ghost.finite == finite;
        if let Some(position) = self.ghosts.iter().position(is_same) {
            return (position, terms(&arguments), false);
        }
        let name = format!("{}#{}", if finite.is_some() { "Cardinality" } else { "CHOOSE" }, self.ghosts.len());
        let place = Place::new(name, kind, params.iter().map(|param| param.sort().clone()).collect());
        self.ghosts.push(Ghost { place, shape, params, members, finite, law: Term::bool(true), is_known: false });
        (self.ghosts.len() - 1, terms(&arguments), true)
    }

    pub(super) fn choose(&mut self, expr: &Expr, binder: &Binder, env: &Env) -> Value {
        if expr.level() != Level::Constant || !expr.is_closed() {
            return self.choose_afresh(expr, binder, env);
        }
        if let Some((_, value)) = self.choices.get(&expr.identity()) {
            return value.clone();
        }
        let known = std::mem::take(&mut self.known);
        let value = self.choose_afresh(expr, binder, env);
        self.known = known;
        // An error must show again at the next use, since this one may be in a formula that is left out.
        if self.error.is_none() {
            self.choices.insert(expr.identity(), (expr.clone(), value.clone()));
        }
        value
    }

    fn choose_afresh(&mut self, expr: &Expr, binder: &Binder, env: &Env) -> Value {
        let range = self.set(&expr.args()[0], env);
        let test = Lambda { binder: binder.clone(), body: expr.args()[1].clone(), env: env.clone() };
        let candidates = Rc::new(SetKind::Filter(range, test));
        let is_outsider = excluded_set(expr, binder).is_some();
        let keys = match expr.span().source() {
            // Each has a sort of its own, until it is compared with something.
            Some((_, bytes)) if is_outsider => {
                vec![Key::Scalar(self.signature.atoms(&format!("outside.{}", bytes.start)))]
            }
            _ => self.keys(&candidates),
        };
        let mut shape = Shape::default();
        for key in &keys {
            shape.join(&key.shape(), &mut self.signature);
        }
        let (members, decided) = self.described(&candidates, &keys);
        // With no candidate it is still some value, which only an atom can stand for.
        let is_atom = matches!(&keys[..], [Key::Scalar(sort)] if sort.is_uninterpreted());
        let is_specified = if is_atom {
            decided.clone()
        } else {
            Term::and([decided.clone(), inhabited(&members), self.has_keys(&candidates, &keys)])
        };
        let (position, arguments, is_new) = self.ghost(&members, shape, None);
        let Ghost { shape, place, params, members, .. } = self.ghosts[position].clone();
        if is_new {
            // No set has all values, so there is one outside it. But the description is of the real set only
            // where it is decided, and where what is known here holds.
            let is_inhabited = is_outsider && self.known.is_empty() && decided.as_bool() == Some(true);
            let exists = if is_inhabited { Term::bool(true) } else { inhabited(&members) };
            let known = std::mem::take(&mut self.known);
            let chosen = self.read(&shape, &place, &terms(&params));
            let is_candidate = self.contains(&Rc::new(SetKind::Described(members, Truth::unspecified())), &chosen);
            self.known = known;
            self.ghosts[position].law = Term::forall(&params, exists.implies(&is_candidate.maybe()));
        }
        self.read(&shape, &place, &arguments).only_where(&is_specified)
    }
}

fn inhabited(members: &[(Key, Term)]) -> Term {
    Term::or(members.iter().map(|(key, is_member)| quantified(false, &key.placeholders(), is_member.clone())))
}
