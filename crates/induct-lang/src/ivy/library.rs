//! The Ivy files that are built into the binary.

use crate::Dialect;

/// Searched for a module that the file has not declared, so that a theory takes one line.
pub(super) const THEORIES: &str = include_str!("../../library/theories.ivy");

/// The text of a standard file. Each is written in Ivy 1.7, whatever includes it.
pub(super) fn file(name: &str, dialect: Dialect) -> Option<String> {
    let parts: &[&str] = match (name, dialect) {
        ("order", Dialect::Ivy(..=6)) => {
            &[include_str!("../../library/order.ivy"), include_str!("../../library/order_1_6.ivy")]
        }
        ("order", Dialect::Ivy(7)) => &[include_str!("../../library/order.ivy")],
        ("order", _) => &[include_str!("../../library/order.ivy"), "global { instance index : unbounded_sequence }"],
        ("collections", Dialect::Ivy(..=6)) => &[include_str!("../../library/collections.ivy")],
        ("collections", _) => &["include order", include_str!("../../library/collections.ivy")],
        ("deduction", _) => &[include_str!("../../library/deduction.ivy")],
        ("numbers", _) => &[include_str!("../../library/numbers.ivy")],
        ("udp", _) => &[include_str!("../../library/udp.ivy")],
        ("timeout", _) => &[include_str!("../../library/timeout.ivy")],
        _ => return None,
    };
    Some(parts.join("\n"))
}
