//! Finiteness and cardinality. Of a set that may be infinite, `Cardinality` is unspecified.

use std::rc::Rc;

use induct_logic::{Sort, SymbolKind, Term, Var};
use itertools::Itertools;

use crate::encode::model::numbers::{at_most, greater_of, less, minus, number, plus};
use crate::encode::model::shape::Key;
use crate::encode::model::signature::IS_FINITE;
use crate::encode::model::symbolic::{Data, Encoder, Ghost, Member, Set, SetKind, Value};
use crate::encode::model::truth::Truth;

/// A cardinality that is compared with a numeral up to this is said with quantifiers.
pub(super) const MAX_NUMERAL: i128 = 6;
/// Any other is tied to quantifiers up to this.
const COUNTED: u32 = 3;

fn certainly(finite: Term) -> Truth {
    Truth::of(finite, Term::bool(false))
}

impl Encoder {
    pub(super) fn finiteness(&mut self, set: &Set) -> Truth {
        let mut all = |sets: &[&Set]| {
            certainly(Term::and(sets.iter().flat_map(|it| self.finiteness(it).yes().conjuncts()).unique()))
        };
        match &**set {
            SetKind::Listed(_) | SetKind::Numbers(Some(_), Some(_)) => Truth::constant(true),
            SetKind::Numbers(..) | SetKind::Strings => Truth::constant(false),
            SetKind::Unspecified | SetKind::Anything | SetKind::Sequences(_) => Truth::unspecified(),
            SetKind::Described(parts, _)
                if parts.iter().flat_map(|(key, _)| key.sorts()).all(|sort| sort.is_finite()) =>
            {
                Truth::constant(true)
            }
            SetKind::Described(_, finite) => finite.clone(),
            SetKind::OfAtom(atom) => Truth::Exact(self.ask(IS_FINITE, atom, Sort::BOOL)),
            SetKind::Choice(condition, then, otherwise) if matches!(**otherwise, SetKind::Unspecified) => {
                // That the set is specified is a matter for whoever stores it.
                let finite = self.finiteness(then).yes();
                certainly(Term::and([self.simplified(condition), finite]))
            }
            SetKind::Union(one, other) | SetKind::Choice(_, one, other) | SetKind::Functions(one, other) => {
                all(&[one, other])
            }
            SetKind::Difference(base, _)
            | SetKind::Filter(base, _)
            | SetKind::Image(base, _)
            | SetKind::Subsets(base) => all(&[base]),
            SetKind::Compounds(_, factors) => all(&factors.iter().collect_vec()),
            SetKind::Intersection(one, other) => {
                certainly(Term::or([all(&[one]).yes(), all(&[other]).yes()].into_iter().unique()))
            }
            SetKind::BigUnion(sets) => {
                let each = self.quantify(true, sets, "s", &mut |encoder, member| {
                    let member = encoder.as_set(member);
                    encoder.finiteness(&member)
                });
                certainly(Term::and([self.finiteness(sets).yes(), each.yes()]))
            }
        }
    }

    /// Records that an atom of this sort is finite if it is a part of `whole`, where that is constant and finite.
    pub(super) fn note_finite_parts(&mut self, sort: &Sort, whole: &Set) {
        let known = std::mem::take(&mut self.known);
        let var = Var::new("part#", sort);
        let part = Rc::new(SetKind::OfAtom(Term::var(&var)));
        let is_part = self.quantify(true, &part, "x", &mut |encoder, member| encoder.contains(whole, member));
        let premise = Term::and([is_part.yes(), self.finiteness(whole).yes()]);
        let law = Term::forall(&[var], premise.implies(&self.finiteness(&part).yes()));
        self.known = known;
        if law.free_vars().is_empty() && !law.mentions(|symbol| symbol.kind() != SymbolKind::Rigid) {
            self.finite_parts.insert(law.canonical());
        }
    }

    /// Whether a set has so many different members, none of them among `taken`.
    pub(super) fn has_at_least(&mut self, count: u32, set: &Set, taken: &[Value]) -> Truth {
        if count == 0 {
            return Truth::constant(true);
        }
        if let ([Member { vars, condition: Truth::Exact(condition), value }], []) = (&self.members(set, "x")[..], taken)
            && let ([var], Some(Data::Scalar(term))) = (&vars[..], value.plain())
            && term.as_var() == Some(var)
        {
            return Truth::Exact(Term::at_least(count, var, condition.clone()));
        }
        self.quantify(false, set, "x", &mut |encoder, member| {
            let is_new =
                Truth::junction(true, taken.iter().map(|other| encoder.equal(member, other).not()).collect_vec());
            if is_new.no().as_bool() == Some(true) {
                return is_new;
            }
            is_new.and(&encoder.has_at_least(count - 1, set, &[taken, std::slice::from_ref(member)].concat()))
        })
    }

    /// A set with no more members than this is finite. One with more may not be, and then has no cardinality.
    pub(super) fn has_at_most(&mut self, count: i128, set: &Set) -> Truth {
        let has_more = self.has_at_least(u32::try_from(count + 1).unwrap_or(0), set, &[]);
        let finite = self.finiteness(set).yes();
        match self.simplified(&finite) {
            finite if finite.as_bool() == Some(true) => has_more.not(),
            finite => Truth::of(has_more.no(), Term::and([finite, has_more.yes()])),
        }
    }

    pub fn cardinality(&mut self, set: &Set) -> Value {
        let keys = self.keys(set);
        let (members, decided) = self.described(set, &keys);
        let finite = Term::and([self.finiteness(set).yes(), self.has_keys(set, &keys), decided]);
        // What is known here may have gone into the description, which is of a finite set only where that holds.
        let is_surely_finite = Term::and([finite.clone(), self.used_of_known(set, &keys, &members)]);
        let (position, arguments, is_new) =
            self.ghost(&members, Key::Scalar(Sort::int()).shape(), Some(is_surely_finite));
        let ghost = self.ghosts[position].clone();
        let count = Term::app(&ghost.place.symbol(Sort::int()), arguments);
        let of_range = match &**set {
            SetKind::Numbers(Some(first), Some(last)) => {
                Some(greater_of(&plus(&minus(last, first), &number(1)), &number(0)))
            }
            _ => None,
        };
        if let Some(size) =
            of_range.as_ref().filter(|_| is_new && count.free_vars().is_empty()).filter(|it| it.free_vars().is_empty())
        {
            self.ghosts[position].law = ghost.is_finite().implies(&count.equals(size));
            self.ghosts[position].is_known = true;
        } else if is_new {
            self.ghosts[position].law = self.law_of_count(&ghost);
        }
        Value::scalar(of_range.unwrap_or(count)).only_where(&self.simplified(&finite))
    }

    /// What is known, unless the set is described alike without it.
    fn used_of_known(&mut self, set: &Set, keys: &[Key], members: &[(Key, Term)]) -> Term {
        let known = std::mem::take(&mut self.known);
        let (plain, _) = self.described(set, keys);
        self.known = known;
        let is_alike = plain.iter().zip(members).all(|((_, one), (_, other))| one.canonical() == other.canonical());
        if is_alike { Term::bool(true) } else { Term::and(self.known.clone()) }
    }

    fn law_of_count(&mut self, ghost: &Ghost) -> Term {
        let known = std::mem::take(&mut self.known);
        let set = Rc::new(SetKind::Described(ghost.members.clone(), Truth::unspecified()));
        let count = ghost.count(0);
        let mut laws = vec![at_most(&number(0), &count)];
        for least in 1..=COUNTED {
            let has_so_many = self.has_at_least(least, &set, &[]);
            let is_so_large = at_most(&number(least), &count);
            laws.extend([has_so_many.yes().implies(&is_so_large), is_so_large.implies(&has_so_many.maybe())]);
        }
        self.known = known;
        Term::forall(&ghost.params, ghost.is_finite().implies(&Term::and(laws)))
    }
}

/// The cardinality of a finite set in the state `time`, and which placeholders of its one key are members.
pub(crate) struct Count {
    size: Term,
    finite: Term,
    key: Key,
    is_member: Term,
}

impl Ghost {
    fn count(&self, time: u32) -> Term {
        self.place.symbol(Sort::int()).at(time).of(&self.params)
    }

    fn is_finite(&self) -> Term {
        self.finite.clone().unwrap_or(Term::bool(false))
    }

    fn as_count(&self, suffix: &str, time: u32) -> Option<Count> {
        let copy = self.copied(suffix, time);
        let [(key, is_member)] = &copy.members[..] else { return None };
        Some(Count {
            size: copy.count(time),
            finite: copy.finite.clone()?,
            key: key.clone(),
            is_member: is_member.clone(),
        })
    }

    /// What holds between two or three cardinalities, each in the state that is paired with it.
    pub fn laws_between(ghosts: &[(&Ghost, u32)]) -> Option<Term> {
        let counts = ghosts.iter().zip(["a", "b", "c"]).map(|((ghost, time), suffix)| ghost.as_count(suffix, *time));
        let counts: Vec<Count> = counts.collect::<Option<_>>()?;
        let vars = counts.iter().map(|count| count.key.placeholders()).all_equal_value().ok()?;
        let always = |formula: Term| Term::forall(&vars, formula);
        let law = match &counts[..] {
            [one, other] => {
                let only_in =
                    |one: &Count, other: &Count| Term::and([one.is_member.clone(), other.is_member.negated()]);
                let others = vars.iter().map(|var| Var::new(format!("{}'", var.name()), var.sort())).collect_vec();
                let second = only_in(one, other).instantiate(&vars, &others.iter().map(Term::var).collect_vec());
                let are_same =
                    Term::and(vars.iter().zip(&others).map(|(one, other)| Term::var(one).equals(&Term::var(other))));
                let has_one_more =
                    always(Term::forall(&others, Term::and([only_in(one, other), second]).implies(&are_same)));
                let is_included = always(only_in(one, other).negated());
                let is_proper = Term::and([is_included.clone(), Term::exists(&vars, only_in(other, one))]);
                Term::and([
                    is_included.implies(&at_most(&one.size, &other.size)),
                    is_proper.implies(&less(&one.size, &other.size)),
                    has_one_more.implies(&at_most(&one.size, &plus(&other.size, &number(1)))),
                ])
            }
            [one, other, whole] => {
                let in_either = Term::or([one.is_member.clone(), other.is_member.clone()]);
                let in_both = Term::and([one.is_member.clone(), other.is_member.clone()]);
                let are_apart_within = always(Term::and([in_either.implies(&whole.is_member), in_both.negated()]));
                let sum = plus(&one.size, &other.size);
                Term::and([
                    are_apart_within.implies(&at_most(&sum, &whole.size)),
                    always(whole.is_member.implies(&in_either)).implies(&at_most(&whole.size, &sum)),
                ])
            }
            _ => return None,
        };
        Some(Term::and(counts.iter().map(|count| count.finite.clone()).unique()).implies(&law).closed())
    }
}
