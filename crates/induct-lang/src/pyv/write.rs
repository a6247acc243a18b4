//! A system as a mypyvy file that loads again with the same verdicts.

use induct_logic::{
    Action, Arith, Definition, Notation, Op, OrderedMap, OrderedSet, Sort, SortKind, Span, Symbol, SymbolKind, System,
    Term, TraceCall, TraceQuery, TraceStep,
};
use itertools::Itertools;

use super::grammar::Pyv;
use crate::Checked;
use crate::interface::front_end::cannot_write;
use crate::print::writer::{NO_WORDS, Named, Target, Writer, applied, locals_of, placeholder_names};

impl Target for Pyv {
    fn numeral(number: u128, _: &str) -> String {
        number.to_string()
    }

    fn keeps(definition: &Definition) -> bool {
        definition.symbol.sort().is_bool()
    }

    fn objection(term: &Term) -> Option<&'static str> {
        if term.any(&|part| *part.op() == Op::Arith(Arith::Div)) {
            Some(NO_WORDS)
        } else if term.any(&would_be_read_as_integers) {
            Some("a subtraction of naturals that are all numerals, which would be read as integers")
        } else {
            None
        }
    }
}

/// mypyvy's numerals take their sort from what they are compared with, and are integers if that is only more numerals.
/// That changes a comparison of naturals if it has a subtraction, which no longer stops at zero.
fn would_be_read_as_integers(term: &Term) -> bool {
    let is_comparison = matches!(term.op(), Op::Eq | Op::Less | Op::LessEq);
    if !is_comparison || term.args()[0].sort().kind() != Sort::nat().kind() {
        return false;
    }
    let mut subtracts = false;
    let mut operands = term.args().iter().collect_vec();
    while let Some(operand) = operands.pop() {
        match operand.op() {
            Op::Literal(_) => {}
            Op::Ite => operands.extend(&operand.args()[1..]),
            Op::Arith(op) => {
                subtracts |= *op == Arith::Sub;
                operands.extend(operand.args());
            }
            _ => return false,
        }
    }
    subtracts
}

/// The mypyvy declaration of a sort, unless it is built in.
pub fn sort_declaration(sort: &Sort) -> Option<String> {
    match sort.kind() {
        SortKind::Uninterpreted { finite } => Some(format!("sort {sort}{}", if *finite { " @finite" } else { "" })),
        SortKind::Enumerated(values) => Some(format!("sort {sort} = {{{}}}", values.join(", "))),
        SortKind::Bool | SortKind::Number { .. } => None,
    }
}

pub(super) fn text_of(system: &System) -> Checked<String> {
    let mut writer = Writer::new(system, Pyv, Pyv.style());
    writer.signature()?;
    writer.axioms()?;
    let init = writer.flattened(&system.init);
    writer.assertions(&init, &[])?;
    writer.init(&init)?;
    let hypotheses = system.invariants.iter().map(|invariant| &invariant.property).filter(|property| property.ambient);
    let hypotheses = hypotheses.map(|property| &property.fact.formula).collect_vec();
    for action in &system.actions {
        let action = writer.flattened(action);
        writer.assertions(&action, &hypotheses)?;
        writer.transition(&action)?;
    }
    writer.spell_claims();
    writer.body.push(String::new());
    writer.invariants()?;
    writer.theorems()?;
    for trace in &system.traces {
        writer.trace(trace)?;
    }
    super::write_liveness::write(&mut writer)?;
    Ok(writer.finish(""))
}

/// The guards of an action, and its definitions as equations.
fn constraints(action: &Action) -> impl Iterator<Item = Term> {
    action.conditions().cloned().chain(action.definitions.iter().map(Definition::equation))
}

impl Writer<'_, Pyv> {
    fn signature(&mut self) -> Checked<()> {
        for sort in self.sorts() {
            match sort.kind() {
                SortKind::Number { min: None, max: None, .. } => self.spell_as(Named::Sort, sort.name(), "int"),
                SortKind::Number { min: Some(0), max: None, .. } => self.spell_as(Named::Sort, sort.name(), "nat"),
                SortKind::Number { .. } => return Err(cannot_write(&self.system.init.span, "a range or a bit vector")),
                _ => {
                    let spelt = self.spell_sort(&sort);
                    self.declarations.extend(sort_declaration(&spelt));
                }
            }
        }
        for (name, symbol) in self.spell_symbols() {
            self.declare(&name, symbol);
        }
        self.definitions(|writer, symbol, params, body| {
            let states = if symbol.is_mutable() { "" } else { "zerostate " };
            let name = writer.spelling(Named::Symbol, symbol.name());
            format!("{states}definition {name}({}) = {body}", params.join(", "))
        })
    }

    fn declare(&mut self, name: &str, symbol: &Symbol) {
        let head = applied(name, &symbol.domain().iter().map(|sort| self.sort(sort)).collect_vec());
        let mutability = if symbol.is_mutable() { "mutable" } else { "immutable" };
        let sort = self.sort(symbol.sort());
        self.declarations.push(if symbol.sort().is_bool() {
            format!("{mutability} relation {head}")
        } else if symbol.domain().is_empty() {
            format!("{mutability} constant {head}: {sort}")
        } else {
            format!("{mutability} function {head}: {sort}")
        });
    }

    /// Declares a new symbol with the sorts of `like`, which may have any meaning.
    fn auxiliary(&mut self, like: &Symbol, kind: SymbolKind) -> Symbol {
        let name = self.spell(Named::Auxiliary, &format!("any_{}", like.user_name()));
        let symbol = like.renamed(&name, kind);
        self.declare(&name, &symbol);
        symbol
    }

    /// `term` in one state, with an immutable auxiliary symbol for each that passes `is_free`.
    fn in_one_state(
        &mut self,
        term: &Term,
        auxiliaries: &mut OrderedMap<Symbol, Symbol>,
        is_free: impl Fn(&Symbol) -> bool,
    ) -> Term {
        term.map_symbols(&mut |symbol| {
            if !is_free(symbol) {
                return symbol.at(0);
            }
            auxiliaries.entry(symbol.clone()).or_insert_with(|| self.auxiliary(symbol, SymbolKind::Rigid)).clone()
        })
    }

    fn init(&mut self, init: &Action) -> Checked<()> {
        let mut auxiliaries = OrderedMap::default();
        let is_earlier = |symbol: &Symbol| {
            symbol.kind() == SymbolKind::Local || (symbol.time() == 0 && init.modifies.contains(symbol))
        };
        for condition in constraints(init) {
            let condition = self.in_one_state(&self.derived.apply(&condition), &mut auxiliaries, is_earlier);
            self.body.push(format!("init {}", self.formula(&init.span, &condition)?));
        }
        Ok(())
    }

    /// mypyvy has no assertions, so each becomes the theorem that it follows from `invariants` and what precedes it.
    fn assertions(&mut self, action: &Action, invariants: &[&Term]) -> Checked<()> {
        let lemmas = self.system.theorems.iter().map(|theorem| &theorem.property).filter(|property| property.ambient);
        let given = lemmas.map(|property| &property.fact.formula).chain(invariants.iter().copied()).collect_vec();
        let mut auxiliaries = OrderedMap::default();
        let is_free = |symbol: &Symbol| symbol.kind() == SymbolKind::Local || symbol.time() > 0;
        for (index, assertion) in action.assertions.iter().enumerate() {
            let guards = action.conditions().take(assertion.guards_before);
            let earlier = action.assertions[..index].iter().map(|earlier| &earlier.claim);
            let premise = Term::and(given.iter().copied().chain(guards).chain(earlier).cloned());
            let claim = self.in_one_state(&premise.implies(&assertion.claim), &mut auxiliaries, is_free);
            let name = self.spell(Named::Claim, &assertion.name);
            self.body.push(format!("theorem [{name}] {}", self.formula(&assertion.span, &claim)?));
        }
        Ok(())
    }

    fn transition(&mut self, action: &Action) -> Checked<()> {
        let name = self.spell(Named::Action, &action.name);
        let (constants, functions): (Vec<_>, Vec<_>) =
            locals_of(action).into_iter().partition(|local| local.domain().is_empty());
        let mut formula = Term::and(constraints(action));
        let mut modifies = action.modifies.clone();
        // A parameter cannot be a function, so a free function is the new value of a symbol that nothing else reads.
        for local in &functions {
            let scratch = self.auxiliary(local, SymbolKind::Mutable);
            formula = formula.map_symbols(&mut |symbol| if symbol == local { scratch.at(1) } else { symbol.clone() });
            modifies.insert(scratch);
        }
        let global_names = self.taken.clone();
        let mut params = Vec::new();
        for local in &constants {
            let spelling = self.spell(Named::Local, local.name());
            params.push(self.head(&spelling, local));
        }
        let mut parts = Vec::new();
        for part in formula.conjuncts() {
            parts.push(format!("({})", self.text_over(&action.span, &[], &part)?.1));
        }
        for symbol in modifies.iter().filter(|symbol| !formula.mentions(|used| *used == symbol.at(1))) {
            parts.push(self.any_new_value(symbol));
        }
        if parts.is_empty() {
            parts.push("true".to_owned());
        }
        let modifies = modifies.iter().map(|symbol| self.spelling(Named::Symbol, symbol.name())).join(", ");
        let clause = if modifies.is_empty() { " =".to_owned() } else { format!("\n  modifies {modifies}") };
        self.body.push(format!("\ntransition {name}({}){clause}\n  & {}", params.join(", "), parts.join("\n  & ")));
        // Names are global here, so a later auxiliary symbol must not take a parameter's; a later parameter may.
        self.taken.retain(|name| global_names.contains(name) || name.starts_with("any_"));
        Ok(())
    }

    /// A true formula that mentions the new value, since mypyvy demands that of whatever is modified.
    fn any_new_value(&self, symbol: &Symbol) -> String {
        let names = placeholder_names(symbol);
        let value = self.app(&symbol.at(1), &names);
        if names.is_empty() {
            return format!("{value} = {value}");
        }
        format!("(forall {}. {value} = {value})", self.typed(&names, symbol.domain()).join(", "))
    }

    fn using<'n>(&self, names: impl IntoIterator<Item = &'n String>) -> String {
        let names = names.into_iter().map(|name| self.spelling(Named::Claim, name)).join(", ");
        if names.is_empty() { names } else { format!(" using {names}") }
    }

    fn invariants(&mut self) -> Checked<()> {
        let system = self.system;
        // mypyvy assumes a theorem only where it is told to.
        let lemmas = system.theorems.iter().map(|theorem| &theorem.property).filter(|property| property.ambient);
        let lemmas = lemmas.map(|property| &property.fact.name).collect_vec();
        let mut layer = 0;
        for invariant in system.invariants.iter().sorted_by_key(|invariant| invariant.layer) {
            let property = &invariant.property;
            if invariant.layer != layer {
                layer = invariant.layer;
                self.body.push(format!("layer {}", self.spelling(Named::Claim, &system.layers[layer])));
            }
            if !property.ambient {
                return Err(cannot_write(&property.fact.span, "an explicit invariant"));
            }
            let keyword = if invariant.safety { "safety" } else { "invariant" };
            let using = self.using(lemmas.iter().copied().chain(&property.uses).unique());
            self.body.push(self.claim(keyword, &property.fact, &property.fact.formula)? + &using);
        }
        Ok(())
    }

    fn theorems(&mut self) -> Checked<()> {
        for theorem in &self.system.theorems {
            let property = &theorem.property;
            let keyword = if theorem.states == 2 { "twostate theorem" } else { "theorem" };
            self.body.push(self.claim(keyword, &property.fact, &property.fact.formula)? + &self.using(&property.uses));
        }
        Ok(())
    }

    fn trace(&mut self, trace: &TraceQuery) -> Checked<()> {
        let mut params = OrderedSet::default();
        let mut lines = vec![if trace.from_init { "assert init" } else { "assert true" }.to_owned()];
        for step in &trace.steps {
            lines.push(match step {
                TraceStep::Assert(formula) => format!("assert {}", self.trace_term(&trace.span, formula, &mut params)?),
                TraceStep::Any => "any transition".to_owned(),
                TraceStep::Fire(calls) => {
                    let calls = calls.iter().map(|call| self.trace_call(&trace.span, call, &mut params));
                    calls.collect::<Checked<Vec<_>>>()?.join(" | ")
                }
            });
        }
        let keyword = match (trace.is_theorem, trace.sat) {
            (true, _) => "theorem unsat",
            (false, true) => "sat",
            (false, false) => "unsat",
        };
        let label = format!("[{}]", self.spell(Named::Claim, &trace.name));
        let params = params.iter().map(|param| self.head(&self.spelling(Named::Symbol, param.name()), param));
        let head = applied(&label, &params.collect_vec());
        self.body.push(format!("\n{keyword} trace {head} {{\n  {}\n}}{}", lines.join("\n  "), self.using(&trace.uses)));
        Ok(())
    }

    fn trace_call(&mut self, span: &Span, call: &TraceCall, params: &mut OrderedSet<Symbol>) -> Checked<String> {
        let mut args = Vec::new();
        for arg in &call.args {
            args.push(match arg {
                Some(term) => self.trace_term(span, term, params)?,
                None => "*".to_owned(),
            });
        }
        Ok(applied(&self.spelling(Named::Action, &self.system.actions[call.action].name), &args))
    }

    /// Adds to `params` the symbols of `term` that are the trace's own.
    fn trace_term(&mut self, span: &Span, term: &Term, params: &mut OrderedSet<Symbol>) -> Checked<String> {
        for symbol in term.symbols() {
            if !self.system.symbols.contains(&symbol.at(0)) && params.insert(symbol.clone()) {
                self.spell(Named::Symbol, symbol.name());
            }
        }
        self.formula(span, term)
    }
}
