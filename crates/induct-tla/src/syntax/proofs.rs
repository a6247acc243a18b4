//! The names in a TLAPS proof. They are hints, and nothing else of a proof is read.

use itertools::Itertools;

use super::cst::Cst;

/// The names that the proof shows to hold at first or after a step, and all the names in it.
pub(super) fn names_in(proof: Cst) -> (Vec<String>, Vec<String>) {
    let mut hints = Vec::new();
    let mut mentions = Vec::new();
    let mut pending = vec![proof];
    while let Some(here) = pending.pop() {
        let parts = here.parts();
        match (here.kind(), &parts[..]) {
            ("identifier_ref", _) => mentions.push(here.text().to_owned()),
            ("bound_infix_op", [premise, sign, conclusion]) if sign.kind() == "implies" => {
                concluded(*conclusion, premise.text().to_lowercase().contains("init"), &mut hints);
            }
            ("assume_prove", [.., conclusion]) => concluded(*conclusion, false, &mut hints),
            _ => {}
        }
        pending.extend(parts.into_iter().rev());
    }
    (hints.into_iter().unique().collect(), mentions.into_iter().unique().collect())
}

/// Collects the conjuncts of `conclusion` that are names: all if `is_marked`, and otherwise those under `'` or `[]`.
fn concluded(conclusion: Cst, is_marked: bool, hints: &mut Vec<String>) {
    let mut pending = vec![(conclusion, is_marked)];
    while let Some((here, is_marked)) = pending.pop() {
        let sign = here.field("symbol").map(Cst::kind);
        let parts = here.parts().into_iter().rev();
        match (here.kind(), sign) {
            ("identifier_ref", _) if is_marked => hints.push(here.text().to_owned()),
            ("parentheses" | "conj_list" | "conj_item", _) | (_, Some("land")) => {
                pending.extend(parts.map(|part| (part, is_marked)));
            }
            (_, Some("prime" | "always")) => pending.extend(parts.map(|part| (part, true))),
            _ => {}
        }
    }
}
