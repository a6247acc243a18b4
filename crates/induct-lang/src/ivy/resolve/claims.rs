//! Ivy's axioms, properties and invariants, with their proofs run.
//!
//! All claims are stated before any proof is run, so a proof may cite one that stands further down. The claims are then
//! put in one order for the whole file, in which each follows all that it cites. Everything later goes by that order:
//! the solver is given only earlier properties, and the rule only earlier invariants. So no claim rests on itself, by a
//! citation or through the solver.

use induct_logic::{Diagnostic, Fact, Span, Term};
use itertools::Itertools;

use super::declarer::Declarer;
use super::expand::Item;
use super::scope::{ScopeId, ancestors, split_last};
use super::temporal::Tense;
use super::typing::Typer;
use crate::ivy::parse::syntax::{Claim, Hints, Instance, Kind, Reducer, Role, Section, Tactic, TacticKind};
use crate::ivy::program::{Claimed, Defined, Step};
use crate::ivy::proof::citations::{Citable, Ground, in_order_of_citations};
use crate::ivy::proof::sequent::Sequent;
use crate::ivy::proof::temporal::Ending;
use crate::syntax::name::Name;
use crate::{Checked, Method, Remark, unknown_name};

/// A property or an invariant whose proof is still to be run.
struct Stated<'i> {
    position: usize,
    item: &'i Item,
    claim: &'i Claim,
    goal: Sequent,
    /// What other proofs get of it. For a `named` property, that speaks of the witness.
    citable: Citable,
    claimed: Claimed,
    /// The numbers of the stated claims that its proof cites, each with the place of the citation.
    cites: Vec<(usize, Span)>,
    is_left_out: bool,
}

fn role_of(item: &Item) -> Option<Role> {
    if let Kind::Claim(claim) = &item.declaration.kind { Some(claim.role) } else { None }
}

fn is_within(name: &str, object: &str) -> bool {
    object.is_empty() || ancestors(name).skip(1).any(|ancestor| ancestor == object)
}

fn claimed(role: Role, item: &Item, formula: Term) -> Claimed {
    Claimed::new(role, &item.name, &item.declaration.span, formula)
}

impl Declarer {
    pub fn add_claims(&mut self, items: &[Item]) {
        self.pass(items, |declarer, item| declarer.add_unproved(item, items));
        let mut stated = Vec::new();
        for position in self.in_textual_order(items) {
            self.attempt(position, &items[position], |declarer, _| {
                let claim = declarer.state(position, &items[position], stated.len())?;
                stated.extend(claim);
                Ok(())
            });
        }
        for claim in &mut stated {
            self.attempt(claim.position, claim.item, |declarer, _| declarer.run_proof(claim, items));
            // Until 1.6 a label may be repeated, and then means the last claim that had it.
            self.citable.insert(claim.item.name.clone(), claim.citable.clone());
        }
        if let Err(error) = self.add_in_order(stated) {
            self.errors.push(error);
        }
    }

    /// The positions of the properties, the invariants and the temporal properties. A property in a specification may
    /// rest on the rest of its object, so it comes after that.
    fn in_textual_order(&self, items: &[Item]) -> Vec<usize> {
        let properties = items.iter().positions(|item| role_of(item) == Some(Role::Property)).collect_vec();
        let place = |&position: &usize| {
            let name = &items[position].name;
            if !self.program.has_section(name, Section::Specification) {
                return (position, 0, position);
            }
            let object = split_last(name).map_or("", |(object, _)| object);
            let last = properties.iter().rfind(|other| is_within(&items[**other].name, object));
            (last.copied().unwrap_or(position), usize::MAX - object.len(), position)
        };
        let invariants = items.iter().positions(|item| role_of(item) == Some(Role::Invariant));
        let temporal = items.iter().positions(|item| role_of(item) == Some(Role::TemporalProperty));
        properties.iter().copied().sorted_by_cached_key(place).chain(invariants).chain(temporal).collect()
    }

    /// Refuses a claim that we cannot check, or leaves it out if the user has asked for that.
    fn leave_out(&mut self, error: Diagnostic, span: &Span) -> Checked<()> {
        match &error.unsupported {
            Some(what) if self.skips_unsupported => {
                self.program.left_out.push(Remark { span: span.clone(), what: what.to_string() });
                Ok(())
            }
            Some(_) => Err(error.help("`--skip-unsupported` checks the rest of the file")),
            None => Err(error),
        }
    }

    /// Reads the items that have no proof to run.
    fn add_unproved(&mut self, item: &Item, items: &[Item]) -> Checked<()> {
        let span = &item.declaration.span;
        match &item.declaration.kind {
            Kind::Instance(instance) => self.add_instance_of_schema(item, instance),
            Kind::Proof(label, tactic) => self.add_proof_of_isolate(item, label, tactic, items),
            Kind::Claim(claim) => match claim.role {
                Role::Property | Role::Invariant | Role::TemporalProperty => Ok(()),
                Role::Axiom | Role::TemporalAxiom | Role::Init => self.add_assumption(item, claim),
                Role::Unprovable => {
                    self.trust(span, "a claim marked unprovable");
                    Ok(())
                }
            },
            _ => Ok(()),
        }
    }

    fn add_instance_of_schema(&mut self, item: &Item, instance: &Instance) -> Checked<()> {
        for step in Typer::new(self, item.scope)?.instantiate(&instance.module, &instance.args)? {
            if let Step::Assume(_, formula) = step {
                self.program.claims.push(claimed(Role::Axiom, item, formula));
            }
        }
        Ok(())
    }

    /// A script for a whole isolate only says how to discharge its obligations, so they are posed without it.
    fn add_proof_of_isolate(&mut self, item: &Item, label: &Name, tactic: &Tactic, items: &[Item]) -> Checked<()> {
        let name = self.scopes.full_name(item.scope, &label.text);
        let claims = || items.iter().filter(|other| role_of(other).is_some()).map(|other| other.name.as_str());
        if claims().contains(name.as_str()) {
            return Ok(());
        }
        if name != "this" && self.program.isolates.iter().all(|isolate| isolate.name != name) {
            return Err(unknown_name("claim or isolate", &name, &label.span, claims()));
        }
        let span = &item.declaration.span;
        let method = if tactic.calls_model_checker() { Method::ModelChecking } else { Method::Script };
        if method == Method::Script {
            let message = "this script is not run: the solver gets the isolate's obligations as they are";
            self.warn(Diagnostic::warning(span, message));
        }
        self.program.methods.insert(name, (method, span.clone()));
        Ok(())
    }

    fn add_assumption(&mut self, item: &Item, claim: &Claim) -> Checked<()> {
        let (goal, claimed) = self.meaning_of(item, claim)?;
        if claim.role == Role::Axiom {
            let sequent = self.as_cited(item, goal);
            self.program.schemata.push(sequent.schema());
            if claim.judgement.premises.is_some() && !sequent.span.is_built_in() {
                let is_universal = sequent.fresh.is_empty() && sequent.unsupported.is_none();
                let formula = if is_universal { sequent.as_formula() } else { None };
                self.program.schematic_axioms.push((sequent.span.clone(), formula));
            }
            self.citable.insert(item.name.clone(), Citable { sequent, ground: Ground::Given });
        } else if claim.role == Role::TemporalAxiom {
            self.citable.insert(item.name.clone(), Citable { sequent: goal, ground: Ground::Temporal(None) });
        }
        if claim.judgement.premises.is_none() {
            self.program.claims.push(claimed);
        }
        Ok(())
    }

    fn witness_of(&self, item: &Item) -> Option<Term> {
        let is_own = |defined: &&Defined| defined.owner == item.name && defined.span == item.declaration.span;
        self.program.definitions.iter().find(is_own).map(|witness| witness.meaning.term().clone())
    }

    fn as_cited(&mut self, item: &Item, goal: Sequent) -> Sequent {
        match self.witness_of(item) {
            Some(formula) => self.plain_sequent(&formula, &item.declaration.span),
            None => goal,
        }
    }

    /// What a proof of the claim must show, and the claim as the program keeps it.
    fn meaning_of(&mut self, item: &Item, claim: &Claim) -> Checked<(Sequent, Claimed)> {
        let span = &item.declaration.span;
        let judgement = &claim.judgement;
        if claim.role.is_temporal() {
            return self.meaning_of_temporal(item, claim);
        }
        let goal = Typer::new(self, item.scope)?.sequent(judgement, span)?;
        let is_schema = judgement.premises.is_some();
        if is_schema && !matches!(claim.role, Role::Axiom | Role::Property) {
            return Err(Diagnostic::error(span, "only an axiom or a theorem can have premises"));
        }
        let formula = if is_schema { Term::bool(true) } else { self.witness_of(item).unwrap_or_else(|| goal.thawed()) };
        let label = judgement.label.as_ref().map(|_| item.name.clone());
        Ok((goal, Claimed { label, explicit: judgement.explicit || is_schema, ..claimed(claim.role, item, formula) }))
    }

    /// The claim's place ends before its proof, which has obligations of its own.
    fn meaning_of_temporal(&mut self, item: &Item, claim: &Claim) -> Checked<(Sequent, Claimed)> {
        let judgement = &claim.judgement;
        let span = match item.declaration.span.source().zip(judgement.conclusion.span.source()) {
            Some(((source, whole), (_, formula))) => Span::new(source, whole.start..formula.end),
            None => item.declaration.span.clone(),
        };
        let mut typer = Typer::new(self, item.scope)?;
        typer.tense = Tense::Run;
        let formula = typer.whole_formula(&judgement.conclusion)?;
        let goal = self.plain_sequent(&formula, &span);
        let label = judgement.label.as_ref().map(|_| item.name.clone());
        Ok((
            goal,
            Claimed { label, explicit: judgement.explicit, ..Claimed::new(claim.role, &item.name, &span, formula) },
        ))
    }

    /// Makes a claim citable, as the one with this `number`. There is none if it is left out.
    fn state<'i>(&mut self, position: usize, item: &'i Item, number: usize) -> Checked<Option<Stated<'i>>> {
        let Kind::Claim(claim) = &item.declaration.kind else { return Ok(None) };
        let (goal, claimed) = match self.meaning_of(item, claim) {
            Ok(meaning) => meaning,
            Err(error) => return self.leave_out(error, &item.declaration.span).map(|()| None),
        };
        let sequent = self.as_cited(item, goal.clone());
        let ground = if claim.role == Role::Invariant {
            Ground::Invariant(number, claimed.formula.clone())
        } else if claim.role == Role::TemporalProperty {
            Ground::Temporal(Some(number))
        } else {
            self.program.schemata.push(sequent.schema());
            Ground::Property(number)
        };
        let citable = Citable { sequent, ground };
        self.citable.entry(item.name.clone()).or_insert_with(|| citable.clone());
        Ok(Some(Stated { position, item, claim, goal, citable, claimed, cites: Vec::new(), is_left_out: false }))
    }

    /// The proof that follows a claim, or else one that names its label.
    fn script_of<'i>(&self, stated: &Stated<'i>, items: &'i [Item]) -> Option<(ScopeId, &'i Tactic)> {
        if let Some(tactic) = &stated.claim.proof {
            return Some((stated.item.scope, tactic));
        }
        stated.claimed.label.as_ref()?;
        items.iter().find_map(|other| match &other.declaration.kind {
            Kind::Proof(label, tactic) if self.scopes.full_name(other.scope, &label.text) == stated.item.name => {
                Some((other.scope, tactic))
            }
            _ => None,
        })
    }

    fn run_proof(&mut self, stated: &mut Stated, items: &[Item]) -> Checked<()> {
        let Stated { item, claim, .. } = *stated;
        let span = &item.declaration.span;
        if claim.role == Role::TemporalProperty {
            let outcome = self.run_temporal_proof(stated, items);
            stated.is_left_out = outcome.is_err();
            return outcome.or_else(|error| self.leave_out(error, span));
        }
        let nothing = Tactic { span: span.clone(), kind: TacticKind::Sequence(Vec::new()) };
        // What is kept of a schema or a named property is not what has to be proved.
        let needs_goals = claim.role == Role::Property && (claim.judgement.premises.is_some() || claim.named.is_some());
        let (scope, tactic) = match self.script_of(stated, items) {
            Some(script) => script,
            None if needs_goals => (item.scope, &nothing),
            None => return Ok(()),
        };
        let mut typer = Typer::new(self, item.scope)?;
        typer.scope = scope;
        let proof = match typer.prove(stated.goal.clone(), tactic) {
            Ok(proof) => proof,
            Err(error) => {
                stated.is_left_out = true;
                return self.leave_out(error, span);
            }
        };
        for (ground, place) in proof.citations {
            match ground {
                Ground::Given | Ground::Temporal(_) => {}
                Ground::Invariant(..) if claim.role == Role::Property => {
                    let message = "a property is about every state, so its proof cannot cite an invariant";
                    return Err(Diagnostic::error(&place, message).help("make the property an invariant"));
                }
                Ground::Property(number) | Ground::Invariant(number, _) => stated.cites.push((number, place)),
            }
        }
        stated.claimed.goals = Some(proof.goals);
        Ok(())
    }

    /// With no proof, the property is left to the census, which accepts it only in a trusted isolate.
    fn run_temporal_proof(&mut self, stated: &mut Stated, items: &[Item]) -> Checked<()> {
        let stand_in = missing_proof(&stated.claimed.span);
        let mut trusted = self.program.isolates.iter().filter(|isolate| isolate.trusted).flat_map(|it| &it.verified);
        let (scope, tactic) = match self.script_of(stated, items) {
            Some(script) => script,
            None if trusted.any(|object| is_within(&stated.item.name, object)) => return Ok(()),
            None if self.allows_missing_proofs => (stated.item.scope, &stand_in),
            None => {
                let error = Diagnostic::unsupported(&stated.claimed.span, "temporal properties that have no proof");
                return Err(error.help("`induct infer` looks for one"));
            }
        };
        let mut typer = Typer::new(self, stated.item.scope)?;
        typer.scope = scope;
        let (ending, citations) = typer.prove_temporal(&stated.claimed.formula, tactic)?;
        for (ground, place) in citations {
            if let Ground::Property(number) | Ground::Temporal(Some(number)) = ground {
                stated.cites.push((number, place));
            }
        }
        match ending {
            Ending::Reduced(proof) => stated.claimed.temporal_proof = Some(proof),
            Ending::Admitted => self.admit(&stated.claimed.span, "a goal that `sorry` admits"),
        }
        Ok(())
    }

    fn add_in_order(&mut self, mut stated: Vec<Stated>) -> Checked<()> {
        let cites = stated.iter().map(|claim| claim.cites.iter().map(|(number, _)| *number).collect()).collect_vec();
        let order = in_order_of_citations(&cites).map_err(|circle| circular(&stated, &circle))?;
        let mut positions = vec![None; stated.len()];
        for number in order {
            if stated[number].is_left_out {
                continue;
            }
            let mut claimed = stated[number].claimed.clone();
            for (cited, _) in std::mem::take(&mut stated[number].cites) {
                let Claimed { role: Role::Invariant, span, formula, .. } = &stated[cited].claimed else { continue };
                match positions[cited] {
                    Some(position) => claimed.cited_invariants.push(position),
                    // No isolate proves one that is left out.
                    None => {
                        claimed.goals.get_or_insert_default().push(Fact::unlabelled("", span.clone(), formula.clone()))
                    }
                }
            }
            positions[number] = Some(self.program.claims.len());
            self.program.claims.push(claimed);
        }
        Ok(())
    }
}

/// Each claim of `circle` cites the next, and the last cites the first.
fn circular(stated: &[Stated], circle: &[usize]) -> Diagnostic {
    let first = &stated[circle[0]].item;
    let mut error =
        Diagnostic::error(&first.declaration.span, format!("the proof of `{}` rests on itself", first.name));
    for (&citing, &cited) in circle.iter().zip(circle.iter().cycle().skip(1)) {
        if let Some((_, place)) = stated[citing].cites.iter().find(|(number, _)| *number == cited) {
            error = error.note(place, format!("`{}` cites `{}`", stated[citing].item.name, stated[cited].item.name));
        }
    }
    error
}

/// It begins as the script that inference writes does, so that the goal has the same constants in both.
fn missing_proof(span: &Span) -> Tactic {
    let at_claim = |kind| Tactic { span: span.clone(), kind };
    let steps = [TacticKind::Skolemize, TacticKind::Reduce(Reducer::Missing, Hints::default())];
    at_claim(TacticKind::Sequence(steps.map(at_claim).into()))
}
