//! The groupings that SANY refuses, or makes otherwise than tree-sitter does.
//!
//! Each operator has a range of precedence. Two whose ranges overlap need brackets, unless they are the same and it
//! associates.

use induct_logic::Diagnostic;

use super::cst::Cst;
use crate::Checked;

const ASSOCIATIVE: [&str; 32] = [
    "land",
    "lor",
    "cup",
    "cap",
    "plus",
    "plusplus",
    "minus",
    "minusminus",
    "mul",
    "mulmul",
    "oplus",
    "ominus",
    "odot",
    "otimes",
    "circ",
    "star",
    "bullet",
    "bigcirc",
    "amp",
    "ampamp",
    "vert",
    "vertvert",
    "modmod",
    "hashhash",
    "dol",
    "doldol",
    "qq",
    "sqcap",
    "sqcup",
    "uplus",
    "compose",
    "times",
];

fn range(sign: &str) -> (u8, u8) {
    match sign {
        "implies" => (1, 1),
        "plus_arrow" | "equiv" | "iff" | "leads_to" => (2, 2),
        "land" | "lor" => (3, 3),
        "lnot" => (4, 4),
        "enabled" | "unchanged" | "always" | "eventually" => (4, 15),
        "cdot" => (5, 14),
        "compose" => (6, 6),
        "map_to" | "map_from" => (7, 7),
        "setminus" | "cap" | "cup" => (8, 8),
        "dots_2" | "dots_3" => (9, 9),
        "excl" | "hashhash" | "dol" | "doldol" | "qq" | "sqcap" | "sqcup" | "uplus" => (9, 13),
        "wr" => (9, 14),
        "plus" | "plusplus" | "oplus" => (10, 10),
        "mod" | "modmod" | "vert" | "vertvert" => (10, 11),
        "times" | "powerset" | "union" | "domain" => (10, 13),
        "minus" | "minusminus" | "ominus" => (11, 11),
        "negative" => (12, 12),
        "amp" | "ampamp" | "odot" | "oslash" | "otimes" | "mul" | "mulmul" | "slash" | "slashslash" | "bigcirc"
        | "bullet" | "div" | "circ" | "star" => (13, 13),
        "pow" | "powpow" => (14, 14),
        "prime" | "sup_plus" | "asterisk" | "sup_hash" => (15, 15),
        _ => (5, 5),
    }
}

/// The sign of `~ (a)` and the like, which the parser takes for a call.
pub(super) fn called_prefix(node: Cst) -> Option<Cst> {
    let symbol = node.field("symbol").filter(|_| node.kind() == "bound_nonfix_op")?;
    if symbol.kind() == "prefix_op_symbol" { symbol.parts().pop() } else { None }
}

/// The operation that `node` begins with and its sign, if that reaches over all of `node`: `~ (a) = b` is `~((a) = b)`.
///
/// The language gives `SUBSET`, `UNION` and `DOMAIN` less precedence than the parser and older versions of SANY do. Where
/// the two differ, only one reading makes sense or is allowed: `SUBSET 1..N` is a set of sets, and `SUBSET S \cup T` a union.
pub(super) fn leading_prefix(node: Cst) -> Option<(Cst, Cst)> {
    let lowest = |node: Cst| match node.kind() {
        "bound_infix_op" | "bound_postfix_op" => Some(range(node.field("symbol")?.kind()).0),
        "function_evaluation" | "record_value" => Some(u8::MAX),
        _ => None,
    };
    let own = lowest(node)?;
    let mut first = node;
    while lowest(first).is_some() {
        first = *first.parts().first()?;
    }
    let is_prefixed = first.kind() == "bound_prefix_op";
    let sign = if is_prefixed { first.field("symbol") } else { called_prefix(first) }?;
    let precedence = match sign.kind() {
        "powerset" | "union" => 8,
        "domain" => 9,
        _ if is_prefixed => return None,
        other => range(other).1,
    };
    (precedence < own).then_some((first, sign))
}

/// Checks that `operand` may stand without brackets beside `sign`.
pub(super) fn check(sign: Cst, operand: Cst) -> Checked<()> {
    let is_after = operand.node.start_byte() > sign.node.start_byte();
    let inner = match operand.kind() {
        "bound_infix_op" => operand.field("symbol"),
        "bound_prefix_op" | "bound_postfix_op" if !is_after => operand.field("symbol"),
        "bound_nonfix_op" if !is_after => called_prefix(operand),
        "bound_prefix_op" => operand.field("symbol").filter(|inner| inner.kind() == "negative"),
        _ => None,
    };
    let Some(inner) = inner else { return Ok(()) };
    let (low, high) = range(sign.kind());
    let is_late_minus = is_after && inner.kind() == "negative";
    let (inner_low, inner_high) = range(inner.kind());
    let associates = sign.kind() == inner.kind() && ASSOCIATIVE.contains(&sign.kind());
    let is_clear = if is_late_minus { low <= inner_high } else { high < inner_low };
    if is_clear || associates {
        return Ok(());
    }
    let message = format!("`{}` and `{}` have no precedence over each other", inner.text(), sign.text());
    Err(Diagnostic::error(&sign.span(), message).help("add brackets"))
}
