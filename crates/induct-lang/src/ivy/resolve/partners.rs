//! Some of the library's modules promise things of a part that they are given. Those promises are tested with the
//! library's own parts, and could be contradictory with any other.

use induct_logic::Diagnostic;
use itertools::Itertools;

use super::expand::Flat;
use super::scope::{last_segment, split_last};
use crate::ivy::program::Program;

struct Partner {
    module: &'static str,
    /// As the module's text has them.
    symbols: &'static [&'static str],
    what: &'static str,
    help: &'static str,
}

const PARTNERS: [Partner; 2] = [
    Partner {
        module: "ordered_map",
        symbols: &["key.iter.done", "key.iter.ahead", "key.iter.between"],
        what: "an iterator",
        help: "write `instance iter : order_iterator(this)`",
    },
    Partner {
        module: "hash_rel",
        symbols: &["vector[range].end", "vector[range].value"],
        what: "a vector",
        help: "give your own `vector` another name, and include `collections`",
    },
];

/// An error for each instance that is given a part of the program's own making, under whatever alias.
pub(crate) fn foreign_partners(flat: &Flat, program: &Program) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (module, scope) in &flat.library_instances {
        for Partner { symbols, what, help, .. } in PARTNERS.iter().filter(|partner| partner.module == module.text) {
            let meant = symbols.iter().map(|symbol| flat.scopes.full_name(*scope, symbol)).collect_vec();
            let is_genuine = |(written, full): (&&str, &String)| {
                program.is_declared_by_library(full) && last_segment(written) == last_segment(full)
            };
            let are_of_one_object = meant.iter().map(|full| split_last(full).map(|(object, _)| object)).all_equal();
            if !are_of_one_object || !symbols.iter().zip(&meant).all(is_genuine) {
                let message = format!("`{}` is trusted only with {what} of the library", module.text);
                errors.push(Diagnostic::error(&module.span, message).help(*help));
            }
        }
    }
    errors
}
