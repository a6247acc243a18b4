//! The one encoding of obligations and their parts, from which cache keys and the fingerprints of shards are made.
//!
//! It must be complete: two things that differ in meaning never give the same bytes, or a proof of one would pass for a
//! proof of the other. So every choice begins with a tag, every list and text with its length, and every `match` and
//! every pattern here names all its cases and fields, so that a new one cannot be forgotten. It is canonical too: it
//! depends on no address, place in a file, name of a bound variable or word size.
//!
//! Sorts, large terms and contexts are shared widely. Each is hashed once, and then stands as its digest.

use std::sync::Arc;

use induct_logic::{Arith, Definition, Op, Sort, SortKind, Symbol, SymbolKind, Term, Value, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sha2::{Digest as _, Sha256};

use crate::{Context, Hypothesis, Obligation, Query, Scope};

/// A SHA-256 hash.
pub type Digest = [u8; 32];

/// A term of fewer nodes is cheaper to write out again than to look up.
const MIN_SHARED_SIZE: usize = 24;

/// Hashes what is written to it.
#[derive(Default)]
pub struct Encoder {
    bytes: Vec<u8>,
    sorts: FxHashMap<Sort, Digest>,
    terms: FxHashMap<Term, Digest>,
    formulas: FxHashMap<Term, Digest>,
    /// By address. Each context is held, so that no other can take its address.
    contexts: FxHashMap<*const Context, (Arc<Context>, Digest)>,
    /// By address, and held likewise.
    lists: FxHashMap<*const [Hypothesis], (Arc<[Hypothesis]>, Digest)>,
}

impl Encoder {
    /// The digest of all that has been written.
    pub fn finish(self) -> Digest {
        Sha256::digest(&self.bytes).into()
    }

    /// Writes which of several cases follows.
    pub fn tag(&mut self, tag: u8) {
        self.bytes.push(tag);
    }

    /// Writes a length or a position.
    pub fn count(&mut self, count: usize) {
        self.bytes.extend((count as u64).to_le_bytes());
    }

    /// Writes a number.
    pub fn value(&mut self, value: Value) {
        self.bytes.extend(value.to_le_bytes());
    }

    /// Writes a text.
    pub fn text(&mut self, text: &str) {
        self.count(text.len());
        self.bytes.extend(text.as_bytes());
    }

    /// Writes a list, each item by `write`.
    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        let items = items.into_iter().collect_vec();
        self.count(items.len());
        for item in items {
            write(self, item);
        }
    }

    /// Writes the bounds on sorts, whatever their order.
    pub fn scope(&mut self, scope: &Scope) {
        self.list(scope.iter().sorted(), |encoder, (sort, size)| {
            encoder.text(sort);
            encoder.count(*size);
        });
    }

    /// Writes all that the verdict on an obligation depends on, and its name.
    pub fn obligation(&mut self, obligation: &Obligation) {
        // The name is made of the kind, the property and the action.
        let Obligation { name, kind: _, property: _, action: _, span: _, query, wants_model, liveness: _ } = obligation;
        // `cut_short` only says how much of a counterexample is shown.
        let Query { context, extra, goal, cut_short: _ } = query;
        self.text(name);
        self.tag(u8::from(*wants_model));
        self.context(context);
        self.list(&extra.0, |encoder, (hypotheses, length)| {
            encoder.shared_hypotheses(hypotheses);
            encoder.count(*length);
        });
        self.formula(goal);
    }

    pub(crate) fn digest(&mut self, digest: &Digest) {
        self.bytes.extend(digest);
    }

    /// The digest of what `write` writes, which is left out of the whole.
    fn apart(&mut self, write: impl FnOnce(&mut Self)) -> Digest {
        let start = self.bytes.len();
        write(self);
        let digest = Sha256::digest(&self.bytes[start..]).into();
        self.bytes.truncate(start);
        digest
    }

    fn context(&mut self, context: &Arc<Context>) {
        let address = Arc::as_ptr(context);
        if !self.contexts.contains_key(&address) {
            // The rest only serves to read a counterexample, or is made from these.
            let Context { system, definitions, hypotheses, states: _, initial: _, steps: _, prepared: _ } = &**context;
            let digest = self.apart(|encoder| {
                encoder.list(&system.sorts, Self::sort);
                encoder.list(definitions, Self::definition);
                encoder.list(hypotheses, Self::hypothesis);
            });
            self.contexts.insert(address, (context.clone(), digest));
        }
        self.bytes.extend(self.contexts[&address].1);
    }

    fn shared_hypotheses(&mut self, hypotheses: &Arc<[Hypothesis]>) {
        let address = Arc::as_ptr(hypotheses);
        if !self.lists.contains_key(&address) {
            let digest = self.apart(|encoder| encoder.list(hypotheses.iter(), Self::hypothesis));
            self.lists.insert(address, (hypotheses.clone(), digest));
        }
        self.bytes.extend(self.lists[&address].1);
    }

    fn hypothesis(&mut self, hypothesis: &Hypothesis) {
        let Hypothesis { label: _, span: _, formula } = hypothesis;
        self.formula(formula);
    }

    fn definition(&mut self, definition: &Definition) {
        let Definition { symbol, params, body } = definition;
        self.symbol(symbol);
        self.list(params, Self::var);
        self.formula(body);
    }

    /// Writes a term, whatever its bound variables are called.
    pub(crate) fn formula(&mut self, formula: &Term) {
        if !self.formulas.contains_key(formula) {
            let digest = self.apart(|encoder| encoder.term(&formula.canonical()));
            self.formulas.insert(formula.clone(), digest);
        }
        self.bytes.extend(self.formulas[formula]);
    }

    fn term(&mut self, term: &Term) {
        if term.size() < MIN_SHARED_SIZE {
            self.tag(0);
            return self.node(term);
        }
        if !self.terms.contains_key(term) {
            let digest = self.apart(|encoder| encoder.node(term));
            self.terms.insert(term.clone(), digest);
        }
        self.tag(1);
        self.bytes.extend(self.terms[term]);
    }

    fn node(&mut self, term: &Term) {
        self.tag(tag_of(term.op()));
        match term.op() {
            Op::Literal(value) => self.value(*value),
            Op::Var(var) => self.text(var.name()),
            Op::App(symbol) => self.symbol(symbol),
            Op::Forall(vars) | Op::Exists(vars) => self.list(vars, Self::var),
            Op::Closure(vars) => self.list(vars, Self::var),
            Op::Fewer(var) => self.var(var),
            Op::AtLeast(count, var) => {
                self.count(*count as usize);
                self.var(var);
            }
            // Nothing is ever proved of such a term, so it does not matter what it stood for.
            Op::Invalid(_) => {}
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Eq | Op::Ite => {}
            Op::Less | Op::LessEq | Op::Arith(_) | Op::Convert => {}
        }
        self.sort(term.sort());
        self.list(term.args(), Self::term);
    }

    fn var(&mut self, var: &Var) {
        self.text(var.name());
        self.sort(var.sort());
    }

    fn symbol(&mut self, symbol: &Symbol) {
        self.text(symbol.name());
        self.tag(match symbol.kind() {
            SymbolKind::Rigid => 0,
            SymbolKind::Mutable => 1,
            SymbolKind::Local => 2,
        });
        self.count(symbol.time() as usize);
        self.list(symbol.domain(), Self::sort);
        self.sort(symbol.sort());
    }

    fn sort(&mut self, sort: &Sort) {
        if sort.is_bool() {
            return self.tag(0);
        }
        if !self.sorts.contains_key(sort) {
            let digest = self.apart(|encoder| {
                encoder.text(sort.name());
                encoder.sort_kind(sort.kind());
            });
            self.sorts.insert(sort.clone(), digest);
        }
        self.tag(1);
        self.bytes.extend(self.sorts[sort]);
    }

    fn sort_kind(&mut self, kind: &SortKind) {
        match kind {
            SortKind::Bool => self.tag(0),
            SortKind::Uninterpreted { finite } => {
                self.tag(1);
                self.tag(u8::from(*finite));
            }
            SortKind::Enumerated(values) => {
                self.tag(2);
                self.list(values, |encoder, value| encoder.text(value));
            }
            SortKind::Number { min, max, wraps } => {
                self.tag(3);
                self.list(*min, Self::value);
                self.list(*max, Self::value);
                self.tag(u8::from(*wraps));
            }
        }
    }
}

fn tag_of(op: &Op) -> u8 {
    match op {
        Op::Literal(_) => 0,
        Op::Var(_) => 1,
        Op::App(_) => 2,
        Op::Not => 3,
        Op::And => 4,
        Op::Or => 5,
        Op::Implies => 6,
        Op::Eq => 7,
        Op::Ite => 8,
        Op::Less => 9,
        Op::LessEq => 10,
        Op::Arith(Arith::Add) => 11,
        Op::Arith(Arith::Sub) => 12,
        Op::Arith(Arith::Mul) => 13,
        Op::Arith(Arith::Div) => 14,
        Op::Convert => 15,
        Op::Forall(_) => 16,
        Op::Exists(_) => 17,
        Op::Closure(_) => 18,
        Op::AtLeast(..) => 19,
        Op::Fewer(_) => 20,
        Op::Invalid(_) => 21,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digest(term: &Term) -> Digest {
        let mut encoder = Encoder::default();
        encoder.formula(term);
        encoder.finish()
    }

    fn constant(name: &str, sort: &Sort) -> Term {
        Symbol::new(name, SymbolKind::Rigid, Vec::new(), sort.clone()).of(&[])
    }

    /// Terms that differ pairwise, each from some other in one respect only.
    fn different_terms() -> Vec<Term> {
        let number = |min, max, wraps| SortKind::Number { min, max, wraps };
        let values = |names: &[&str]| SortKind::Enumerated(names.iter().map(|name| (*name).to_owned()).collect());
        let kinds = [
            SortKind::Uninterpreted { finite: false },
            SortKind::Uninterpreted { finite: true },
            values(&["a", "b"]),
            values(&["b", "a"]),
            values(&["ab"]),
            number(None, None, false),
            number(Some(0), None, false),
            number(None, Some(0), false),
            number(Some(0), Some(3), false),
            number(Some(0), Some(7), false),
            number(Some(0), Some(3), true),
        ];
        let mut terms = kinds.map(|kind| constant("c", &Sort::new("t", kind))).to_vec();
        terms.extend([constant("c", &Sort::uninterpreted("u")), constant("d", &Sort::uninterpreted("u"))]);

        let [p, q] = ["p", "q"].map(|name| constant(name, &Sort::BOOL));
        let [mutable, local] =
            [SymbolKind::Mutable, SymbolKind::Local].map(|kind| Symbol::new("p", kind, Vec::new(), Sort::BOOL).of(&[]));
        terms.extend([p.clone(), mutable.shifted(1), mutable, local, p.negated(), Term::bool(true), Term::bool(false)]);
        terms.extend([Term::and([p.clone(), q.clone()]), Term::or([p.clone(), q.clone()])]);
        terms.extend([p.implies(&q), q.implies(&p), p.equals(&q)]);

        let [i, j] = ["i", "j"].map(|name| constant(name, &Sort::int()));
        terms.extend([Arith::Add, Arith::Sub, Arith::Mul, Arith::Div].map(|op| i.arith(op, &j)));
        terms.extend([i.less(&j), i.less_eq(&j), i.equals(&j), p.ite(&i, &j), i.convert(&Sort::nat())]);
        terms.extend([Term::literal(&Sort::int(), 1), Term::literal(&Sort::nat(), 1), Term::literal(&Sort::nat(), 2)]);

        let node = Sort::new("node", SortKind::Uninterpreted { finite: true });
        let edge = Symbol::new("edge", SymbolKind::Rigid, vec![node.clone(); 2], Sort::BOOL);
        let vars = ["X", "Y"].map(|name| Var::new(name, &node));
        let [x, y] = vars.clone();
        let forwards = edge.of(&vars);
        let backwards = edge.of(&[y.clone(), x.clone()]);
        for body in [&forwards, &backwards] {
            terms.extend([Term::forall(&vars, body.clone()), Term::exists(&vars, body.clone())]);
            terms.extend([2, 3].map(|count| Term::at_least(count, &x, body.clone())));
            terms.push(Term::fewer(&x, body.clone(), p.clone()));
            terms.push(Term::closure(vars.clone(), body.clone(), Term::var(&x), Term::var(&y)));
        }
        terms
    }

    #[test]
    fn different_terms_have_different_digests_at_any_size() {
        let terms = different_terms();
        assert!(terms.iter().all(|term| term.error().is_none()));
        assert!(terms.iter().map(digest).all_unique());

        let buried = terms.iter().map(|term| {
            let test = Symbol::new("test", SymbolKind::Rigid, vec![term.sort().clone()], Sort::BOOL);
            let atom = Term::app(&test, [term.clone()]);
            digest(&Term::and(vec![atom; MIN_SHARED_SIZE]).negated())
        });
        assert!(buried.into_iter().all_unique());
    }

    #[test]
    fn the_names_of_bound_variables_do_not_matter() {
        let node = Sort::uninterpreted("node");
        let holds = Symbol::new("holds", SymbolKind::Mutable, vec![node.clone()], Sort::BOOL);
        let [one, other] = ["X", "Y"].map(|name| holds.of(&[Var::new(name, &node)]));
        assert_eq!(digest(&one.closed()), digest(&other.closed()));
        assert_ne!(digest(&one), digest(&other));
    }
}
