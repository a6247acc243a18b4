//! Unfolds the definitions in an expression, and checks its names, arities and levels as SANY does.
//!
//! An argument is unfolded where it is written and a prime is applied to the result. So a prime reaches through
//! definitions and substitutions, and no name is ever captured.

use std::sync::Arc;

use induct_lang::Resolution;
use induct_logic::{Diagnostic, OrderedMap, Span};
use itertools::Itertools;

use super::library::{Library, UNSUPPORTED, is_standard};
use super::replacement::Replacement;
use super::scope::{Entry, Meaning, Scope, Visibility};
use crate::Checked;
use crate::expr::{Binder, Binding, Call, Expr, Level, Op};
use crate::syntax::tree::{Body, Bound, Kind, Name, Node, Parameter, Segment};

const MAX_NODES: usize = 2_000_000;
const MAX_DEPTH: usize = 900;
const AT: &str = "@";
/// The reader gives these their meaning, so a definition of one would never be used.
const BUILT_IN: &str = "TRUE FALSE BOOLEAN STRING op:lnot op:land op:lor op:implies op:iff op:equiv op:eq op:neq op:in \
    op:notin op:subseteq op:cup op:cap op:setminus op:times op:powerset op:union op:domain op:enabled op:unchanged \
    op:always op:eventually op:prime op:leads_to op:cdot op:plus_arrow";

pub(crate) struct Expander {
    pub library: Library,
    /// By the place of the use.
    pub resolutions: OrderedMap<(String, usize), Resolution>,
    /// What a `.cfg` puts in place of constants and definitions.
    pub(super) replacements: Vec<Replacement>,
    /// The modules that are being unfolded, outermost first.
    pub(super) open_modules: Vec<String>,
    /// Within a standard module, the user's call. Errors are reported there.
    site: Option<Span>,
    binders: u32,
    nodes: usize,
    depth: usize,
}

pub(super) fn unsupported(span: &Span, what: &str, advice: &str) -> Op {
    Op::Unsupported(Arc::new(Diagnostic::unsupported(span, what).help(advice)))
}

/// Adds a name, which must be new: TLA+ lets none hide another.
pub(super) fn declare(scope: &Scope, name: &Name, meaning: Meaning, visibility: Visibility) -> Checked<Scope> {
    if BUILT_IN.split(' ').any(|built_in| built_in == name.text) {
        return Err(Diagnostic::error(&name.span, format!("`{}` is built in, and cannot be defined", name.shown())));
    }
    if let Some(known) = scope.get(&name.text).filter(|known| known.visibility != Visibility::Announced) {
        let error = Diagnostic::error(&name.span, format!("`{}` is already defined", name.shown()));
        return Err(if is_standard(&known.place) {
            error.help("a standard module has it")
        } else {
            error.note(&known.place, "here")
        });
    }
    let mut entry = Entry { visibility, ..Entry::local(&name.text, meaning, &name.span) };
    if visibility == Visibility::Everybody {
        let parameters = scope.entries().filter(|entry| entry.visibility == Visibility::Extenders);
        entry.given = parameters.map(|entry| entry.meaning.clone()).collect();
    }
    Ok(scope.with(entry))
}

/// Adds a parameter. Its name was checked where the operator was defined.
pub(super) fn bind(scope: &Scope, name: &Name, meaning: Meaning) -> Scope {
    scope.with(Entry::local(&name.text, meaning, &name.span))
}

impl Expander {
    pub fn new(library: Library, first_binder: u32) -> Self {
        Self {
            library,
            resolutions: OrderedMap::default(),
            replacements: Vec::new(),
            open_modules: Vec::new(),
            site: None,
            binders: first_binder,
            nodes: 0,
            depth: 0,
        }
    }

    pub fn binder(&mut self, name: &str) -> Binder {
        self.binders += 1;
        Binder { id: self.binders, name: name.into() }
    }

    pub fn expression(&mut self, node: &Node, scope: &Scope) -> Checked<Expr> {
        let span = self.site.clone().unwrap_or_else(|| node.span.clone());
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return Err(Diagnostic::error(&span, format!("the definitions unfold to more than {MAX_NODES} nodes")));
        }
        let too_deep = || Diagnostic::error(&span, format!("the definitions unfold more than {MAX_DEPTH} deep"));
        if self.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        self.depth += 1;
        let result = self.unfold(&node.kind, &span, scope);
        self.depth -= 1;
        result.and_then(|expr| if expr.depth() > MAX_DEPTH { Err(too_deep()) } else { Ok(expr) })
    }

    fn unfold(&mut self, kind: &Kind, span: &Span, scope: &Scope) -> Checked<Expr> {
        let new = |op, args| Expr::new(op, args, span);
        Ok(match kind {
            Kind::Form(op, args) => {
                let args: Vec<Expr> = args.iter().map(|arg| self.expression(arg, scope)).try_collect()?;
                check_levels(op, &args, span)?;
                new(op.clone(), args)
            }
            Kind::Path(segments) => self.path(segments, span, scope)?,
            Kind::Part(segments) => self.part(segments, span, scope),
            Kind::Prime(operand) => self.unprimed(operand, scope)?.primed(),
            Kind::Unchanged(operand) => self.unprimed(operand, scope)?.unchanged(),
            Kind::LeadsTo(cause, effect) => {
                let sides = [self.expression(cause, scope)?, self.expression(effect, scope)?];
                if sides.iter().any(|side| side.level() == Level::Action) {
                    return Err(Diagnostic::error(span, "an action cannot stand beside `~>`"));
                }
                let [cause, effect] = sides;
                new(Op::Always, vec![new(Op::Implies, vec![cause, new(Op::Eventually, vec![effect])])])
            }
            Kind::Subscripted(op, action, subscript) => {
                let action = self.expression(action, scope)?;
                if action.level() == Level::Temporal {
                    return Err(Diagnostic::error(span, "this needs an action, and has a temporal formula"));
                }
                new(op.clone(), vec![action, self.unprimed(subscript, scope)?.unchanged()])
            }
            Kind::Lambda(..) => {
                return Err(Diagnostic::error(span, "`LAMBDA` can only be the argument of an operator"));
            }
            Kind::Bind(binding, bounds, body) => self.binding(*binding, bounds, body, span, scope)?,
            Kind::Except(function, clauses) => {
                let mut function = self.expression(function, scope)?;
                for (path, value) in clauses {
                    function = self.except(function, path, value, span, scope)?;
                }
                function
            }
            Kind::At => {
                scope.value(AT).cloned().ok_or_else(|| Diagnostic::error(span, "`@` is outside an `EXCEPT`"))?
            }
            Kind::Case(arms, other) => {
                let parts = arms.iter().flat_map(|(condition, result)| [condition, result]);
                let mut args: Vec<Expr> = parts.map(|part| self.expression(part, scope)).try_collect()?;
                if let Some(other) = other {
                    args.push(new(Op::Or, args.iter().step_by(2).cloned().collect()).negated());
                    args.push(self.expression(other, scope)?);
                }
                new(Op::Case, args)
            }
            Kind::Let(units, body) => {
                let inside = self.local_definitions(units, scope)?;
                self.expression(body, &inside)?
            }
            Kind::Label(_, body) => self.expression(body, scope)?,
            Kind::Sequent(premise, conclusion) => {
                new(Op::Implies, vec![self.expression(premise, scope)?, self.expression(conclusion, scope)?])
            }
            Kind::New(parameter, _, body) if parameter.arity > 0 => {
                let op = unsupported(span, "a `NEW` operator", "declare it as a constant");
                self.with_opaque(parameter, op, body, scope)?
            }
            Kind::NewOfHigherLevel(parameter, body) => {
                let op = unsupported(span, "a `NEW` name that is no constant", "declare or define it in the module");
                self.with_opaque(parameter, op, body, scope)?
            }
            Kind::New(parameter, set, body) => {
                let bound = Bound { names: vec![parameter.name.clone()], is_tuple: false, set: set.clone() };
                self.binding(Binding::Forall, &[bound], body, span, scope)?
            }
            Kind::Unsupported(what, advice) => new(unsupported(span, what, advice), Vec::new()),
        })
    }

    fn with_opaque(&mut self, parameter: &Parameter, op: Op, body: &Node, scope: &Scope) -> Checked<Expr> {
        let inside = declare(scope, &parameter.name, Meaning::Primitive(op, parameter.arity), Visibility::Nobody)?;
        self.expression(body, &inside)
    }

    fn unprimed(&mut self, node: &Node, scope: &Scope) -> Checked<Expr> {
        let expr = self.expression(node, scope)?;
        if expr.level() > Level::State {
            return Err(Diagnostic::error(&node.span, "this has a prime or is temporal, so it cannot be primed"));
        }
        // `@` stands for an expression, which a prime would reach. Here it is a bound variable, which none does.
        let mut has_old_value = false;
        if !expr.is_closed() {
            expr.visit(&mut |part| {
                has_old_value |= matches!(part.op(), Op::Bound(it) if *it.name == *AT && expr.uses(it))
            });
        }
        if has_old_value {
            let op = unsupported(&node.span, "`@` under a prime", "write the application of the function out");
            return Ok(Expr::new(op, vec![expr], &node.span));
        }
        Ok(expr)
    }

    /// `[f EXCEPT ![a][b] = e]` is `[f EXCEPT ![a] = [@ EXCEPT ![b] = e]]`.
    fn except(&mut self, function: Expr, path: &[Node], value: &Node, span: &Span, scope: &Scope) -> Checked<Expr> {
        let Some((first, rest)) = path.split_first() else {
            let at = Name { text: AT.to_owned(), span: span.clone() };
            return self.expression(value, &bind(scope, &at, Meaning::Value(function)));
        };
        let argument = self.expression(first, scope)?;
        let old = self.binder(AT);
        let new = self.except(Expr::new(Op::Bound(old.clone()), Vec::new(), span), rest, value, span, scope)?;
        Ok(Expr::new(Op::Except(old), vec![function, argument, new], span))
    }

    /// Quantifiers nest. A function or an image over several sets is one over their product.
    fn binding(
        &mut self,
        binding: Binding,
        bounds: &[Bound],
        body: &Node,
        span: &Span,
        scope: &Scope,
    ) -> Checked<Expr> {
        let new = |op, args| Expr::new(op, args, span);
        let item = |tuple: &Expr, index: usize| {
            new(Op::Apply, vec![tuple.clone(), new(Op::Number(index as i64 + 1), Vec::new())])
        };
        let mut patterns: Vec<(&[Name], bool, Expr)> = Vec::new();
        for bound in bounds {
            let set = match &bound.set {
                Some(set) => self.expression(set, scope)?,
                None => new(Op::Anything, Vec::new()),
            };
            let size = if bound.is_tuple { bound.names.len().max(1) } else { 1 };
            patterns.extend(bound.names.chunks(size).map(|names| (names, bound.is_tuple, set.clone())));
        }
        let is_joint = patterns.len() > 1 && matches!(binding, Binding::Function | Binding::Image);
        let joint = self.binder("t");
        let mut inside = scope.clone();
        let mut levels = Vec::new();
        let mut are_tuples = Vec::new();
        for (position, (names, is_tuple, set)) in patterns.iter().enumerate() {
            let binder = self.binder(&names.iter().map(|name| &name.text).join("_"));
            let own = new(Op::Bound(binder.clone()), Vec::new());
            let value = if is_joint { item(&new(Op::Bound(joint.clone()), Vec::new()), position) } else { own.clone() };
            for (index, name) in names.iter().enumerate() {
                let part = if *is_tuple { item(&value, index) } else { value.clone() };
                inside = declare(&inside, name, Meaning::Value(part), Visibility::Nobody)?;
            }
            // A pattern matches only the tuples of its length.
            let is_match = |value: &Expr| {
                let items = (0..names.len()).map(|index| item(value, index)).collect();
                new(Op::Equal, vec![value.clone(), new(Op::Tuple, items)])
            };
            let mut set = set.clone();
            if *is_tuple && binding == Binding::Function {
                are_tuples.push(is_match(&value));
            } else if *is_tuple {
                set = new(Op::Bind(Binding::Filter, binder.clone()), vec![set, is_match(&own)]);
            }
            levels.push((binder, set));
        }
        let mut result = self.expression(body, &inside)?;
        if !are_tuples.is_empty() {
            result = new(Op::Case, vec![new(Op::And, are_tuples), result]);
        }
        if is_joint {
            levels = vec![(joint, new(Op::Product, levels.into_iter().map(|(_, set)| set).collect()))];
        }
        for (binder, set) in levels.into_iter().rev() {
            let (op, args) = (Op::Bind(binding, binder), vec![set, result]);
            check_levels(&op, &args, span)?;
            result = new(op, args);
        }
        Ok(result)
    }

    fn path(&mut self, segments: &[Segment], span: &Span, scope: &Scope) -> Checked<Expr> {
        if let [Segment { name, arguments }] = segments
            && name.text == UNSUPPORTED
            && is_standard(&name.span)
            && let [what, advice] = &arguments[..]
            && let (Kind::Form(Op::Text(what), _), Kind::Form(Op::Text(advice), _)) = (&*what.kind, &*advice.kind)
        {
            // It keeps its operator's arguments, and with them their level.
            let given = scope.entries().take_while(|entry| entry.visibility == Visibility::Nobody);
            let args = given.filter_map(|entry| scope.value(&entry.name).cloned()).collect();
            return Ok(Expr::new(unsupported(span, what, advice), args, span));
        }
        let Some(meaning) = self.meaning(segments, scope)? else { return Ok(self.part(segments, span, scope)) };
        let Some(last) = segments.last() else { return Err(Diagnostic::error(span, "expected a name")) };
        let arguments = self.arguments(&meaning, last, scope)?;
        self.apply(meaning, arguments, span)
    }

    /// A part of a temporal definition counts as temporal, so that a theorem with it is not taken for a step of a proof.
    fn part(&mut self, segments: &[Segment], span: &Span, scope: &Scope) -> Expr {
        let mut whole = |length: usize| {
            let meaning = self.meaning(&segments[..length], scope).ok()??;
            let arguments = self.arguments(&meaning, &segments[length - 1], scope).ok()?;
            self.apply(meaning, arguments, span).ok()
        };
        let temporal = (1..=segments.len()).find_map(&mut whole).filter(|whole| whole.level() == Level::Temporal);
        Expr::new(unsupported(span, "a part of a definition", "give it a name"), temporal.into_iter().collect(), span)
    }

    /// What the last segment names, unless the path leads into a definition.
    fn meaning(&mut self, segments: &[Segment], scope: &Scope) -> Checked<Option<Meaning>> {
        let mut within = scope.clone();
        for (position, segment) in segments.iter().enumerate() {
            let meaning = self.look_up(&segment.name, &within)?;
            if position + 1 == segments.len() {
                return Ok(Some(meaning));
            }
            let arguments = self.arguments(&meaning, segment, scope)?;
            within = match &meaning {
                Meaning::Module(definitions) => definitions.clone(),
                Meaning::Operator(definition, outer) => {
                    let Body::Instance(instance) = &definition.body else { return Ok(None) };
                    let names = definition.parameters.iter().map(|parameter| &parameter.name);
                    let inside = names.zip(arguments).fold(outer.clone(), |scope, (name, it)| bind(&scope, name, it));
                    self.instance(instance, &inside)?
                }
                _ => return Ok(None),
            };
        }
        Ok(None)
    }

    pub(super) fn look_up(&mut self, name: &Name, scope: &Scope) -> Checked<Meaning> {
        let Some(entry) = scope.get(&name.text) else {
            let error = Diagnostic::error(&name.span, format!("`{}` is not defined", name.shown()));
            return Err(match name.text.as_str() {
                "op:negative" | "Int" => error.help("add `EXTENDS Integers`"),
                "op:plus" | "op:minus" | "op:lt" | "op:gt" | "op:leq" | "op:geq" | "op:dots_2" | "Nat" => {
                    error.help("add `EXTENDS Naturals`")
                }
                _ => error.suggesting(&name.text, scope.entries().map(|entry| entry.name.as_str())),
            });
        };
        if let Some((source, bytes)) = name.span.source().filter(|_| !is_standard(&entry.place)) {
            let resolution = || Resolution { usage: name.span.clone(), declaration: entry.place.clone(), sort: None };
            self.resolutions.entry((source.name().to_owned(), bytes.start)).or_insert_with(resolution);
        }
        Ok(entry.meaning.clone())
    }

    fn arguments(&mut self, meaning: &Meaning, segment: &Segment, scope: &Scope) -> Checked<Vec<Meaning>> {
        let arities = meaning.parameters();
        if arities.len() != segment.arguments.len() {
            let Segment { name, arguments } = segment;
            let message = format!("`{}` takes {} arguments, not {}", name.shown(), arities.len(), arguments.len());
            return Err(Diagnostic::error(&name.span, message));
        }
        segment.arguments.iter().zip(arities).map(|(argument, arity)| self.argument(argument, arity, scope)).collect()
    }

    /// An expression, or if `arity` is not zero an operator that takes so many.
    pub(super) fn argument(&mut self, node: &Node, arity: usize, scope: &Scope) -> Checked<Meaning> {
        let meaning = match &*node.kind {
            _ if arity == 0 => return Ok(Meaning::Value(self.expression(node, scope)?)),
            Kind::Lambda(names, body) => {
                // Its mistakes must show even if it is never applied.
                let mut inside = scope.clone();
                for name in names {
                    let stand_in = Expr::new(Op::Bound(self.binder(&name.text)), Vec::new(), &name.span);
                    inside = declare(&inside, name, Meaning::Value(stand_in), Visibility::Nobody)?;
                }
                self.expression(body, &inside)?;
                Some(Meaning::Lambda(names.clone(), body.clone(), scope.clone()))
            }
            Kind::Path(segments) => match &segments[..] {
                [only] if only.name.text.starts_with("op:") && scope.get(&only.name.text).is_none() => {
                    built_in_operator(&only.name.text)
                }
                [.., last] if last.arguments.is_empty() => self.meaning(segments, scope)?,
                _ => None,
            },
            _ => None,
        };
        let meaning = meaning.filter(|meaning| meaning.parameters() == vec![0; arity]);
        meaning.ok_or_else(|| Diagnostic::error(&node.span, format!("expected an operator of {arity} arguments")))
    }

    fn apply(&mut self, meaning: Meaning, arguments: Vec<Meaning>, span: &Span) -> Checked<Expr> {
        let value = |argument: &Meaning| if let Meaning::Value(value) = argument { Some(value.clone()) } else { None };
        let values = || arguments.iter().filter_map(value).collect_vec();
        let bound = |names: Vec<&Name>, outer: &Scope| {
            names.into_iter().zip(&arguments).fold(outer.clone(), |scope, (name, it)| bind(&scope, name, it.clone()))
        };
        match &meaning {
            // A use of a variable or of a name is placed where it is written.
            Meaning::Value(value) if value.args().is_empty() || value.call().is_some() => {
                let op = match value.op() {
                    Op::Unsupported(error) if is_standard(value.span()) => {
                        Op::Unsupported(Arc::new(Diagnostic::error(span, &error.message)))
                    }
                    op => op.clone(),
                };
                Ok(Expr::new(op, value.args().to_vec(), span))
            }
            Meaning::Value(value) => Ok(value.clone()),
            Meaning::Primitive(Op::Unsupported(error), _) => {
                let mut error = Diagnostic::clone(error);
                error.span = Some(span.clone());
                Ok(Expr::new(Op::Unsupported(Arc::new(error)), values(), span))
            }
            Meaning::Primitive(op, _) => {
                check_levels(op, &values(), span)?;
                Ok(Expr::new(op.clone(), values(), span))
            }
            Meaning::Lambda(names, body, outer) => self.expression(body, &bound(names.iter().collect(), outer)),
            Meaning::Operator(definition, outer) => {
                let Body::Expression(body) = &definition.body else {
                    return Err(Diagnostic::error(
                        span,
                        "an instance is no expression; name one of its definitions with `!`",
                    ));
                };
                let names = definition.parameters.iter().map(|parameter| &parameter.name).collect_vec();
                let inside = bound(names.clone(), outer);
                if is_standard(&definition.span) {
                    let outer_site = self.site.replace(span.clone());
                    let result = self.expression(body, &inside);
                    self.site = outer_site;
                    return result;
                }
                let given = names.iter().zip(&arguments).filter_map(|(name, it)| Some((name.text.clone(), value(it)?)));
                let name = definition.name.shown().to_owned();
                let call = Call { name, arguments: given.collect(), definition: definition.span.clone() };
                Ok(Expr::new(Op::Named(Arc::new(call)), vec![self.expression(body, &inside)?], span))
            }
            Meaning::Module(_) => {
                Err(Diagnostic::error(span, "an instance is no expression; name one of its definitions with `!`"))
            }
        }
    }
}

/// A sign of the language itself, as the argument of an operator.
fn built_in_operator(name: &str) -> Option<Meaning> {
    let (op, arity) = match name.strip_prefix("op:")? {
        "lnot" => (Op::Not, 1),
        "land" => (Op::And, 2),
        "lor" => (Op::Or, 2),
        "implies" => (Op::Implies, 2),
        "iff" | "equiv" => (Op::Equivalent, 2),
        "eq" => (Op::Equal, 2),
        "in" => (Op::In, 2),
        "subseteq" => (Op::Included, 2),
        "cup" => (Op::Union, 2),
        "cap" => (Op::Intersection, 2),
        "setminus" => (Op::Difference, 2),
        _ => return None,
    };
    Some(Meaning::Primitive(op, arity))
}

/// A temporal formula must not tell a behaviour from one that stutters.
fn check_levels(op: &Op, args: &[Expr], span: &Span) -> Checked<()> {
    let has = |level| args.iter().any(|arg| arg.level() == level);
    let problem = match (op, args.first().map(|arg| arg.unfolded().op())) {
        (Op::Always, Some(Op::StepOrStutter)) | (Op::Eventually, Some(Op::StepThatChanges)) => return Ok(()),
        (Op::Always, _) if has(Level::Action) => "`[]` of an action must have the form `[][A]_v`",
        (Op::Eventually, _) if has(Level::Action) => "`<>` of an action must have the form `<><<A>>_v`",
        (Op::Always | Op::Eventually, _) => return Ok(()),
        _ if !has(Level::Temporal) => return Ok(()),
        _ if has(Level::Action) => "an action cannot stand beside a temporal formula",
        (Op::Not | Op::And | Op::Or | Op::Implies | Op::Equivalent | Op::If, _) => return Ok(()),
        (Op::Bind(Binding::Forall | Binding::Exists, _), _) if args[0].level() < Level::Temporal => return Ok(()),
        _ => "a temporal formula cannot stand here",
    };
    Err(Diagnostic::error(span, problem))
}
