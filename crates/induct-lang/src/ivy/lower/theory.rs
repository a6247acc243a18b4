//! What the program's sorts and symbols mean within one isolate.

use induct_logic::{Arith, OrderedMap, OrderedSet, Sort, SortKind, Symbol, SymbolKind, Term, Value, Var};
use itertools::Itertools;

use super::described::{self, is_cast};
use crate::ivy::compose::isolate::View;
use crate::ivy::operators::{apply_overloaded, expand_operator, holds_variant, is_operator, overloaded};
use crate::ivy::program::{Described, Program};
use crate::typing::elaborate::{arithmetic, enumerated_value, is_numeral, numeral};

pub(crate) struct Theory<'p> {
    pub program: &'p Program,
    /// The sorts that are interpreted here.
    meanings: OrderedMap<Sort, Sort>,
    /// The sorts that axioms describe here.
    described: Vec<&'p Described>,
    /// The symbols that some action changes, or that are defined from such.
    changing: &'p OrderedSet<Symbol>,
}

impl<'p> Theory<'p> {
    pub fn new(view: &View<'p>, changing: &'p OrderedSet<Symbol>) -> Self {
        // To name an object in `with` shows its specification, and not the theory behind its sort of the same name.
        let is_named = |sort: &Sort| view.names(sort.name()) && !view.program.objects.contains(sort.name());
        Self::seeing(view.program, changing, |owner, sort| view.has_declaration(owner) || is_named(sort))
    }

    /// With every interpretation of the program, whichever isolate it is in.
    pub fn in_full(program: &'p Program, changing: &'p OrderedSet<Symbol>) -> Self {
        Self::seeing(program, changing, |_, _| true)
    }

    fn seeing(program: &'p Program, changing: &'p OrderedSet<Symbol>, sees: impl Fn(&str, &Sort) -> bool) -> Self {
        let mut meanings = OrderedMap::default();
        for it in &program.interpretations {
            if sees(&it.owner, &it.sort) {
                meanings.insert(it.sort.clone(), it.meaning.clone());
            } else if it.sort.is_finite() && !it.meaning.is_finite() {
                // An interpretation overrides `finite type` even where it is hidden.
                meanings.entry(it.sort.clone()).or_insert_with(|| Sort::uninterpreted(it.sort.name()));
            }
        }
        let described = program.described.iter().filter(|it| sees(&it.owner, &it.sort)).collect();
        Self { program, meanings, described, changing }
    }

    pub fn sort(&self, sort: &Sort) -> Sort {
        self.meanings.get(sort).unwrap_or(sort).clone()
    }

    /// The system's symbol for one of the program's.
    pub fn symbol(&self, symbol: &Symbol) -> Symbol {
        let kind = if self.changing.contains(&symbol.at(0)) { SymbolKind::Mutable } else { SymbolKind::Rigid };
        symbol.retyped(kind, symbol.domain().iter().map(|sort| self.sort(sort)).collect(), self.sort(symbol.sort()))
    }

    pub fn var(&self, var: &Var) -> Var {
        Var::new(var.name(), &self.sort(var.sort()))
    }

    /// Translates a term. `place` says where each symbol that has no built-in meaning is read.
    pub fn term(&self, term: &Term, place: &mut impl FnMut(&Symbol) -> Symbol) -> Term {
        term.translate(&|sort| self.sort(sort), &mut |symbol, args| match (self.built_in(symbol, &args), &args[..]) {
            (Some(meaning), _) => meaning,
            (None, [left, right]) if symbol.is_overloaded() && symbol.user_name() == "<=" => {
                expand_operator(self.program.version, "<=", left, right, |sign, args| {
                    let less = overloaded(sign, symbol.domain().to_vec(), &Sort::BOOL).at(symbol.time());
                    Term::app(&place(&less), args)
                })
            }
            (None, [value]) if is_cast(symbol) => self.cast(value, Term::app(&place(symbol), [value.clone()])),
            _ => Term::app(&place(symbol), args),
        })
    }

    /// A cast keeps a number that the other sort has. Of any other, as where the sorts are hidden, it is `unknown`.
    fn cast(&self, value: &Term, unknown: Term) -> Term {
        let sort = unknown.sort();
        if value.sort() == sort {
            return value.clone();
        }
        let (Some(number), SortKind::Number { min, max, .. }) =
            (described::as_integer(value, &self.described), sort.kind())
        else {
            return unknown;
        };
        let literal = |bound: Value| Term::literal(&Sort::int(), bound);
        let above = min.map(|min| literal(min).less_eq(&number));
        let below = max.map(|max| number.less_eq(&literal(max)));
        Term::and(above.into_iter().chain(below)).ite(&number.convert(sort), &unknown)
    }

    /// Whether an interpretation says anything of `symbol`.
    pub fn is_interpreted(&self, symbol: &Symbol) -> bool {
        is_cast(symbol) || self.is_built_in(symbol) || self.described.iter().any(|described| described.fixes(symbol))
    }

    /// A term about one state.
    pub fn state_term(&self, term: &Term) -> Term {
        self.term(term, &mut |symbol| self.symbol(symbol))
    }

    pub fn is_built_in(&self, symbol: &Symbol) -> bool {
        if !symbol.is_overloaded() && !symbol.domain().is_empty() {
            return false;
        }
        let args = symbol.placeholders().iter().map(|var| Term::var(&self.var(var))).collect_vec();
        self.built_in(symbol, &args).is_some()
    }

    fn built_in(&self, symbol: &Symbol, args: &[Term]) -> Option<Term> {
        let name = symbol.user_name();
        let sort = self.sort(symbol.sort());
        if !symbol.is_overloaded() {
            return enumerated_value(&[sort], symbol.name()).filter(|_| args.is_empty());
        }
        if name == "*>"
            || name == "cast"
            || !args.iter().all(|arg| arg.sort().is_number())
            || !(sort.is_number() || is_operator(name))
        {
            return None;
        }
        Some(match (name, args) {
            (_, []) if is_numeral(name) => numeral(name, &sort),
            ("/", _) if width(&sort).is_some() => Term::invalid("unsupported: division of bit vectors"),
            (_, [left, right]) if is_operator(name) => arithmetic(name, left, right),
            _ => bit_operation(name, args, &sort)
                .unwrap_or_else(|| Term::invalid(format!("unsupported: `{name}` on these sorts"))),
        })
    }

    /// What holds of the structs, the variants and the described sorts among `used`, the system's symbols.
    pub fn structural_axioms(&self, used: &OrderedSet<Symbol>) -> Vec<(String, Term)> {
        let program = self.program;
        let mut axioms = Vec::new();
        let pair = |sort: &Sort| [Var::new("X", sort), Var::new("Y", sort)].map(|var| Term::var(&var));
        for sort in program.sorts.values() {
            let fields = program.destructors.iter().filter(|field| field.domain()[0] == *sort).collect_vec();
            // With a field that is itself a function, extensionality would leave the decidable fragment. Values of
            // two variants differ, whatever their fields.
            if program.variants.iter().all(|(whole, _)| whole != sort)
                && fields.iter().any(|field| used.contains(&self.symbol(field)))
                && fields.iter().all(|field| field.domain().len() == 1)
            {
                let [x, y] = pair(sort);
                let agree =
                    fields.iter().map(|field| Term::app(field, [x.clone()]).equals(&Term::app(field, [y.clone()])));
                axioms.push((format!("{sort} is extensional"), Term::and(agree).implies(&x.equals(&y))));
            }
        }
        let is_used = |(whole, part): &&(Sort, Sort)| {
            let holds = holds_variant(pair(whole)[0].clone(), pair(part)[0].clone());
            holds.head().is_some_and(|symbol| used.contains(&self.symbol(symbol)))
        };
        let variants = program.variants.iter().filter(is_used).collect_vec();
        for (index, (whole, part)) in variants.iter().enumerate() {
            let [x, y] = pair(whole);
            let [a, b] = ["A", "B"].map(|name| Term::var(&Var::new(name, part)));
            let both = Term::and([holds_variant(x.clone(), a.clone()), holds_variant(y.clone(), b.clone())]);
            axioms.push((format!("{part} is a variant"), both.implies(&x.equals(&y).equals(&a.equals(&b)))));
            for (_, other) in variants[..index].iter().filter(|(same, _)| same == whole) {
                let both = [a.clone(), Term::var(&Var::new("B", other))].map(|part| holds_variant(x.clone(), part));
                axioms.push((format!("{part} is not {other}"), Term::and(both).negated()));
            }
        }
        let axioms = axioms.into_iter().map(|(name, axiom)| (name, self.state_term(&axiom.closed())));
        axioms.chain(described::axioms(&self.described, used)).collect()
    }
}

/// The numeral 0 at a sort of the program.
pub(crate) fn zero(sort: &Sort) -> Term {
    apply_overloaded("0", Vec::new(), sort)
}

fn width(sort: &Sort) -> Option<u32> {
    if let SortKind::Number { max: Some(max), wraps: true, .. } = sort.kind() { Some(max.count_ones()) } else { None }
}

/// Bit operations, as arithmetic on the integers.
fn bit_operation(name: &str, args: &[Term], sort: &Sort) -> Option<Term> {
    let power = |exponent: u32| (exponent <= 120).then(|| Term::literal(&Sort::int(), (1 as Value) << exponent));
    let field = |number: &Term, low: u32, bits: u32| {
        let mask = Sort::new(
            format!("bv[{bits}]"),
            SortKind::Number { min: Some(0), max: Some(power(bits)?.as_literal()? - 1), wraps: true },
        );
        Some(number.convert(&Sort::int()).arith(Arith::Div, &power(low)?).convert(&mask).convert(&Sort::int()))
    };
    let zero = Term::literal(&Sort::int(), 0);
    let number = match (name, args) {
        ("bvnot", [number]) => Term::literal(sort, width(sort).and(sort.bounds())?.1).arith(Arith::Sub, number),
        ("bvand" | "bvor", [_, _]) => (0..width(sort)?).try_fold(zero.clone(), |sum, bit| {
            let set: Vec<Term> =
                args.iter().map(|arg| Some(field(arg, bit, 1)?.equals(&zero).negated())).collect::<Option<_>>()?;
            Some(sum.arith(Arith::Add, &Term::junction(name == "bvand", set).ite(&power(bit)?, &zero)))
        })?,
        ("concat", _) => args.iter().try_fold(zero, |high, low| {
            Some(high.arith(Arith::Mul, &power(width(low.sort())?)?).arith(Arith::Add, &low.convert(&Sort::int())))
        })?,
        (_, [number]) => {
            let (low, high) = name.strip_prefix("bfe[")?.strip_suffix(']')?.split_once("][")?;
            let (low, high) = (low.parse::<u16>().ok()?.into(), u32::from(high.parse::<u16>().ok()?));
            if high < low { zero } else { field(number, low, high - low + 1)? }
        }
        _ => return None,
    };
    Some(number.convert(sort))
}
