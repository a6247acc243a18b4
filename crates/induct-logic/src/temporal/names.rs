//! What counterexamples call the symbols that stand for operators.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::operators::Operator;
use crate::{Definition, Notation, Op, Printer, Sort, Symbol, SymbolKind, Term, Var};

/// A longer formula is cut short.
const MAX_CHARS: usize = 72;

/// For each symbol that has been named, what it stands for.
#[derive(Default)]
pub(super) struct Names(FxHashMap<Symbol, Definition>);

impl Names {
    /// A new symbol for `operator` on `operands`, with a name such as `[globally eventually scheduled(T)]`. Its arguments
    /// are in the order in which the variables first appear there.
    pub fn symbol(&mut self, operator: Operator, params: &[Var], operands: &[Term], kind: SymbolKind) -> Symbol {
        let written = |operand: &Term| operand.map_apps(&mut |symbol, args| Some(self.0.get(symbol)?.apply(args)));
        let body = match &operands.iter().map(written).collect_vec()[..] {
            [value, condition] => operator.when(value, condition),
            operands => operator.of(&operands[0]),
        };
        let text = Printer::print(&AsWritten, &with_eventually(&body));
        let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(&text).replace('#', ":");
        let ellipsis = if text.chars().count() > MAX_CHARS { "..." } else { "" };
        let mut name = format!("[{}{ellipsis}]", text.chars().take(MAX_CHARS).collect::<String>());
        while self.0.keys().any(|symbol| symbol.name() == name) {
            name.push('*');
        }
        let domain = params.iter().map(|param| param.sort().clone()).collect();
        let symbol = Symbol::new(name, kind, domain, body.sort().clone());
        self.0.insert(symbol.clone(), Definition { symbol: symbol.clone(), params: params.to_vec(), body });
        symbol
    }
}

fn with_eventually(term: &Term) -> Term {
    let never = if *term.op() == Op::Not { Operator::Globally.operand_in(&term.args()[0]) } else { None };
    let Some(never) = never else { return term.map_args(with_eventually) };
    let eventually = Symbol::new("$eventually", SymbolKind::Rigid, vec![Sort::BOOL], Sort::BOOL);
    Term::app(&eventually, [with_eventually(&never.negated())])
}

/// Prints operators as words, and names without the suffixes that tell copies apart.
struct AsWritten;

impl Notation for AsWritten {
    fn var(&self, var: &Var) -> String {
        var.user_name().to_owned()
    }

    fn app(&self, symbol: &Symbol, args: &[String]) -> String {
        let name = symbol.user_name();
        match (name.strip_prefix('$'), args) {
            (Some(word), [operand]) => format!("({word} {operand})"),
            (Some(word), [value, condition]) => format!("({value} {word} {condition})"),
            (_, []) => name.to_owned(),
            _ => format!("{name}({})", args.join(", ")),
        }
    }
}
