//! The meaning of Ivy's temporal operators, and of the names and binders that a temporal proof has besides.

use induct_logic::temporal::{Operator, Phase, Region, at_present_values, eventually, globally};
use induct_logic::{Diagnostic, Op, Span, Term};

use crate::Checked;
use crate::syntax::expr::{Binder, Expr};
use crate::syntax::name::Name;
use crate::typing::elaborate::Elaborate;
use crate::typing::inference::Draft;

/// What a formula may say about time. Each allows more than the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Tense {
    /// It is about one state.
    Present,
    /// It is a temporal claim.
    Run,
    /// It is part of a ranking, and may speak of the footprint, the start and the waits.
    Ranked,
    /// It is part of a proof by the monitor, and may speak of all of that.
    Monitored,
}

fn outside_its_place(span: &Span, what: &str) -> Diagnostic {
    Diagnostic::unsupported(span, format!("temporal operators such as {what} in this place"))
}

/// `globally p`, `eventually p`, or `value whennext condition` and its like.
pub(super) fn operation(
    typer: &mut impl Elaborate,
    tense: Tense,
    span: &Span,
    word: &'static str,
    operands: &[Expr],
) -> Checked<Draft> {
    if tense == Tense::Present {
        return Err(
            outside_its_place(span, &format!("`{word}`")).help("only a `temporal` claim and its proof have them")
        );
    }
    let operands = match operands {
        [value, condition] => vec![typer.expr(value)?, typer.formula(condition)?],
        _ => vec![typer.formula(&operands[0])?],
    };
    let build: fn(&[Term]) -> Term = match word {
        "globally" => |operands| globally(&operands[0]),
        "eventually" => |operands| eventually(&operands[0]),
        "whennext" => |operands| Operator::WhenNext.when(&operands[0], &operands[1]),
        "whenprev" => |operands| Operator::WhenPrevious.when(&operands[0], &operands[1]),
        "whenfirst" => |operands| Operator::Initially.of(&Operator::WhenNext.when(&operands[0], &operands[1])),
        _ => return Err(Diagnostic::unsupported(span, format!("`{word}`"))),
    };
    Ok(Draft::new(span, operands[0].sort, operands, move |operands, _| build(&operands)))
}

/// `($name binders. body)(args)`, as it is written.
pub(super) struct Bound<'e> {
    pub name: &'e Name,
    pub binders: &'e [Binder],
    pub body: &'e Expr,
    pub args: &'e [Expr],
}

/// `tag` is a name that nothing else has.
pub(super) fn bound(
    typer: &mut impl Elaborate,
    tense: Tense,
    span: &Span,
    bound: Bound,
    tag: String,
) -> Checked<Draft> {
    let Bound { name, binders, body, args } = bound;
    let (needed, build): (Tense, fn(&Term) -> Term) = match name.text.as_str() {
        "l2s_g" | "glo" => (Tense::Ranked, globally),
        "l2s_init" => (Tense::Ranked, |body| Operator::Initially.of(body)),
        "l2s_w" => (Tense::Ranked, |event| Operator::Waiting.of(event)),
        "l2s_s" => (Tense::Monitored, |body| Operator::Saved.of(body)),
        "was" => (Tense::Monitored, |body| Term::and([Phase::Saved.holds(), with_atoms_saved(body)])),
        "happened" => {
            (Tense::Monitored, |event| Term::and([Phase::Saved.holds(), Operator::Waiting.of(event).negated()]))
        }
        other => return Err(Diagnostic::error(&name.span, format!("there is no binder `${other}`"))),
    };
    if tense < needed {
        return Err(outside_its_place(span, &format!("`${}`", name.text)));
    }
    if args.len() != binders.len() {
        return Err(Diagnostic::error(span, "this needs one argument for each variable that it binds"));
    }
    let slots = typer.slots(binders)?;
    let is_of_any_sort = matches!(name.text.as_str(), "l2s_s" | "l2s_init");
    let body = typer.within(&slots, |typer| if is_of_any_sort { typer.expr(body) } else { typer.formula(body) })?;
    let sort = body.sort;
    let mut parts = vec![body];
    for (arg, (_, slot)) in args.iter().zip(&slots) {
        let arg = typer.expr(arg)?;
        typer.inference().unify(&arg, *slot)?;
        parts.push(arg);
    }
    Ok(Draft::binding(span, sort, slots, parts, move |vars, parts, _| {
        at_present_values(&build(&parts[0]), vars, &parts[1..], &tag)
    }))
}

fn with_atoms_saved(formula: &Term) -> Term {
    let is_equivalence = *formula.op() == Op::Eq && formula.args()[0].sort().is_bool();
    if is_equivalence || matches!(formula.op(), Op::Not | Op::And | Op::Or | Op::Implies) {
        return formula.map_args(with_atoms_saved);
    }
    Operator::Saved.of(formula)
}

/// How to apply `name` to so many arguments, if it is one of the monitor's names and may stand here.
pub(super) fn monitor_name(tense: Tense, name: &str, args: usize) -> Option<fn(&[Term]) -> Term> {
    let (needed, build): (Tense, fn(&[Term]) -> Term) = match (name, args) {
        ("l2s_d", 1) => (Tense::Ranked, |args| Region::Footprint.has(&args[0])),
        ("l2s_a", 1) => (Tense::Monitored, |args| Region::Frozen.has(&args[0])),
        ("l2s_waiting", 0) => (Tense::Monitored, |_| Phase::Waiting.holds()),
        ("l2s_frozen", 0) => (Tense::Monitored, |_| Phase::Frozen.holds()),
        ("l2s_saved", 0) => (Tense::Monitored, |_| Phase::Saved.holds()),
        _ => return None,
    };
    (tense >= needed).then_some(build)
}
