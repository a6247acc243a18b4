//! What an atom is when it is used as a number, a set, a record and so on.
//!
//! Each symbol means just what its name says of the value, so nothing about atoms is assumed.

use std::rc::Rc;

use induct_logic::{Sort, Term};
use itertools::Itertools;

use crate::encode::model::numbers::{greater_of, number};
use crate::encode::model::shape::Labels;
use crate::encode::model::signature::{IS_NUMBER, MEMBER, NUMBER, Scalar};
use crate::encode::model::symbolic::{Data, Encoder, Function, Sequence, Set, SetKind, Value};

impl Encoder {
    pub(super) fn ask(&mut self, question: &str, atom: &Term, sort: Sort) -> Term {
        self.signature.rigid(question, vec![atom.clone()], sort)
    }

    fn part(&mut self, atom: &Term, part: &str) -> Term {
        self.ask(&format!("the {part}"), atom, self.signature.parts_of(atom.sort(), part))
    }

    /// Where it is of that kind, and its value there. Of strings, only those of the module count.
    pub(super) fn atom_as_scalar(&mut self, atom: &Term, kind: Scalar) -> (Term, Term) {
        let (test, question, sort) = match kind {
            Scalar::Bool => ("is a truth value", "truth value", Sort::BOOL),
            Scalar::Number => (IS_NUMBER, NUMBER, Sort::int()),
            Scalar::Text => ("is a string of the module", "string", self.strings.clone()),
            Scalar::Atom => return (Term::bool(true), atom.clone()),
        };
        (self.ask(test, atom, Sort::BOOL), self.ask(question, atom, sort))
    }

    /// In TLA+ every value is a set.
    pub(super) fn atom_as_set(&mut self, atom: &Term) -> Set {
        let constant =
            atom.head().filter(|symbol| self.declarations.constants.iter().any(|it| it.name == symbol.name()));
        if let Some(constant) = constant.filter(|symbol| symbol.domain().is_empty()) {
            self.signature.is_stale |= self.signature.sets.insert(constant.name().to_owned());
        }
        Rc::new(SetKind::OfAtom(atom.clone()))
    }

    pub(super) fn has_member(&mut self, atom: &Term, member: &Term) -> Term {
        self.signature.rigid(MEMBER, vec![member.clone(), atom.clone()], Sort::BOOL)
    }

    /// Where it is a function on exactly these labels, and that function.
    pub(super) fn atom_as_compound(&mut self, atom: &Term, labels: &Labels) -> (Term, Data) {
        match labels {
            Labels::Record(names) => {
                let is_record = self.ask(&format!("is a record of {}", names.iter().join(" ")), atom, Sort::BOOL);
                (is_record, Data::Compound(labels.clone(), names.iter().map(|name| self.field(atom, name)).collect()))
            }
            Labels::Tuple(length) => {
                let (is_sequence, sequence) = self.atom_as_sequence(atom);
                let items = (1..=*length).map(|position| (sequence.at)(self, &number(position as i64))).collect();
                let has_length = sequence.end.equals(&number(*length as i64));
                (Term::and([is_sequence, has_length]), Data::Compound(labels.clone(), items))
            }
        }
    }

    /// `atom.name` is some value, whether or not there is such a field.
    pub(super) fn field(&mut self, atom: &Term, name: &str) -> Value {
        Value::scalar(self.part(atom, &format!("field {name}")))
    }

    pub(super) fn atom_as_sequence(&mut self, atom: &Term) -> (Term, Sequence) {
        let end = greater_of(&self.ask("length", atom, Sort::int()), &number(0));
        let own = atom.clone();
        let at = move |encoder: &mut Encoder, position: &Term| encoder.atom_at(&own, &Value::scalar(position.clone()));
        (self.ask("is a sequence", atom, Sort::BOOL), Sequence { start: number(0), end, at: Rc::new(at) })
    }

    pub(super) fn atom_as_function(&mut self, atom: &Term) -> (Term, Function) {
        let domain = Rc::new(SetKind::OfAtom(self.part(atom, "domain")));
        let own = atom.clone();
        let at = move |encoder: &mut Encoder, key: &Value| encoder.atom_at(&own, key);
        (self.ask("is a function", atom, Sort::BOOL), Function { domain, at: Rc::new(at) })
    }

    pub(super) fn atom_at(&mut self, atom: &Term, key: &Value) -> Value {
        let sort = self.signature.parts_of(atom.sort(), "value");
        self.uninterpreted("the value", &[Value::scalar(atom.clone()), key.clone()], &sort)
    }

    /// Some function of the arguments. It is unspecified if one of them is a set or a function.
    pub(super) fn uninterpreted(&mut self, name: &str, arguments: &[Value], sort: &Sort) -> Value {
        let all = self.flattened(&Value::of(Data::Compound(Labels::Tuple(arguments.len()), arguments.to_vec())));
        self.map(&all, |encoder, data| {
            let key = encoder.key_of(data);
            let Some((_, scalars)) = encoder.as_key(data, &key) else { return Value::unspecified() };
            Value::scalar(encoder.signature.rigid(&format!("{name}#{key:?}#{sort}"), scalars, sort.clone()))
        })
    }
}
