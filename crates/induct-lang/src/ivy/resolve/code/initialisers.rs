//! The initialiser of a parameterised object, which runs once for each instance.

use induct_logic::{Diagnostic, OrderedSet, Span, Symbol, Term, Var};
use itertools::Itertools;

use crate::Checked;
use crate::ivy::parse::syntax::Routine;
use crate::ivy::program::{Procedure, Step, visit};
use crate::ivy::resolve::declarer::Declarer;
use crate::ivy::resolve::expand::Item;
use crate::ivy::resolve::typing::Typer;

fn is_straight_line(body: &[Step]) -> bool {
    let mut is_straight = true;
    visit(body, &mut |step| is_straight &= !matches!(step, Step::If(..) | Step::While { .. } | Step::Call { .. }));
    is_straight
}

impl Declarer {
    /// Straight-line code whose instances keep to their own state is done statement by statement for all of them at once:
    /// its parameters are then variables. Other code is run for each instance on its own.
    pub fn parameterised_initialiser(
        &mut self,
        item: &Item,
        routine: &Routine,
        procedure: &Procedure,
    ) -> Checked<Vec<Step>> {
        let errors = self.errors.len();
        let choices = self.choices.len();
        let body = self.for_each_instance(item, routine, procedure)?;
        if self.errors.len() > errors || !is_straight_line(&body) {
            return Ok(body);
        }

        self.choices.truncate(choices);
        let mut typer = Typer::new(self, item.scope)?;
        typer.instances = typer.object_vars();
        for param in procedure.params.iter().skip(typer.object_args.len()) {
            let var = Var::new(param.name().to_uppercase(), param.sort());
            typer.terms.push((param.user_name().to_owned(), Term::var(&var)));
            typer.instances.push(var);
        }
        let body = typer.block(&routine.body);
        typer.check_shared_state(&body, &procedure.span)?;
        if typer.keeps_to_own_state(&body) {
            return Ok(body);
        }
        self.choices.truncate(choices);
        self.for_each_instance(item, routine, procedure)
    }

    fn for_each_instance(&mut self, item: &Item, routine: &Routine, procedure: &Procedure) -> Checked<Vec<Step>> {
        let body = Typer::in_procedure(self, item.scope, procedure)?.block(&routine.body);
        Ok(vec![Step::ForEach { span: procedure.span.clone(), instances: procedure.params.clone(), body }])
    }
}

impl Typer<'_> {
    fn is_per_instance(&self, term: &Term) -> bool {
        self.instances.iter().all(|instance| term.free_vars().contains(instance))
    }

    /// Whether no instance can tell what another has done to the state that is assigned for each of them.
    fn keeps_to_own_state(&self, body: &[Step]) -> bool {
        let program = &self.declarer.program;
        let mut assignments = Vec::new();
        let mut applications = Vec::new();
        visit(body, &mut |step| {
            if let Step::Assign(target, value) = step {
                assignments.extend(program.assigned(target).map(|symbol| (symbol, target, value.as_ref())));
            }
            for term in step.terms() {
                term.visit(&mut |part| applications.extend(part.head().map(|head| (head.at(0), part))));
            }
        });
        // A place that depends on only some of the parameters is shared by some instances and not by others.
        let varies = |target: &Term| self.instances.iter().any(|instance| target.free_vars().contains(instance));
        let per_instance = assignments.iter().filter(|(symbol, target, _)| symbol.is_mutable() && varies(target));
        per_instance.map(|(symbol, ..)| *symbol).unique().all(|symbol| {
            let (uses, others): (Vec<_>, Vec<_>) = applications.iter().partition(|(head, _)| head == symbol);
            let is_always_at =
                |instance: &Var, at: usize| uses.iter().all(|(_, it)| it.args()[at].as_var() == Some(instance));
            let is_sliced = self.instances.iter().all(|it| (0..symbol.domain().len()).any(|at| is_always_at(it, at)));
            let values = assignments.iter().filter(|it| it.0 == symbol && it.1.head() == Some(symbol));
            let literals = values.map(|(.., value)| value.and_then(Term::as_literal)).collect_vec();
            let is_only_filled =
                literals.len() == uses.len() && matches!(literals.iter().all_equal_value(), Ok(Some(_)));
            let is_read_by_definition =
                program.support(others.iter().map(|it| it.0.clone()).collect()).contains(symbol);
            (is_sliced || is_only_filled) && !is_read_by_definition
        })
    }

    /// State that the instances share is assigned once for each of them. That is the same as doing it once, in any order
    /// of the instances, if the initialiser neither reads that state nor has parts of it for single instances, and if the
    /// value depends on nothing that the initialiser changes.
    fn check_shared_state(&self, body: &[Step], span: &Span) -> Checked<()> {
        let program = &self.declarer.program;
        let is_shared =
            |target: &Term| !self.is_per_instance(target) && program.assigned(target).is_some_and(Symbol::is_mutable);
        let mut shared = OrderedSet::default();
        let mut sources = Vec::new();
        let mut other_terms = Vec::new();
        visit(body, &mut |step| match step {
            Step::Assign(target, value) if is_shared(target) => {
                shared.extend(program.assigned(target));
                sources.extend(self.placeholder_positions(target).into_iter().chain(value));
            }
            _ => other_terms.extend(step.terms()),
        });
        let support =
            |terms: Vec<&Term>| program.support(terms.into_iter().flat_map(Term::symbols).map(|it| it.at(0)).collect());
        let sources = support(sources);
        let used_elsewhere = support(other_terms);
        let is_unsettled = program.targets_in(body).iter().any(|target| sources.contains(target));
        let Some(symbol) = shared.into_iter().find(|symbol| is_unsettled || used_elsewhere.contains(*symbol)) else {
            return Ok(());
        };
        let message = format!("the instances' initialisers share `{}`, so their order may matter", symbol.user_name());
        Err(Diagnostic::error(span, message).help("set it up in an initialiser outside the object, or in `common`"))
    }
}
