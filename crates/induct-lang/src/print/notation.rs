//! Formulas as text in the user's own language.

use induct_logic::{Notation, Printer, Sort, Symbol, System, Term, Value, Var};

/// What the languages spell differently.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub not: &'static str,
    /// What joins the parts of a dotted name.
    pub separator: &'static str,
    /// A conditional term, from its condition and its two branches.
    pub ite: fn(&str, &str, &str) -> String,
}

pub(crate) struct Surface<'s> {
    pub style: Style,
    pub system: &'s System,
}

fn is_infix(symbol: &Symbol) -> bool {
    symbol.is_overloaded() && !symbol.user_name().starts_with(|first: char| first.is_alphanumeric() || first == '"')
}

impl Surface<'_> {
    /// `symbol` at `args`, given what it and its sort are called.
    fn applied(&self, symbol: &Symbol, name: &str, sort: &str, args: &[String]) -> String {
        let name = name.replace('.', self.style.separator);
        let prime = if symbol.time() > 0 { "'" } else { "" };
        match args {
            [left, right] if is_infix(symbol) => format!("({} {name} {})", enclosed(left), enclosed(right)),
            [] if symbol.is_overloaded() => format!("({name}:{sort})"),
            [] => format!("{name}{prime}"),
            _ => format!("{name}{prime}({})", args.join(", ")),
        }
    }
}

impl Notation for Surface<'_> {
    fn not(&self) -> &str {
        self.style.not
    }

    fn binder(&self, declarations: &str) -> String {
        // Before a dot, Ivy takes only one word for a sort.
        if declarations.contains('.') { format!("({declarations})") } else { format!("{declarations}.") }
    }

    fn var(&self, var: &Var) -> String {
        let name: String = var.name().chars().filter(|c| c.is_ascii_alphanumeric() || *c == '_').collect();
        let name = name.to_ascii_uppercase();
        if name.starts_with(char::is_alphabetic) { name } else { format!("V{name}") }
    }

    fn is_reserved(&self, name: &str) -> bool {
        self.system.symbols.iter().any(|symbol| symbol.name() == name)
    }

    fn app(&self, symbol: &Symbol, args: &[String]) -> String {
        self.applied(symbol, symbol.user_name(), symbol.sort().name(), args)
    }

    fn literal(&self, sort: &Sort, value: Value) -> String {
        if value < 0 { format!("(0 - {})", value.unsigned_abs()) } else { sort.show(value) }
    }

    fn ite(&self, condition: &str, then: &str, otherwise: &str) -> String {
        (self.style.ite)(condition, then, otherwise)
    }
}

/// The notation inside the proof of a liveness claim.
pub(crate) struct InProof<'s> {
    pub surface: Surface<'s>,
    /// The object around the claim. Its members go by their short names, which also serve a module's other instances.
    pub scope: &'s str,
    /// The claim's parameters, which keep their names.
    pub params: &'s [Var],
}

impl InProof<'_> {
    /// The names of `vars`, and the text of `term` over them.
    pub fn text_over(&self, vars: &[Var], term: &Term) -> (Vec<String>, String) {
        let (mut names, text) = Printer::with_params(self, &[self.params, vars].concat(), term);
        (names.split_off(self.params.len()), text)
    }

    pub fn typed(&self, name: &str, var: &Var) -> String {
        format!("{name}:{}", self.sort(var.sort()))
    }

    fn short<'n>(&self, name: &'n str) -> &'n str {
        name.strip_prefix(self.scope).and_then(|rest| rest.strip_prefix('.')).unwrap_or(name)
    }
}

impl Notation for InProof<'_> {
    fn not(&self) -> &str {
        self.surface.not()
    }

    fn sort(&self, sort: &Sort) -> String {
        self.short(sort.name()).to_owned()
    }

    fn binder(&self, declarations: &str) -> String {
        self.surface.binder(declarations)
    }

    fn var(&self, var: &Var) -> String {
        if self.params.contains(var) { var.name().to_owned() } else { self.surface.var(var) }
    }

    fn is_reserved(&self, name: &str) -> bool {
        self.surface.is_reserved(name) && self.params.iter().all(|param| param.name() != name)
    }

    fn app(&self, symbol: &Symbol, args: &[String]) -> String {
        self.surface.applied(symbol, self.short(symbol.user_name()), &self.sort(symbol.sort()), args)
    }

    fn literal(&self, sort: &Sort, value: Value) -> String {
        self.short(&self.surface.literal(sort, value)).to_owned()
    }

    fn ite(&self, condition: &str, then: &str, otherwise: &str) -> String {
        self.surface.ite(condition, then, otherwise)
    }
}

fn enclosed(text: &str) -> String {
    if text.contains(' ') { format!("({text})") } else { text.to_owned() }
}

/// A formula as the user would write it. Leading universal variables are left implicit where their sorts can be
/// inferred.
pub(crate) fn formula_text(style: Style, system: &System, formula: &Term) -> String {
    let (vars, body) = formula.strip_forall();
    let is_plain = |symbol: &Symbol| !is_infix(symbol);
    let is_argument = |var: &Var| {
        body.any(&|term| term.head().is_some_and(is_plain) && term.args().iter().any(|arg| arg.as_var() == Some(var)))
    };
    let shown = if vars.iter().all(is_argument) { body } else { formula };
    Printer::print(&Surface { style, system }, shown)
}
