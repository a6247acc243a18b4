//! Assignments, in a symbolic run.

use induct_logic::{Sort, Symbol, Term, Var};
use itertools::Itertools;

use super::run::Run;
use crate::ivy::operators::holds_variant;

impl Run<'_, '_, '_> {
    /// `target := value`, where the value has been read and comes with its sort in the program.
    pub fn assign(&mut self, target: &Term, value: Option<(Term, Sort)>) {
        let program = self.setting.view.program;
        let theory = self.setting.theory;
        let vars = target.free_vars().iter().map(|var| theory.var(var)).collect_vec();
        let fresh = |run: &mut Self, sort: &Sort| {
            run.executor.local("any", vars.iter().map(|var| var.sort().clone()).collect(), theory.sort(sort)).of(&vars)
        };
        let value = value.map(|(value, sort)| {
            if sort == *target.sort() {
                return value;
            }
            let whole = fresh(self, target.sort());
            let [x, y] = [Var::new("#whole", target.sort()), Var::new("#part", &sort)];
            let holds = self.read(&holds_variant(Term::var(&x), Term::var(&y)));
            self.executor.assume(&holds.instantiate(&[theory.var(&x), theory.var(&y)], &[whole.clone(), value]));
            whole
        });
        let Some(head) = target.head() else { return };
        let args = target.args().iter().map(|arg| self.read(arg)).collect_vec();
        if !program.destructors.contains(head) {
            let base = self.base(head);
            return self.in_one_moment(|run| {
                match value {
                    Some(value) => run.executor.assign(&base, &args, &value),
                    None => run.executor.havoc(&base, &args),
                }
                run.refresh_followers(head);
            });
        }
        // To set a field is to store a new struct that agrees with the old one everywhere else.
        let holder = &target.args()[0];
        let value = value.unwrap_or_else(|| fresh(self, target.sort()));
        let holder_vars = holder.free_vars().iter().map(|var| theory.var(var)).collect_vec();
        let domain = holder_vars.iter().map(|var| var.sort().clone()).collect();
        let new = self.executor.local("struct", domain, theory.sort(holder.sort())).of(&holder_vars);
        for field in program.destructors.iter().filter(|field| field.domain()[0] == *holder.sort()) {
            let symbol = theory.symbol(field);
            let mut rest = Vec::new();
            let mut hits = vec![Term::bool(field == head)];
            for (position, sort) in symbol.domain().iter().enumerate().skip(1) {
                let given = args.get(position).filter(|_| field == head);
                let index = given
                    .filter(|arg| arg.as_var().is_some())
                    .cloned()
                    .unwrap_or_else(|| Term::var(&Var::new(format!("I#{position}"), sort)));
                hits.extend(given.map(|given| index.equals(given)));
                rest.push(index);
            }
            let of = |holder: &Term| Term::app(&symbol, [holder.clone()].into_iter().chain(rest.iter().cloned()));
            let content = if field == head { Term::and(hits).ite(&value, &of(&args[0])) } else { of(&args[0]) };
            self.executor.assume(&of(&new).equals(&content));
        }
        self.assign(holder, Some((new, holder.sort().clone())));
    }

    /// Gives a symbol of the program any value.
    pub fn forget(&mut self, symbol: &Symbol) {
        self.executor.forget(&self.setting.theory.symbol(symbol));
        self.refresh_followers(symbol);
    }

    pub fn refresh_followers(&mut self, changed: &Symbol) {
        let affected = self.setting.followers.iter().filter(|follower| follower.sources.contains(changed));
        let affected = affected.map(|follower| self.setting.theory.symbol(&follower.symbol)).collect_vec();
        for symbol in &affected {
            self.executor.forget(symbol);
        }
        self.assume_rules_of(&affected);
    }

    /// Assumes the rules of the followers among `chosen`, which have just been given any value. A rule can always be
    /// met, so it rules no execution out.
    pub fn assume_rules_of(&mut self, chosen: &[Symbol]) {
        let theory = self.setting.theory;
        let followers = self.setting.followers.iter().filter(|it| chosen.contains(&theory.symbol(&it.symbol)));
        for (span, rule) in followers.filter_map(|follower| follower.rule.clone()).collect_vec() {
            self.assume(&span, &rule);
        }
    }
}
