//! When a fair step is due, and whether a system's fairness and liveness claims are well formed.

use itertools::Itertools;

use crate::{
    Action, Definition, Diagnostic, FairStep, Fairness, Force, Inliner, LeadsTo, LineKind, ProofLine, Span, Symbol,
    SymbolKind, System, Term, Var,
};

impl FairStep {
    /// Whether a step of the action is one of these. `placed` is the action, perhaps with its symbols renamed.
    pub fn matches(&self, placed: &Action) -> Term {
        let pairs = placed.params.iter().zip(&self.args);
        Term::and(pairs.filter_map(|(param, var)| Some(param.of(&[]).equals(&Term::var(var.as_ref()?)))))
    }
}

impl System {
    /// The states in which `fairness` counts its step as due. The formula is invalid if it cannot be written.
    pub fn due(&self, fairness: &Fairness) -> Term {
        match (&fairness.when, &fairness.step) {
            (Some(condition), _) => condition.clone(),
            (None, Some(step)) => self.enabled(step),
            (None, None) => Term::invalid("this fairness assumption has neither a step nor a condition"),
        }
    }

    /// The states from which `step` can be taken. The formula is invalid if it would have to quantify over a relation.
    pub fn enabled(&self, step: &FairStep) -> Term {
        let Some(action) = self.actions.get(step.action) else { return Term::invalid("there is no such action") };
        let conditions = self.conditions_of(action);
        let mut replacements = Vec::new();
        for (param, var) in action.params.iter().zip(&step.args) {
            if let Some(var) = var {
                replacements.push((param.clone(), Term::var(var)));
            }
        }
        let mut chosen = Vec::new();
        for symbol in conditions.symbols() {
            let is_chosen = symbol.kind() == SymbolKind::Local || symbol.time() > 0;
            if !is_chosen || replacements.iter().any(|(given, _)| *given == symbol) {
                continue;
            }
            if !symbol.domain().is_empty() {
                return Term::invalid(format!(
                    "cannot tell when `{}` is enabled, since it does not give `{}` one new value outright; \
                     say with `when` in which states it is due",
                    action.name,
                    symbol.user_name()
                ));
            }
            let var = Var::new(format!("{}#chosen{}", symbol.user_name(), chosen.len()), symbol.sort());
            replacements.push((symbol, Term::var(&var)));
            chosen.push(var);
        }
        Term::exists(&chosen, conditions.replace_constants(&replacements))
    }

    /// All that a step of `action` must meet, over the state before it and what the step chooses freely.
    fn conditions_of(&self, action: &Action) -> Term {
        let mut conditions = action.conditions().cloned().collect_vec();
        for axiom in &self.axioms {
            // One that the action leaves alone holds afterwards because it held before.
            if self.support([&axiom.formula]).iter().any(|symbol| action.modifies.contains(symbol)) {
                conditions.push(axiom.formula.shifted(1));
            }
        }
        let derived = self.definitions.iter().filter(|definition| definition.symbol.is_mutable());
        let derived: Vec<Definition> = derived.map(|it| it.map_symbols(&mut |symbol| symbol.at(1))).collect();
        let unfolded = Inliner::of(action.definitions.iter().chain(&derived)).apply(&Term::and(conditions));
        unfolded.map_symbols(&mut |symbol| {
            if action.modifies.contains(&symbol.at(0)) { symbol.clone() } else { symbol.at(0) }
        })
    }

    /// The assumption that forces a helpful step.
    pub fn forcing(&self, force: Force) -> Option<Fairness> {
        match force {
            Force::Fairness(position) => self.fairness.get(position).cloned(),
            Force::Claim(position) => self.liveness.get(position).map(LeadsTo::as_fairness),
        }
    }

    /// The mistakes in the fairness assumptions and the liveness claims. The rule that proves a claim is sound only
    /// without any.
    pub fn check_liveness(&self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for fairness in &self.fairness {
            errors.extend(check_term(&fairness.span, &self.due(fairness), &fairness.vars).err());
        }
        for (position, claim) in self.liveness.iter().enumerate() {
            for formula in [&claim.trigger, &claim.goal] {
                errors.extend(check_term(&claim.span, formula, &claim.params).err());
            }
            for waiting in &claim.waiting {
                errors.extend(check_term(&waiting.span, &waiting.formula, &claim.params).err());
            }
            for line in &claim.proof {
                errors.extend(self.check_line(position, claim, line).err());
            }
        }
        errors
    }

    fn check_line(&self, position: usize, claim: &LeadsTo, line: &ProofLine) -> Result<(), Diagnostic> {
        let refuse = |message: &str| Err(Diagnostic::error(&line.span, message));
        let vars = [&claim.params[..], &line.vars].concat();
        if !vars.iter().all_unique() {
            return refuse("a variable of this line is bound twice");
        }
        for term in line.kind.terms() {
            check_term(&line.span, term, &vars)?;
        }
        match &line.kind {
            LineKind::Set { .. } => Ok(()),
            LineKind::Number(value) if !value.sort().is_number() => refuse("this rank is not a number"),
            LineKind::Number(_) => check_finite(line, "a number can be a rank for each element of a finite sort only"),
            LineKind::Helpful { source: Force::Claim(used), .. } if *used >= position => {
                refuse("only an earlier claim can help to prove this one")
            }
            LineKind::Helpful { source, args, .. } => {
                let sorts = || args.iter().map(Term::sort);
                let fits = self.forcing(*source).is_some_and(|it| it.vars.iter().map(Var::sort).eq(sorts()));
                if fits { Ok(()) } else { refuse("these arguments do not fit what is named") }
            }
            LineKind::Least { member, .. } => match &line.vars[..] {
                [one, other] if one.sort() == other.sort() && !member.free_vars().contains(other) => {
                    check_finite(line, "only in a finite sort does every set have a least element")
                }
                _ => refuse("this needs a set of single elements, and an order on their sort"),
            },
        }
    }
}

fn check_finite(line: &ProofLine, message: &str) -> Result<(), Diagnostic> {
    match line.vars.iter().find(|var| !var.sort().is_finite()) {
        Some(var) => Err(Diagnostic::error(&line.span, message).help(format!("`{}` may be infinite", var.sort()))),
        None => Ok(()),
    }
}

/// `term` must be well sorted, speak of one state, and have no free variable beyond `vars`.
fn check_term(span: &Span, term: &Term, vars: &[Var]) -> Result<(), Diagnostic> {
    if let Some(error) = term.error() {
        return Err(Diagnostic::error(span, &error.message));
    }
    if let Some(var) = term.free_vars().iter().find(|var| !vars.contains(var)) {
        return Err(Diagnostic::error(span, format!("variable `{}` is not bound", var.name())));
    }
    if term.mentions(|symbol: &Symbol| symbol.kind() == SymbolKind::Local || symbol.time() > 0) {
        return Err(Diagnostic::error(span, "this must speak of one state, and of no action's parameter"));
    }
    Ok(())
}
