//! The tactics that cite a schema: finding it, and making the instance that a goal asks for.

use induct_logic::{Diagnostic, Source, Symbol, Term};
use itertools::Itertools;

use super::citations::Ground;
use super::fresh::choices_of;
use super::matching::Instance;
use super::quantifiers::with_bound_names;
use super::sequent::{Sequent, is_frozen_variable, own_name};
use crate::ivy::parse::declarations as parser;
use crate::ivy::parse::syntax::{Citation, Head, Kind};
use crate::ivy::resolve::typing::Typer;
use crate::ivy::version::Version;
use crate::syntax::expr::{Expr, ExprKind};
use crate::syntax::name::Name;
use crate::typing::elaborate::Elaborate;
use crate::{Checked, unknown_name};

/// The schemata that come with a sort of integers, here called `t`.
const INTEGER_SCHEMATA: &str = include_str!("../../../library/integers.ivy");

impl Typer<'_> {
    /// A premise of the goal, with its position, or else a fact of the program.
    pub(super) fn lookup(&mut self, goal: &Sequent, name: &Name) -> Checked<(Sequent, Option<usize>)> {
        if let Some(position) = goal.premise_position(&name.text) {
            return Ok((goal.premises[position].clone(), Some(position)));
        }
        let full = self.full_name(&name.text);
        let found = match self.declarer.citable.get(&full) {
            Some(citable) if matches!(citable.ground, Ground::Temporal(_)) && !self.cites_temporal_claims => {
                return Err(Diagnostic::error(&name.span, "a temporal claim can only be a premise of another"));
            }
            Some(citable) => {
                self.declarer.citations.push((citable.ground.clone(), name.span.clone()));
                self.declarer.resolutions.record(&name.span, &citable.sequent.span, None);
                Some(citable.sequent.clone())
            }
            None => self.integer_schema(name),
        };
        let known = self.declarer.citable.keys().map(String::as_str);
        let unknown = || unknown_name("axiom, property or invariant", &full, &name.span, known);
        match found.ok_or_else(|| self.declarer.failure_of(&full).unwrap_or_else(unknown))? {
            Sequent { unsupported: Some(span), .. } => {
                Err(Diagnostic::unsupported(&name.span, "citing this schema").note(&span, "because of this"))
            }
            schema => Ok((schema, None)),
        }
    }

    /// A fact that is used without making an instance of it.
    pub(super) fn lookup_as_stated(&mut self, goal: &Sequent, name: &Name) -> Checked<Sequent> {
        let fact = self.lookup(goal, name)?.0;
        if fact.fresh.is_empty() {
            return Ok(fact);
        }
        Err(Diagnostic::error(&name.span, "a schema with a `fresh` symbol can only be applied or instantiated"))
    }

    fn integer_schema(&mut self, name: &Name) -> Option<Sequent> {
        let (schema, sort) = name.text.strip_suffix(']')?.split_once('[')?;
        let sort = self.sort_named(&Name::new(sort, &name.span)).ok()?;
        if !self.declarer.program.has_induction(&sort) {
            return None;
        }
        let declarations = parser::parse(&Source::new("<integers.ivy>", INTEGER_SCHEMATA), Version(7)).ok()?;
        let judgement = declarations.iter().find_map(|declaration| match &declaration.kind {
            Kind::Claim(claim) if claim.judgement.label.as_ref()?.text == schema => Some(&claim.judgement),
            _ => None,
        })?;
        let mut typer = Typer::new(self.declarer, crate::ivy::resolve::scope::TOP).ok()?;
        typer.local_sorts.push(("t".to_owned(), sort));
        typer.sequent(judgement, &name.span).ok()
    }

    pub(super) fn cited(&mut self, goal: &Sequent, citation: &Citation) -> Checked<(Sequent, Option<usize>)> {
        let (schema, position) = self.lookup(goal, &citation.name)?;
        Ok((self.with_renaming(&schema, &citation.renaming.concat()), position))
    }

    /// Renames the labels and the symbols that a schema declares.
    fn with_renaming(&mut self, sequent: &Sequent, renaming: &[(Name, Name)]) -> Sequent {
        let new_name = |name: &str| renaming.iter().find(|(_, old)| old.text == name).map(|(new, _)| new.text.clone());
        let mut renamed = Sequent { conclusion: with_bound_names(&sequent.conclusion, renaming), ..sequent.clone() };
        renamed.label = sequent.label.as_deref().and_then(new_name).or(renamed.label);
        renamed.premises = sequent.premises.iter().map(|premise| self.with_renaming(premise, renaming)).collect();
        for (index, old) in sequent.symbols.iter().enumerate() {
            let Some(name) = new_name(old.user_name()) else { continue };
            let new = self.declarer.proof_symbol(&name, old.domain().to_vec(), old.sort().clone());
            renamed = renamed.map_terms(&mut |term| {
                term.map_symbols(&mut |symbol| if symbol == old { &new } else { symbol }.clone())
            });
            for fresh in renamed.fresh.iter_mut().filter(|fresh| *fresh == old) {
                *fresh = new.clone();
            }
            renamed.symbols[index] = new;
        }
        renamed
    }

    /// Applies the `with` list. Returns the entries that name no sort, symbol or premise of the schema.
    fn bind_matches<'c>(
        &mut self,
        goal: &mut Sequent,
        instance: &mut Instance,
        citation: &'c Citation,
    ) -> Checked<Vec<&'c (Head, Expr)>> {
        let schema = instance.schema;
        let mut rest = Vec::new();
        for entry @ (head, value) in &citation.matches {
            let named = if let ExprKind::Apply(name, _) = &value.kind { Some(name) } else { None };
            let symbol = schema.symbols.iter().find(|symbol| symbol.user_name() == head.name.text);
            let sort = schema.sorts.iter().find(|sort| own_name(sort) == head.name.text);
            let fits = match (symbol, sort.zip(named), schema.premise_position(&head.name.text).zip(named)) {
                (Some(symbol), ..) => {
                    let params = head
                        .params
                        .iter()
                        .zip(symbol.domain())
                        .map(|(param, sort)| (param.name.clone(), instance.sort(sort)));
                    let (params, body) =
                        self.closed_term(goal, value, &params.collect_vec(), instance.sort(symbol.sort()).as_ref())?;
                    instance.bind(symbol, params, body)
                }
                (_, Some((sort, actual)), _) => instance.match_sort(sort, &self.sort_named(actual)?),
                (.., Some((position, name))) => {
                    let fact = self.lookup_as_stated(goal, name)?;
                    let fits = instance.matches(&schema.premises[position].conclusion, &fact.conclusion, goal);
                    if goal.premise_position(&name.text).is_none() {
                        goal.premises.push(fact);
                    }
                    fits
                }
                _ => {
                    rest.push(entry);
                    true
                }
            };
            if !fits {
                return Err(Diagnostic::error(&value.span, format!("this does not fit `{}`", head.name.text)));
            }
        }
        Ok(rest)
    }

    pub(super) fn apply(&mut self, goal: &Sequent, citation: &Citation) -> Checked<Vec<Sequent>> {
        let schema = self.cited(goal, citation)?.0;
        // A goal such as `X = X` is `true` by now, and has lost the form that the schema would match.
        if goal.conclusion == Term::bool(true) && schema.conclusion != goal.conclusion {
            return Ok(Vec::new());
        }
        let mut goal = goal.clone();
        let name = &citation.name;
        let mut instance = Instance::of(&schema);
        if let Some((head, _)) = self.bind_matches(&mut goal, &mut instance, citation)?.first() {
            return Err(Diagnostic::error(&head.name.span, format!("`{}` has no `{}`", name.text, head.name.text)));
        }
        if !instance.matches(&schema.conclusion, &goal.conclusion, &goal) {
            return Err(Diagnostic::error(
                &name.span,
                format!("the goal `{}` does not match `{}`", goal.conclusion, name.text),
            ));
        }
        // What the match has left open stands for its namesake in the goal.
        for open in &schema.sorts {
            let renamed = citation.renaming.iter().flatten().find(|(_, old)| old.text == own_name(open));
            let wanted = renamed.map_or(own_name(open), |(new, _)| &new.text);
            if let Some(namesake) = goal.sorts.iter().rfind(|sort| own_name(sort) == wanted) {
                instance.match_sort(open, namesake);
            }
        }
        for open in &schema.symbols {
            let is_namesake = |own: &&Symbol| is_frozen_variable(own) && own.user_name() == open.user_name();
            if let Some(namesake) =
                goal.symbols.iter().rfind(is_namesake).filter(|_| !instance.symbols.contains_key(open))
            {
                instance.bind(open, Vec::new(), namesake.of(&[]));
            }
        }
        self.declarer.choices.extend(choices_of(&instance, &goal, name)?);
        let applied = instance.applied(self.declarer);
        // A premise about every sort must not be proved of one that the goal already has facts about.
        if applied.premises.iter().flat_map(|premise| &premise.sorts).any(|sort| goal.sorts.contains(sort)) {
            return Err(Diagnostic::unsupported(&name.span, "a schema applied within its own premise about a sort"));
        }
        goal.symbols.extend(applied.symbols);
        let mut goals = applied
            .premises
            .into_iter()
            .filter(|premise| !goal.has_premise(premise))
            .map(|premise| goal.subgoal(premise))
            .collect_vec();
        // The match was only a guess. Unless it gave the goal itself, the solver must bridge the gap.
        if applied.conclusion.canonical() != goal.conclusion.canonical() {
            goal.premises.push(Sequent::fact(applied.conclusion, &name.span));
            goals.push(goal);
        }
        Ok(goals)
    }

    /// An instance of a schema, to be added as a premise. Variables that get no value stay universal.
    pub(super) fn instantiated(
        &mut self,
        goal: &mut Sequent,
        schema: &Sequent,
        citation: &Citation,
    ) -> Checked<Sequent> {
        let mut instance = Instance::of(schema);
        let witnesses = self.bind_matches(goal, &mut instance, citation)?;
        self.declarer.choices.extend(choices_of(&instance, goal, &citation.name)?);
        let mut premise = instance.applied(self.declarer);
        premise.premises.retain(|needed| !goal.has_premise(needed));
        if let Some(formula) = premise.as_formula() {
            premise = Sequent::fact(formula, &premise.span);
        }
        for (head, value) in witnesses {
            premise.conclusion = self.witness(goal, &premise.conclusion, true, &head.name, value)?;
        }
        Ok(premise)
    }
}
