//! A program to one transition system for each isolate.

use std::sync::Arc;

use induct_logic::{
    Definition, Diagnostic, Fact, OrderedSet, Proof, Property, Sort, Span, Symbol, SymbolKind, System, Term, Theorem,
    Var,
};
use itertools::Itertools;

use super::run::{Findings, Follower, Law, Run, Setting};
use super::temporal;
use super::theory::Theory;
use crate::ivy::compose::assumptions::unsafe_assumptions;
use crate::ivy::compose::census::{self, Written};
use crate::ivy::compose::coverage::coverage;
use crate::ivy::compose::interference::interference;
use crate::ivy::compose::isolate::{Outline, View};
use crate::ivy::compose::ledger::Ledger;
use crate::ivy::compose::promises::broken_promises;
use crate::ivy::compose::rule::{Composition, Contract};
use crate::ivy::compose::time::loops_taken_to_end;
use crate::ivy::library;
use crate::ivy::parse::syntax::{Position, Role};
use crate::ivy::program::{Claimed, Defined, Description, Meaning, Program, TemporalProof, global_symbols};
use crate::ivy::resolve::definitions::recursive;
use crate::typing::labels::UniqueNames;
use crate::{Checked, LoadOptions, MethodChoice, Remark, Spec, unknown_name};

/// The axioms that stand in for the definitions of recursions and choices.
type Rules = Vec<(Symbol, Fact)>;

/// What the systems of one program share.
struct Lowering<'c, 'p> {
    composition: &'c Composition<'p>,
    changing: &'p OrderedSet<Symbol>,
    /// The claims that have become obligations.
    posed: Ledger,
    errors: Vec<Diagnostic>,
}

/// `claims` is the census of the text, each of which must be accounted for.
pub(crate) fn lower(program: &Program, claims: &[Written], options: &LoadOptions) -> Result<Spec, Vec<Diagnostic>> {
    let changing = changing_symbols(program);
    let outline = Outline::new(program);
    let composition = Composition::new(&outline.graph, outline.views(), &changing);
    let mut lowering =
        Lowering { composition: &composition, changing: &changing, posed: Ledger::default(), errors: Vec::new() };
    let mut spec = Spec {
        trusted: program.trusted.clone(),
        left_out: program.left_out.clone(),
        warnings: program.warnings.clone(),
        understated: understated(program),
        includes: program.includes.clone(),
        ..Spec::empty(Arc::new(program.version))
    };
    for (position, view) in composition.views.iter().enumerate() {
        if options.isolate.as_ref().is_none_or(|name| *name == view.isolate.name) {
            lowering.add_isolate(position, &mut spec);
        }
    }
    let Lowering { posed, mut errors, .. } = lowering;
    errors.extend(unsafe_assumptions(&composition, &mut spec.warnings));
    errors.extend(overridden_operators(program, &changing));
    errors.extend(broken_promises(&composition));
    errors.extend(watched_monitors(program));
    spec.warnings.extend(nothing_exported(program));
    if spec.systems.iter().any(|system| system.reduces.is_some()) {
        spec.trusted.extend(loops_taken_to_end(composition.graph));
    }
    if let Some(name) = &options.isolate {
        let names = || composition.views.iter().map(|view| view.isolate.name.as_str());
        if !names().contains(name.as_str()) {
            let mut error = unknown_name("isolate", name, &program.start, names());
            error.span = None;
            errors.push(error);
        }
        spec.trusted.push(Remark { span: program.start.clone(), what: format!("every isolate but `{name}`") });
    } else {
        let coverage = coverage(&composition);
        errors.extend(coverage.errors.iter().cloned());
        spec.trusted.extend(unwritten_actions(program, &coverage.unwritten));
        if errors.is_empty() {
            errors = census::account(claims, &composition, &posed, &coverage, &mut spec);
        }
    }
    if errors.is_empty() { Ok(spec) } else { Err(errors) }
}

/// The program with every body, monitor and initialiser in place. It assumes only the axioms, the preconditions of the
/// exports, and what is trusted.
pub(crate) fn whole_program(program: &Program) -> Checked<System> {
    let changing = changing_symbols(program);
    let outline = Outline::new(program);
    let composition = Composition::new(&outline.graph, outline.views(), &changing);
    let whole = outline.whole(&composition.views);
    let mut lowering =
        Lowering { composition: &composition, changing: &changing, posed: Ledger::default(), errors: Vec::new() };
    lowering.system(&whole, &composition.whole_contract(&whole))
}

/// For each temporal property that an isolate proves, the whole program with the runs that break it as its fair runs.
pub(crate) fn violations(program: &Program) -> Checked<Vec<System>> {
    let changing = changing_symbols(program);
    let outline = Outline::new(program);
    let composition = Composition::new(&outline.graph, outline.views(), &changing);
    let whole = outline.whole(&composition.views);
    let contract = composition.whole_contract(&whole);
    let theory = Theory::new(&whole, &changing);
    let lowering =
        Lowering { composition: &composition, changing: &changing, posed: Ledger::default(), errors: Vec::new() };
    let mut systems = Vec::new();
    for position in whole.own_temporal_properties() {
        let (mut system, setting, recursions) = lowering.prepare(&whole, &contract, &theory)?;
        add_claims_as_given(&mut system, &setting);
        temporal::add_search(&mut system, &setting, position)?;
        systems.push(completed(system, &theory, recursions));
    }
    Ok(systems)
}

fn understated(program: &Program) -> Vec<String> {
    let schemata = program.schematic_axioms.iter().filter(|(_, formula)| formula.is_none());
    let schemata = schemata.map(|(span, _)| format!("the axiom schema at {span}"));
    let described = program.described.iter().filter(|it| !matches!(it.description, Description::Native));
    schemata.chain(described.map(|it| format!("the interpretation of `{}`", it.sort))).collect()
}

fn unwritten_actions(program: &Program, actions: &[String]) -> Vec<Remark> {
    let remark = |action: &String| {
        let procedure = &program.actions[action];
        let span = procedure.origin.as_ref().unwrap_or(&procedure.span).clone();
        Remark { span, what: format!("the postconditions of `{action}`, which has no body") }
    };
    actions.iter().sorted().dedup().map(remark).collect()
}

/// Until 1.6 a file with no export exports every action, but not if it has isolates, which is easy to overlook.
fn nothing_exported(program: &Program) -> Option<Diagnostic> {
    let is_own = |span: &Span| !span.is_built_in();
    if program.version.at_least(7) || program.is_monolithic() || program.exports.iter().any(|(_, span)| is_own(span)) {
        return None;
    }
    let (action, procedure) = program.named_actions().find(|(_, procedure)| is_own(&procedure.span))?;
    let message = format!("a file with isolates exports only what it says, so the environment never calls `{action}`");
    Some(Diagnostic::warning(&procedure.span, message).help(format!("add `export {action}`")))
}

/// Where nothing is isolated, whether Ivy runs the monitors of a monitor depends on the order of the declarations.
fn watched_monitors(program: &Program) -> Vec<Diagnostic> {
    if !program.is_monolithic() {
        return Vec::new();
    }
    let monitors = || program.mixins.iter().filter(|mixin| mixin.position != Position::Implement);
    let watched: OrderedSet<&String> = monitors().map(|mixin| &mixin.mixee).collect();
    let error =
        |name: &String| Diagnostic::unsupported(&program.actions[name].span, "a monitor that has monitors of its own");
    monitors().map(|mixin| &mixin.mixer).filter(|name| watched.contains(name)).map(error).collect()
}

/// The symbols that an action assigns, and those defined from them.
fn changing_symbols(program: &Program) -> OrderedSet<Symbol> {
    let mut changing = program.assigned_anywhere();
    loop {
        let known = changing.len();
        for defined in &program.definitions {
            let changes = |used: &Symbol| changing.contains(program.abbreviated(used).as_ref().unwrap_or(used));
            if defined.meaning.term().mentions(changes) {
                changing.insert(defined.symbol.clone());
            }
        }
        if changing.len() == known {
            return changing;
        }
    }
}

/// A symbol that has a built-in meaning in any isolate can have no other, or two isolates could contradict each other.
fn overridden_operators(program: &Program, changing: &OrderedSet<Symbol>) -> Vec<Diagnostic> {
    let theory = Theory::in_full(program, changing);
    let defined = program.definitions.iter().map(|defined| (defined.symbol.clone(), &defined.span, "defined"));
    let assigned = program.actions.values().flat_map(|procedure| {
        program.assigned_in(&procedure.body).into_iter().map(|symbol| (symbol, &procedure.span, "assigned"))
    });
    let error = |(symbol, span, verb): (Symbol, &Span, &str)| {
        let reason = match program.abbreviated(&symbol) {
            Some(_) => "abbreviates a use of `<`",
            None if theory.is_interpreted(&symbol) => "is interpreted",
            None if symbol.user_name() == "*>" => "tells the variants apart",
            None => return None,
        };
        Some(Diagnostic::error(span, format!("`{}` {reason}, so it cannot be {verb}", symbol.user_name())))
    };
    defined.chain(assigned).filter_map(error).collect()
}

impl<'c, 'p> Lowering<'c, 'p> {
    fn add_isolate(&mut self, position: usize, spec: &mut Spec) {
        let composition = self.composition;
        let view = &composition.views[position];
        let contract = &composition.contracts[position];
        // A trusted isolate is trusted to keep its invariants, but not to have them hold halfway through an action.
        if view.isolate.trusted && (contract.debts.is_empty() || !composition.is_relied_on(position)) {
            return;
        }
        match self.system(view, contract) {
            Ok(system) if view.isolate.trusted && !system.has_assertions() => {}
            Ok(system) => {
                if let Some((method, span)) = view.program.method_of(&view.isolate.name).cloned() {
                    spec.methods.push(MethodChoice { system: system.name.clone(), method, span });
                }
                spec.systems.push(Arc::new(system));
            }
            Err(error) => return self.errors.push(error),
        }
        for position in view.own_temporal_properties() {
            let Some(proof) = &view.program.claims[position].temporal_proof else { continue };
            match self.temporal_system(view, contract, position, proof) {
                Ok(mut system) => {
                    while spec.systems.iter().any(|other| other.name == system.name) {
                        system.name.get_or_insert_default().push('\'');
                    }
                    spec.systems.push(Arc::new(system));
                }
                Err(error) => self.errors.push(error),
            }
        }
    }

    /// An isolate's system without claims and actions, what its runs share, and the axioms that it may come to need.
    fn prepare<'s>(
        &self,
        view: &'s View<'p>,
        contract: &'s Contract<'p>,
        theory: &'s Theory<'p>,
    ) -> Checked<(System, Setting<'s, 'p>, Rules)>
    where
        'c: 's,
    {
        let composition = self.composition;
        let program = view.program;
        let mut system = System::new(view.isolate.span.clone());
        if composition.views.len() > 1 && !view.is_whole_program() {
            system.name = Some(view.isolate.name.clone());
            system.home = view.home();
            system.is_built_in = view.is_built_in();
        }
        system.places = program.places.clone();
        system.sorts = program.sorts.values().map(|sort| theory.sort(sort)).collect();
        let state_axioms = self.laws(program.claims.iter().filter(|claim| claim.role == Role::Axiom));
        let footprint = footprint(view, &state_axioms);
        let defined: OrderedSet<&Symbol> = program.definitions.iter().map(|defined| &defined.symbol).collect();
        // To give each of many isolates every symbol would take quadratic time. `keep_symbols` adds any that is used.
        let is_near =
            |symbol: &&Symbol| system.name.is_none() || footprint.contains(*symbol) || defined.contains(symbol);
        let declared = program.symbols.values().filter(is_near).filter(|symbol| !theory.is_built_in(symbol));
        system.symbols = declared.map(|symbol| theory.symbol(symbol)).collect();
        if view.is_whole_program() {
            // A proof gets a schema only by citing it, but every execution obeys it.
            for (span, formula) in &program.schematic_axioms {
                let fact =
                    |formula| Fact::unlabelled(format!("schema at {span}"), span.clone(), theory.state_term(formula));
                system.axioms.extend(formula.as_ref().map(fact));
            }
        }
        let (followers, recursions) = add_definitions(&mut system, view, theory, self.changing)?;
        let properties = view.claims(Role::Property).map(|position| &program.claims[position]);
        let setting = Setting {
            composition,
            view,
            contract,
            theory,
            followers,
            footprint,
            state_axioms,
            state_properties: self.laws(properties.filter(|claim| view.is_ambient(claim) && !view.is_whole_program())),
        };
        Ok((system, setting, recursions))
    }

    fn system(&mut self, view: &View<'p>, contract: &Contract<'p>) -> Checked<System> {
        let composition = self.composition;
        let program = view.program;
        let theory = Theory::new(view, self.changing);
        let (mut system, setting, recursions) = self.prepare(view, contract, &theory)?;
        let mut findings = Findings::default();
        let mut run = Run::new(&setting, &mut findings, &mut self.posed, &system, "init", setting.init_span());
        run.initialise()?;
        system.init = run.finish();

        // What the initialisers do not see is chosen arbitrarily, so it cannot interfere.
        let mut findings = Findings { steps: findings.steps, ..Findings::default() };
        for (&action, entry) in &contract.entries {
            let span = &program.actions[action].span;
            let mut run = Run::new(&setting, &mut findings, &mut self.posed, &system, action, span);
            run.enter(action, entry)?;
            system.actions.push(run.finish());
        }
        if !view.isolate.trusted {
            let visible = program.support(findings.reads.into_iter().chain(view.invariant_support()).collect());
            self.errors.extend(interference(composition.graph, view, contract, &findings.calls, &visible));
            self.errors.extend(self.state_axiom_in_doubt(view, contract));
        }
        add_claims(&mut system, &setting, &mut self.posed);
        Ok(completed(system, &theory, recursions))
    }

    /// The isolate's system with a monitor added, whose obligations prove the temporal property at `position`. See `time`.
    fn temporal_system(
        &mut self,
        view: &View<'p>,
        contract: &Contract<'p>,
        position: usize,
        proof: &TemporalProof,
    ) -> Checked<System> {
        let claim = &view.program.claims[position];
        let theory = Theory::new(view, self.changing);
        let (mut system, setting, recursions) = self.prepare(view, contract, &theory)?;
        add_claims_as_given(&mut system, &setting);
        temporal::add_proof(&mut system, &setting, position, proof)?;
        self.posed.record(&claim.owner, &claim.span);
        Ok(completed(system, &theory, recursions))
    }

    /// Those of `claims` that are about state.
    fn laws(&self, claims: impl Iterator<Item = &'p Claimed>) -> Vec<Law> {
        let program = self.composition.graph.program;
        let law = |claim: &Claimed| Law {
            formula: claim.formula.closed(),
            support: program.support(global_symbols(&claim.formula).collect()),
        };
        claims.map(law).filter(|law| !law.support.is_disjoint(self.changing)).collect()
    }

    /// An axiom about state holds between steps. An entry that is called in the middle of one could not assume it.
    fn state_axiom_in_doubt(&self, view: &View<'p>, contract: &Contract<'p>) -> Option<Diagnostic> {
        let graph = self.composition.graph;
        let is_nested = |action: &str| graph.callers(action).iter().any(|code| !view.sees_code(code));
        let (action, _) = contract.entries.iter().find(|(action, entry)| entry.relies && is_nested(action))?;
        // Even one that the isolate does not see may be behind a property, a citation or a caller's guarantee.
        let mut axioms = view.program.claims.iter().filter(|claim| claim.role == Role::Axiom);
        let axiom = axioms.find(|axiom| !view.is_only_library() && !self.laws([*axiom].into_iter()).is_empty())?;
        let isolate = &view.isolate.name;
        let message = format!("this axiom is about state, so it may be false when `{action}` enters `{isolate}`");
        Some(Diagnostic::error(&axiom.span, message).help("make it a conjecture, so that it is proved"))
    }
}

fn footprint(view: &View, state_axioms: &[Law]) -> OrderedSet<Symbol> {
    let program = view.program;
    let in_code = view.seen_code.iter().flat_map(|code| program.actions[*code].symbols());
    let in_claims = view.seen_claims.iter().flat_map(|position| program.claims[*position].symbols());
    let cited = view.seen_claims.iter().flat_map(|position| &program.claims[*position].cited_invariants);
    let in_claims = in_claims.chain(cited.flat_map(|position| program.claims[*position].symbols()));
    let in_axioms = state_axioms.iter().flat_map(|axiom| axiom.support.iter().cloned());
    program.support(in_code.chain(in_claims).chain(in_axioms).collect())
}

/// Adds the definitions that the isolate sees. Returns the changing symbols that it sees no equation for, and the
/// axioms that stand in for equations.
fn add_definitions(
    system: &mut System,
    view: &View,
    theory: &Theory,
    changing: &OrderedSet<Symbol>,
) -> Checked<(Vec<Follower>, Rules)> {
    let mut followers = Vec::new();
    let mut axioms = Vec::new();
    for defined in &view.program.definitions {
        let is_named = view.names(defined.symbol.name()) || view.names(&defined.owner);
        let is_seen = is_named || (view.has_declaration(&defined.owner) && !defined.explicit);
        let symbol = theory.symbol(&defined.symbol);
        let term = defined.meaning.term();
        let rule = match &defined.meaning {
            Meaning::Equation(Definition { params, .. }) if is_seen => {
                let params = params.iter().map(|param| theory.var(param)).collect();
                system.definitions.push(Definition { symbol, params, body: theory.state_term(term) });
                continue;
            }
            Meaning::Axiom(_) if is_seen => Some(term.clone()),
            // An isolate has the property that says this. The whole program assumes no property that is to be proved.
            Meaning::Witness(_) if view.is_whole_program() => Some(rule_of_witness(view.program, defined)),
            _ => None,
        };
        let fact = |rule| Fact::unlabelled(symbol.user_name(), defined.span.clone(), theory.state_term(rule));
        axioms.extend(rule.as_ref().map(|rule| (symbol.clone(), fact(rule))));
        if changing.contains(&defined.symbol) {
            followers.push(Follower {
                symbol: defined.symbol.clone(),
                sources: view.program.support(term.symbols()),
                rule: rule.map(|rule| (defined.span.clone(), rule)),
            });
        }
    }
    system.definitions = Definition::in_order(std::mem::take(&mut system.definitions))
        .map_err(|(_, symbol)| recursive(&symbol, &view.isolate.span))?;
    Ok((followers, axioms))
}

/// A witness fits if any value does. That one does is the claim, which has yet to be proved. A constructor claims nothing.
fn rule_of_witness(program: &Program, witness: &Defined) -> Term {
    let fits = witness.meaning.term();
    if program.claims.iter().all(|claim| claim.owner != witness.owner) {
        return fits.closed();
    }
    let other = Term::var(&Var::new("#other", witness.symbol.sort()));
    let other_fits = fits.translate(&Sort::clone, &mut |symbol, args| {
        if *symbol == witness.symbol { other.clone() } else { Term::app(symbol, args) }
    });
    other_fits.implies(fits).closed()
}

fn add_claims(system: &mut System, setting: &Setting, posed: &mut Ledger) {
    let Setting { composition, view, contract, theory, .. } = *setting;
    let mut names = UniqueNames::default();
    for &position in &view.seen_claims {
        let claim = &view.program.claims[position];
        if claim.role.is_temporal() {
            continue;
        }
        let name = names.claim(claim.label.as_deref(), &claim.span);
        let fact = |formula: &Term| Fact {
            name: name.clone(),
            label: claim.label.clone(),
            span: claim.span.clone(),
            formula: theory.state_term(&formula.closed()),
        };
        let is_proved_here = view.proves(position) && !view.isolate.trusted;
        let proof = match &claim.goals {
            _ if !is_proved_here => Proof::Goals(Vec::new()),
            Some(goals) => {
                // A cited invariant that the rule does not vouch for here is one more goal.
                let cited = claim.cited_invariants.iter().unique();
                let doubtful = cited.filter(|cited| !composition.may_cite(view, contract, **cited));
                let doubtful = doubtful.map(|cited| &view.program.claims[*cited].formula);
                Proof::Goals(goals.iter().map(|goal| &goal.formula).chain(doubtful).map(fact).collect())
            }
            None => Proof::Direct,
        };
        if is_proved_here {
            posed.record(&claim.owner, &claim.span);
        }
        let ambient = view.is_ambient(claim);
        let property = Property { proof, ambient, ..Property::new(fact(&claim.formula)) };
        match claim.role {
            Role::Axiom if ambient => system.axioms.push(property.fact),
            Role::Property if view.is_whole_program() && !is_proved_here => system.axioms.push(property.fact),
            Role::Property if ambient || is_proved_here => system.theorems.push(Theorem { property, states: 1 }),
            Role::Invariant if view.proves(position) => {
                let is_safety = claim.label.as_deref().is_some_and(|label| label.contains("safety"));
                let invariant = system.add_invariant(property.fact.clone(), is_safety);
                invariant.property = Property { ambient: view.assumes_on_entry(position), ..property };
            }
            _ => {}
        }
    }
}

/// Adds the same claims with nothing to prove, since the isolate's ordinary system proves them.
fn add_claims_as_given(system: &mut System, setting: &Setting) {
    add_claims(system, setting, &mut Ledger::default());
    let invariants = system.invariants.iter_mut().map(|invariant| &mut invariant.property);
    for property in invariants.chain(system.theorems.iter_mut().map(|theorem| &mut theorem.property)) {
        property.proof = Proof::Goals(Vec::new());
    }
}

/// `system` with the axioms that it needs, and only the symbols that it should show.
fn completed(mut system: System, theory: &Theory, recursions: Rules) -> System {
    let used = add_needed_axioms(&mut system, theory, recursions);
    keep_symbols(&mut system, &used);
    let abbreviations = system.symbols.iter().filter(|symbol| library::is_abbreviation(theory.program, symbol));
    system.hidden.extend(abbreviations.cloned());
    system
}

/// The symbols that the system's axioms, claims and actions depend on.
fn used_symbols(system: &System) -> OrderedSet<Symbol> {
    let actions = || system.actions.iter().chain([&system.init]);
    let claims = system.properties().flat_map(|property| property.goals().iter().chain([&property.fact]));
    let formulas = system.axioms.iter().chain(claims).map(|fact| &fact.formula);
    let mut used = system.support(formulas.chain(actions().flat_map(|action| action.terms())));
    used.extend(actions().flat_map(|action| &action.modifies).cloned());
    used
}

/// Adds the axioms about the symbols that are used, which may bring in more symbols. Returns them all.
fn add_needed_axioms(system: &mut System, theory: &Theory, mut recursions: Rules) -> OrderedSet<Symbol> {
    loop {
        let used = used_symbols(system);
        let known = system.axioms.len();
        system.axioms.extend(recursions.extract_if(.., |(symbol, _)| used.contains(symbol)).map(|(_, axiom)| axiom));
        for (name, formula) in theory.structural_axioms(&used) {
            if !system.axioms.iter().any(|axiom| axiom.name == name) {
                system.axioms.push(Fact::unlabelled(name, system.init.span.clone(), formula));
            }
        }
        if system.axioms.len() == known {
            return used;
        }
    }
}

/// An isolate keeps only the symbols and definitions that it uses. A file that is one system keeps all that it declares.
fn keep_symbols(system: &mut System, used: &OrderedSet<Symbol>) {
    let declared = system.symbols.iter().filter(|symbol| used.contains(*symbol) || system.name.is_none());
    let global = used.iter().filter(|symbol| symbol.kind() != SymbolKind::Local);
    let mut kept: OrderedSet<Symbol> = declared.chain(global).cloned().collect();
    let bodies = system.definitions.iter().filter(|it| kept.contains(&it.symbol)).map(|it| &it.body);
    kept.extend(system.support(bodies));
    system.definitions.retain(|definition| kept.contains(&definition.symbol));
    system.symbols = kept.into_iter().collect();
}
