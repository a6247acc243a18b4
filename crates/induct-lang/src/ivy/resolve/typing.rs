//! The meaning of Ivy's expressions: names in scope, overloading and method notation.

use induct_logic::{Diagnostic, Sort, Span, Symbol, SymbolKind, Term, Var};
use itertools::Itertools;

use super::declarer::Declarer;
use super::scope::{
    Meaning, Param, ScopeId, ancestors, join, last_segment, map_subscripts, split_first, split_last, split_stem,
};
use super::temporal::{self, Bound, Tense};
use crate::ivy::library::SortQuestion;
use crate::ivy::operators::{apply_overloaded, exists_at_every_sort, holds_variant, is_operator, operation};
use crate::ivy::parse::expressions::is_variable;
use crate::ivy::parse::syntax::Head;
use crate::ivy::program::{Procedure, Step};
use crate::syntax::expr::{Expr, ExprKind};
use crate::syntax::name::Name;
use crate::typing::elaborate::{Elaborate, Operator, is_numeral};
use crate::typing::inference::{Draft, Inference, Slot};
use crate::{Checked, unknown_name};

/// Whether the language gives the word its meaning, and no declaration does.
fn is_fixed_word(text: &str) -> bool {
    is_numeral(text) || SortQuestion::named(text).is_some() || ["true", "false", "cast"].contains(&text)
}

/// Calls that an expression makes, which run before the statement that holds it.
#[derive(Default)]
pub(crate) struct Hoisted {
    pub locals: Vec<Symbol>,
    pub steps: Vec<Step>,
}

/// What a dotted name and its arguments come to. A call waits to learn where its results go.
pub(crate) enum Reference {
    Value(Draft),
    Call { span: Span, action: String, args: Vec<Draft>, is_method: bool },
}

pub(crate) struct Typer<'t> {
    pub declarer: &'t mut Declarer,
    pub scope: ScopeId,
    pub inference: Inference,
    /// What the enclosing objects' parameters stand for.
    pub object_args: Vec<(Param, Term)>,
    /// Parameters, locals and a proof's own symbols, innermost last, each with the arguments that it always takes.
    pub locals: Vec<(String, Symbol, Vec<Term>)>,
    /// A schema's own sorts.
    pub local_sorts: Vec<(String, Sort)>,
    /// Names that stand for terms: the parameters of an initialiser, and the placeholders of an update rule.
    pub terms: Vec<(String, Term)>,
    /// The arguments of the macro or formula schema being expanded.
    pub renames: Vec<(String, String)>,
    /// Set inside an action, where alone calls are allowed.
    pub hoisted: Option<Hoisted>,
    /// The variables over which an initialiser runs for all instances at once.
    pub instances: Vec<Var>,
    pub tense: Tense,
    /// Set in the script of a temporal property, where alone a temporal claim may be cited.
    pub cites_temporal_claims: bool,
    /// The terms that tactics have been given, each with its place.
    pub given_terms: Vec<(Span, Term)>,
    is_old: bool,
}

impl<'t> Typer<'t> {
    /// A typer in which the enclosing objects' parameters are free variables.
    pub fn new(declarer: &'t mut Declarer, scope: ScopeId) -> Checked<Self> {
        let mut object_args = Vec::new();
        for param in declarer.scopes.taken_params(scope) {
            let (name, sort) = declarer.object_param(param)?;
            // No input can spell the name, so it is never captured.
            let var = Var::new(format!("{}#{}", name.to_uppercase(), object_args.len()), &sort);
            object_args.push((param, Term::var(&var)));
        }
        let mut typer = Self {
            declarer,
            scope,
            inference: Inference::default(),
            object_args,
            locals: Vec::new(),
            local_sorts: Vec::new(),
            terms: Vec::new(),
            renames: Vec::new(),
            hoisted: None,
            instances: Vec::new(),
            tense: Tense::Present,
            cites_temporal_claims: false,
            given_terms: Vec::new(),
            is_old: false,
        };
        typer.reset();
        Ok(typer)
    }

    /// A typer for the body of `procedure`, whose first parameters are those of the enclosing objects.
    pub fn in_procedure(declarer: &'t mut Declarer, scope: ScopeId, procedure: &Procedure) -> Checked<Self> {
        let mut typer = Self::new(declarer, scope)?;
        let own = procedure.params.iter().skip(typer.object_args.len()).chain(&procedure.returns);
        typer.locals = own.map(|local| (local.user_name().to_owned(), local.clone(), Vec::new())).collect();
        for ((_, arg), param) in typer.object_args.iter_mut().zip(&procedure.params) {
            *arg = param.of(&[]);
        }
        Ok(typer)
    }

    /// Forgets the free variables of the last formula.
    pub fn reset(&mut self) {
        self.inference = Inference::recording_in(&self.declarer.resolutions);
        self.inference.default = self.declarer.program.version.default_sort();
    }

    pub fn object_vars(&self) -> Vec<Var> {
        self.object_args.iter().filter_map(|(_, arg)| arg.as_var().cloned()).collect()
    }

    /// One whole formula, with its free variables left free.
    pub fn whole_formula(&mut self, expr: &Expr) -> Checked<Term> {
        self.reset();
        let draft = self.formula(expr)?;
        self.inference.finish(draft)
    }

    pub fn declared_sort(&mut self, sort: Option<&Name>, owner: &Name) -> Checked<Sort> {
        match sort {
            Some(sort) => self.sort_named(sort),
            None => (self.declarer.program.version.default_sort())
                .ok_or_else(|| Diagnostic::error(&owner.span, format!("`{}` needs a sort", owner.text))),
        }
    }

    /// The sorts of the parameters and of the result.
    pub fn signature(&mut self, head: &Head) -> Checked<(Vec<Sort>, Sort)> {
        let domain =
            head.params.iter().map(|param| self.declared_sort(param.sort.as_ref(), &param.name)).try_collect()?;
        Ok((domain, self.declared_sort(head.sort.as_ref(), &head.name)?))
    }

    pub fn renamed(&self, name: &str) -> String {
        let name = map_subscripts(name, |inner| self.renamed(inner));
        let (stem, rest) = split_stem(&name);
        let actual = self.renames.iter().find(|(formal, _)| formal == stem);
        actual.map_or_else(|| name.clone(), |(_, actual)| format!("{actual}{rest}"))
    }

    pub fn full_name(&self, name: &str) -> String {
        self.declarer.scopes.full_name(self.scope, &self.renamed(name))
    }

    fn object_arg(&mut self, param: Param, span: &Span) -> Checked<Draft> {
        let arg = self.object_args.iter().find(|(known, _)| *known == param).map(|(_, arg)| arg.clone());
        let arg =
            arg.ok_or_else(|| Diagnostic::error(span, "what is common to all instances cannot use one instance"))?;
        // An action may assign its object's parameter, as it may any other.
        Ok(self.inference.ready(span, arg.map_symbols(&mut |symbol| symbol.at(self.is_old.into()))))
    }

    fn apply_symbol(&mut self, name: &Name, symbol: &Symbol, args: &mut Vec<Draft>, is_last: bool) -> Checked<Draft> {
        let taken = if is_last { args.len() } else { args.len().min(symbol.domain().len()) };
        let symbol = symbol.at(self.is_old.into());
        self.inference.apply(name, &name.span, symbol, args.drain(..taken).collect())
    }

    /// Resolves a dotted name. Its longest prefix that names something takes the first arguments, and each part after
    /// that is a member of what came before.
    pub fn reference(&mut self, name: &Name, args: &[Expr], span: &Span) -> Checked<Reference> {
        let text = self.renamed(&name.text);
        let was_old = std::mem::take(&mut self.is_old);
        let args = self.exprs(args);
        self.is_old = was_old;
        let mut args = args?;
        if name.span.is_built_in() && is_fixed_word(&name.text) {
            // No alias, parameter or witness of the program's may capture it, or the library would promise something else.
            let value = self.declarer.values.get(&name.text).filter(|_| is_numeral(&name.text)).cloned();
            return Ok(Reference::Value(match value {
                Some(value) if args.is_empty() => self.enumerated(value, &name.text, span),
                _ => self.built_in(&name.text, name, args)?,
            }));
        }
        let (first, rest) = split_first(&text);
        let first_name = Name::new(first, span);
        let first_usage = name.span_of(0..name.text.len().saturating_sub(rest.len()));
        let local = self.locals.iter().rev().find(|(local, ..)| local == first).cloned();
        let value = if let Some(variable) = self.inference.bound_variable(&first_name) {
            variable
        } else if let Some((_, symbol, leading)) = local {
            args.splice(0..0, leading.into_iter().map(|arg| self.inference.ready(span, arg)).collect_vec());
            let applied = self.apply_symbol(&first_name, &symbol, &mut args, rest.is_empty())?;
            applied.resolving(&first_usage, self.declarer.place_of(symbol.name()))
        } else if let Some((_, term)) = self.terms.iter().rev().find(|(known, _)| known == first).cloned() {
            self.inference.ready(span, term)
        } else if is_variable(first) {
            self.inference.free_variable(&first_name)
        } else {
            let (base, rest) = match self.declarer.scopes.resolve(self.scope, &text) {
                Meaning::Param(param, rest) => {
                    let value = self.object_arg(param, span)?;
                    let binder = &self.declarer.scopes.all[param.scope].params[param.index];
                    (Reference::Value(value.resolving(&first_usage, Some(&binder.name.span))), rest)
                }
                Meaning::Global(full, supplied) => {
                    let (base, rest) = self.global(&full, &supplied, &Name::new(&text, span), &mut args)?;
                    let usage = name.span_of(0..name.text.len().saturating_sub(rest.len()));
                    (self.resolved(base, &usage, full.strip_suffix(&rest).unwrap_or(&full)), rest)
                }
            };
            return self.members(base, name, &rest, args, span);
        };
        self.members(Reference::Value(value), name, rest, args, span)
    }

    /// Records that the name at `usage` stands for the declaration of `full`.
    fn resolved(&self, reference: Reference, usage: &Span, full: &str) -> Reference {
        if let Reference::Value(draft) = reference {
            return Reference::Value(draft.resolving(usage, self.declarer.place_of(full)));
        }
        if let Some(procedure) = self.declarer.program.actions.get(full) {
            self.declarer.resolutions.record(usage, &procedure.span, None);
        }
        reference
    }

    fn global(
        &mut self,
        full: &str,
        supplied: &[Param],
        name: &Name,
        args: &mut Vec<Draft>,
    ) -> Checked<(Reference, String)> {
        let span = &name.span;
        let program = &self.declarer.program;
        let is_known = |prefix: &&str| {
            program.symbols.contains_key(*prefix)
                || program.actions.contains_key(*prefix)
                || self.declarer.values.contains_key(*prefix)
        };
        let Some(prefix) = ancestors(full).find(is_known) else {
            return Ok((Reference::Value(self.built_in(full, name, std::mem::take(args))?), String::new()));
        };
        let rest = full[prefix.len()..].to_owned();
        if let Some(value) = self.declarer.values.get(prefix).cloned() {
            return Ok((Reference::Value(self.enumerated(value, last_segment(prefix), span)), rest));
        }
        let unused = self.declarer.scopes.unused_params.get(prefix).copied().unwrap_or(0);
        // In `common` there is no instance to supply, so the text must give one.
        let given =
            supplied.iter().skip(unused).filter_map(|param| self.object_args.iter().find(|(known, _)| known == param));
        let leading = given.map(|(_, arg)| self.inference.ready(span, arg.clone())).collect_vec();
        args.splice(0..0, leading);
        let reference = match self.declarer.program.symbols.get(prefix).cloned() {
            Some(symbol) => {
                Reference::Value(self.apply_symbol(&Name::new(prefix, span), &symbol, args, rest.is_empty())?)
            }
            None => self.pending_call(prefix, args, rest.is_empty(), false, span),
        };
        Ok((reference, rest))
    }

    /// In `type t = {0, 1}`, the values do not hide the numerals of other sorts.
    fn enumerated(&mut self, value: Term, text: &str, span: &Span) -> Draft {
        if !exists_at_every_sort(text) {
            return self.inference.ready(span, value);
        }
        let text = text.to_owned();
        Draft::new(span, self.inference.preferring(value.sort().clone()), Vec::new(), move |args, sort| {
            if sort == value.sort() { value } else { apply_overloaded(&text, args, sort) }
        })
    }

    fn pending_call(
        &self,
        action: &str,
        args: &mut Vec<Draft>,
        is_last: bool,
        is_method: bool,
        span: &Span,
    ) -> Reference {
        let wanted = self.declarer.program.actions.get(action).map_or(0, |procedure| procedure.params.len());
        let taken = if is_last { args.len() } else { args.len().min(wanted) };
        Reference::Call {
            span: span.clone(),
            action: action.to_owned(),
            args: args.drain(..taken).collect(),
            is_method,
        }
    }

    /// Numerals, and operators and bit operations used by name.
    fn built_in(&mut self, text: &str, name: &Name, args: Vec<Draft>) -> Checked<Draft> {
        let span = &name.span;
        let owned = text.to_owned();
        if let (Some(question), [subject]) = (SortQuestion::named(text), &args[..])
            && span.is_built_in()
        {
            let subject = self.inference.sort(subject.sort);
            let answer = subject.is_some_and(|sort| question.answer(&self.declarer.program, sort));
            return Ok(self.inference.ready(span, Term::bool(answer)));
        }
        if let Some(build) = temporal::monitor_name(self.tense, text, args.len()) {
            return Ok(Draft::new(span, self.inference.known(&Sort::BOOL), args, move |args, _| build(&args)));
        }
        let mut sort = self.inference.open();
        match (text, args.len()) {
            ("true" | "false", 0) => return Ok(self.inference.ready(span, Term::bool(text == "true"))),
            (_, 0) if is_numeral(text) => {}
            (_, 1) if text == "cast" || text.starts_with("bfe[") => {}
            ("concat", 2..) => {}
            ("bvnot", 1) | ("bvand" | "bvor", 2) => args.iter().try_for_each(|arg| self.inference.unify(arg, sort))?,
            (_, 2) if is_operator(text) && text != "*>" => {
                args.iter().try_for_each(|arg| self.inference.unify(arg, sort))?;
                if text.starts_with(['<', '>', '=']) {
                    sort = self.inference.known(&Sort::BOOL);
                }
                let version = self.declarer.program.version;
                return Ok(Draft::new(span, sort, args, move |args, _| operation(version, &owned, &args[0], &args[1])));
            }
            _ => {
                if let Some(failure) = self.declarer.failure_of(text) {
                    return Err(failure);
                }
                let program = &self.declarer.program;
                let scopes = self
                    .declarer
                    .scopes
                    .outwards(self.scope)
                    .map(|(_, scope)| format!("{}.", scope.path))
                    .collect_vec();
                let globals = program.symbols.keys().chain(program.actions.keys()).chain(self.declarer.values.keys());
                let relative =
                    globals.map(|full| scopes.iter().find_map(|path| full.strip_prefix(path)).unwrap_or(full));
                let known = relative.chain(self.locals.iter().map(|(local, ..)| local.as_str()));
                return Err(unknown_name("symbol", &name.text, span, known));
            }
        }
        Ok(Draft::new(span, sort, args, move |args, sort| apply_overloaded(&owned, args, sort)))
    }

    /// `base.member(args)` is `sort.member(base, args)`, or the same in the object that declares the sort. `rest` is
    /// the members, each after a dot, with which the `written` name ends.
    fn members(
        &mut self,
        mut base: Reference,
        written: &Name,
        mut rest: &str,
        mut args: Vec<Draft>,
        span: &Span,
    ) -> Checked<Reference> {
        while let Some(tail) = rest.strip_prefix('.') {
            let member;
            (member, rest) = split_first(tail);
            let value = self.value(base)?;
            let unknown =
                || Diagnostic::error(span, format!("the sort of what comes before `.{member}` is not known here"));
            let sort = self.inference.sort(value.sort).ok_or_else(unknown)?.name().to_owned();
            let program = &self.declarer.program;
            let candidates = [join(&sort, member), join(split_last(&sort).map_or("", |(object, _)| object), member)];
            let found = candidates
                .iter()
                .find(|full| program.symbols.contains_key(*full) || program.actions.contains_key(*full));
            let full =
                found.ok_or_else(|| Diagnostic::error(span, format!("sort `{sort}` has no member `{member}`")))?;
            let end = written.text.len().saturating_sub(rest.len());
            let usage = written.span_of(end.saturating_sub(member.len())..end);
            // A constant of the sort, as in `n.max`, does not take the receiver.
            if program.symbols.get(full).is_none_or(|symbol| !symbol.domain().is_empty()) {
                args.insert(program.actions.get(full).map_or(0, |procedure| procedure.receiver).min(args.len()), value);
            }
            base = match program.symbols.get(full).cloned() {
                Some(symbol) => {
                    let was_old = std::mem::take(&mut self.is_old);
                    let applied = self.apply_symbol(&Name::new(full, span), &symbol, &mut args, rest.is_empty());
                    self.is_old = was_old;
                    Reference::Value(applied?)
                }
                None => self.pending_call(full, &mut args, rest.is_empty(), true, span),
            };
            base = self.resolved(base, &usage, full);
        }
        if args.is_empty() { Ok(base) } else { Err(Diagnostic::error(span, "this takes no arguments")) }
    }

    /// A name or a method call as a reference, and anything else as a value.
    pub fn reference_to(&mut self, expr: &Expr) -> Checked<Reference> {
        match &expr.kind {
            ExprKind::Apply(name, args) => self.reference(name, args, &expr.span),
            ExprKind::Method(base, member, args) => {
                let base = self.reference_to(base)?;
                let args = self.exprs(args)?;
                self.members(base, member, &format!(".{}", member.text), args, &expr.span)
            }
            _ => self.expr(expr).map(Reference::Value),
        }
    }

    pub fn new_local(&mut self, name: &str, domain: Vec<Sort>, sort: Sort) -> Symbol {
        Symbol::new(self.declarer.unique(name), SymbolKind::Local, domain, sort)
    }

    /// A local that the text declares.
    pub fn declare_local(&mut self, name: &Name, domain: Vec<Sort>, sort: Sort) -> Symbol {
        let local = self.new_local(&name.text, domain, sort);
        self.declarer.value_places.insert(local.name().to_owned(), name.span.clone());
        local
    }
}

impl Elaborate for Typer<'_> {
    fn inference(&mut self) -> &mut Inference {
        &mut self.inference
    }

    fn sort_named(&mut self, name: &Name) -> Checked<Sort> {
        match self.local_sorts.iter().rev().find(|(local, _)| *local == name.text) {
            Some((_, sort)) => Ok(sort.clone()),
            None => self.declarer.sort(self.scope, &Name::new(self.renamed(&name.text), &name.span)),
        }
    }

    fn operator(&mut self, sign: &'static str, _: Slot) -> Operator {
        let version = self.declarer.program.version;
        Box::new(move |left, right| operation(version, sign, left, right))
    }

    fn peculiar(&mut self, expr: &Expr) -> Checked<Draft> {
        let bool = self.inference.known(&Sort::BOOL);
        match &expr.kind {
            ExprKind::Apply(..) | ExprKind::Method(..) => {
                let reference = self.reference_to(expr)?;
                self.value(reference)
            }
            ExprKind::Old(inner) if self.hoisted.is_some() && matches!(inner.kind, ExprKind::Apply(..)) => {
                self.is_old = true;
                let draft = self.expr(inner);
                self.is_old = false;
                draft
            }
            ExprKind::Old(_) => Err(Diagnostic::error(&expr.span, "`old` applies to a symbol, inside an action")),
            ExprKind::Infix("*>", sides) => {
                let sides = self.exprs(&sides[..])?;
                Ok(Draft::new(&expr.span, bool, sides, |sides, _| holds_variant(sides[0].clone(), sides[1].clone())))
            }
            ExprKind::Isa(inner, sort) => {
                let inner = self.expr(inner)?;
                let part = Var::new("V#", &self.sort_named(sort)?);
                Ok(Draft::new(&expr.span, bool, vec![inner], move |whole, _| {
                    Term::exists(std::slice::from_ref(&part), holds_variant(whole[0].clone(), Term::var(&part)))
                }))
            }
            ExprKind::Temporal(word, operands) => temporal::operation(self, self.tense, &expr.span, word, operands),
            ExprKind::NamedBinder(name, binders, body, args) => {
                let tag = self.declarer.unique("");
                temporal::bound(self, self.tense, &expr.span, Bound { name, binders, body, args }, tag)
            }
            _ => Err(Diagnostic::error(&expr.span, "this is not an Ivy expression")),
        }
    }
}
