//! The initialiser of a parameterised object that branches, loops or calls, in a symbolic run.
//!
//! It is run for one arbitrary instance, as if that came first. The instances have disjoint `slices` of the state, so
//! each does just that whenever it runs, and the state afterwards is put together from the slices that they leave.

use induct_logic::{Diagnostic, Span, Symbol, Term};
use itertools::Itertools;

use super::run::Run;
use crate::Checked;
use crate::ivy::compose::slices::{Slice, slices};
use crate::ivy::program::Step;
use crate::ivy::resolve::scope::{join, split_last};

impl<'p> Run<'_, '_, 'p> {
    pub fn for_each_instance(&mut self, span: &Span, instances: &[Symbol], body: &'p [Step]) -> Checked<()> {
        let setting = self.setting;
        let Some(site) = self.frame.site else { return Err(Diagnostic::error(span, "this is not an initialiser")) };
        let slices = slices(setting.composition.graph, site.piece.code, instances).map_err(|shared| {
            let message =
                format!("the instances' initialisers share `{}`, so their order may matter", shared.user_name());
            Diagnostic::error(span, message).help("set it up in an initialiser outside the object, or in `common`")
        })?;
        // Such an axiom is about all instances, and may be false while only some have run.
        if setting.state_axioms.iter().any(|axiom| slices.keys().any(|symbol| axiom.support.contains(symbol))) {
            return Err(Diagnostic::unsupported(span, "a parameterised initialiser that assigns a symbol of an axiom"));
        }
        if let Some((symbol, _)) = slices.iter().find(|(symbol, slice)| self.may_fill_without_end(symbol, slice)) {
            let message = format!("this could put infinitely many keys into `{}`", symbol.name());
            return Err(
                Diagnostic::error(span, message).help("the library's searches are trusted to find a nearest key")
            );
        }
        let constants = instances.iter().map(|instance| self.new_local(instance)).collect_vec();
        self.frame.locals.extend(instances.iter().cloned().zip(constants.iter().cloned()));
        let earlier = self.executor.clone();
        let paid = self.findings.debts_paid;
        self.steps(body)?;
        // An invariant is about all instances, and we have only shown it for the state in which none has run before.
        if self.findings.debts_paid != paid {
            let what = "a parameterised initialiser that calls an isolate which relies on the caller's invariants";
            return Err(Diagnostic::unsupported(span, what));
        }

        let families = self.executor.repeat_for_all(&earlier, &constants);
        for (symbol, slice) in &slices {
            let target = setting.theory.symbol(symbol);
            // What is changed in no code that the isolate sees, and never read by it, has stayed as it was.
            let Some((_, family)) = families.iter().find(|(changed, _)| *changed == target) else { continue };
            let args = target.placeholders().iter().map(Term::var).collect_vec();
            let instance = match slice {
                Slice::At(positions) => positions.iter().map(|position| args[*position].clone()).collect_vec(),
                Slice::Common => constants.iter().map(|constant| constant.of(&[])).collect(),
            };
            self.executor.assign(&target, &args, &Term::app(family, instance.iter().chain(&args).cloned()));
        }
        for symbol in slices.keys() {
            self.refresh_followers(symbol);
        }
        Ok(())
    }

    /// Whether `symbol` holds the keys of one of the library's ordered containers, and each instance has a key of its own.
    fn may_fill_without_end(&self, symbol: &Symbol, slice: &Slice) -> bool {
        let program = self.setting.view.program;
        let (Slice::At(positions), Some((container, _))) = (slice, split_last(symbol.name())) else { return false };
        let search = ["glb", "get_glb"].into_iter().find_map(|name| program.actions.get(&join(container, name)));
        let Some(search) = search.filter(|_| program.is_declared_by_library(symbol.name())) else { return false };
        // A search takes the parameters of its container, and then the key.
        let first_key = search.params.len().saturating_sub(1);
        positions.iter().any(|at| *at >= first_key && !self.setting.theory.sort(&symbol.domain()[*at]).is_finite())
    }
}
