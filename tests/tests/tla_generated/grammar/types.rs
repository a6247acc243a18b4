//! The types by which the grammar keeps most of its expressions specified.

use fastrand::Rng;

use crate::syntax::{Expr, call, infix, int, name, prefix, string};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Bool,
    Int,
    Text,
    /// A member of a constant set, or the constant `c`.
    Node,
    /// That, or `Nil`.
    Maybe(Box<Type>),
    Set(Box<Type>),
    /// A function from the first to the second, with this domain or one that varies.
    Map(Box<Type>, Box<Type>, Option<Expr>),
    Pair(Box<Type>, Box<Type>),
    /// Its fields are `p` and `q`.
    Record(Box<Type>, Box<Type>),
    /// A record of one of the [`SHAPES`].
    Message,
    Sequence(Box<Type>),
}

/// The `kind` of a message, and its other fields. The kind does not settle them.
pub const SHAPES: [(&str, &[&str]); 3] = [("a", &["n"]), ("b", &["n", "who"]), ("b", &["who"])];

pub fn type_of_field(field: &str) -> Type {
    if field == "n" { Type::Int } else { Type::Node }
}

pub fn set_of(member: Type) -> Type {
    Type::Set(member.into())
}

pub fn range(first: i64, last: Expr) -> Expr {
    infix(int(first), "..", last)
}

fn labels(texts: &[&str]) -> Expr {
    Expr::Set(texts.iter().map(|text| string(text)).collect())
}

impl Type {
    pub fn scalar(rng: &mut Rng) -> Type {
        rng.choice([Type::Bool, Type::Int, Type::Int, Type::Int, Type::Text, Type::Node, Type::Node]).unwrap()
    }

    pub fn random(rng: &mut Rng, depth: usize) -> Type {
        if depth == 0 {
            return Type::scalar(rng);
        }
        let inner = |rng: &mut Rng| {
            let depth = rng.usize(..depth);
            Box::new(Type::random(rng, depth))
        };
        match rng.u8(..20) {
            0..3 => Type::scalar(rng),
            3 => Type::Maybe(rng.choice([Type::Int, Type::Node]).unwrap().into()),
            4..8 => Type::Set(inner(rng)),
            8 => set_of(Type::Message),
            9..14 => {
                let (key, domain) = match rng.u8(..10) {
                    0..3 => (Type::Node, Some(name("S"))),
                    3 => (Type::Node, Some(name("T"))),
                    4 => (Type::Int, Some(range(1, name("N")))),
                    5 => (Type::Int, Some(range(0, infix(name("N"), "-", int(1))))),
                    6 => (Type::Text, Some(labels(&["a", "b"]))),
                    7 => (Type::Pair(Type::Node.into(), Type::Node.into()), Some(infix(name("S"), "\\X", name("T")))),
                    _ => (rng.choice([Type::Node, Type::Int]).unwrap(), None),
                };
                Type::Map(key.into(), inner(rng), domain)
            }
            14 => Type::Pair(inner(rng), inner(rng)),
            15 => Type::Record(inner(rng), inner(rng)),
            16 => Type::Message,
            _ => Type::Sequence(inner(rng)),
        }
    }

    /// A set of values of this type, which is finite if it `is_small`. Otherwise it has all of them, or is just too small.
    pub fn set(&self, is_small: bool, rng: &mut Rng) -> Option<Expr> {
        let is_narrow = is_small || rng.u8(..6) == 0;
        Some(match self {
            Type::Bool => name("BOOLEAN"),
            Type::Int if is_small => rng.choice([range(0, int(1)), range(-1, int(1)), range(1, name("N"))])?,
            Type::Int => name(if is_narrow { "Nat" } else { "Int" }),
            Type::Text if is_narrow => labels(&["a", "b"]),
            Type::Text => rng.choice([labels(&["a", "b", "c"]), name("STRING")])?,
            Type::Node if is_narrow => name(rng.choice(["S", "S", "T"])?),
            Type::Node => infix(infix(name("S"), "\\cup", name("T")), "\\cup", Expr::Set(vec![name("c")])),
            Type::Maybe(some) => infix(some.set(is_small, rng)?, "\\cup", Expr::Set(vec![name("Nil")])),
            Type::Set(member) => prefix("SUBSET", member.set(is_small, rng)?),
            Type::Map(_, value, domain) => Expr::Functions(domain.clone()?.into(), value.set(is_small, rng)?.into()),
            Type::Pair(first, second) => infix(first.set(is_small, rng)?, "\\X", second.set(is_small, rng)?),
            Type::Record(p, q) => Expr::Records(vec![("q", q.set(is_small, rng)?), ("p", p.set(is_small, rng)?)]),
            Type::Message => {
                let mut sets = Vec::new();
                for (kind, fields) in &SHAPES[..if is_narrow { 2 } else { 3 }] {
                    let mut all = vec![("kind", labels(&[kind]))];
                    for field in *fields {
                        all.push((*field, type_of_field(field).set(is_small, rng)?));
                    }
                    sets.push(Expr::Records(all));
                }
                sets.into_iter().reduce(|all, one| infix(all, "\\cup", one))?
            }
            Type::Sequence(item) if is_small => {
                Expr::Functions(range(1, int(rng.i64(0..3))).into(), item.set(true, rng)?.into())
            }
            Type::Sequence(item) => call("Seq", [item.set(false, rng)?]),
        })
    }
}
