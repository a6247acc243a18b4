//! A first-order formula as TLA+.

use induct_logic::{Arith, Op, OrderedMap, Sort, Symbol, Term, Var};
use itertools::Itertools;

use crate::concrete::value::quoted;
use crate::encode::model::layout::{Access, Leaf, Role};
use crate::encode::model::shape::{Form, Key, Labels};
use crate::encode::model::signature::{IS_NUMBER, MEMBER, NUMBER, Scalar, as_text, only_value, texts};
use crate::encode::model::truth::quantified;
use crate::encode::problem::Problem;
use crate::encode::sorted::{Carrier, ORDER};

pub(crate) struct Writer<'w> {
    pub problem: &'w Problem,
    carriers: &'w OrderedMap<Sort, Carrier>,
    /// By the name of its symbol, each with the name of its constant or variable.
    leaves: OrderedMap<String, (&'w str, Leaf)>,
    /// Whether the module has a name, which no bound variable may then have.
    is_taken: &'w dyn Fn(&str) -> bool,
    bound: Vec<(Var, String)>,
}

/// The member of a key that has these scalars.
fn element(key: &Key, scalars: &mut impl Iterator<Item = String>) -> Option<String> {
    Some(match key {
        Key::Scalar(sort) => only_value(sort).map_or_else(|| scalars.next(), |only| as_text(&only).map(quoted))?,
        Key::Compound(labels, parts) => {
            let parts: Vec<String> = parts.iter().map(|part| element(part, scalars)).collect::<Option<_>>()?;
            match labels {
                Labels::Record(names) => {
                    format!("[{}]", names.iter().zip(parts).map(|(name, it)| format!("{name} |-> {it}")).join(", "))
                }
                Labels::Tuple(_) => format!("<<{}>>", parts.join(", ")),
            }
        }
    })
}

fn quantifier_sign(is_universal: bool) -> &'static str {
    if is_universal { "\\A" } else { "\\E" }
}

impl<'w> Writer<'w> {
    pub fn new(
        problem: &'w Problem,
        carriers: &'w OrderedMap<Sort, Carrier>,
        is_taken: &'w dyn Fn(&str) -> bool,
    ) -> Self {
        let mut leaves = OrderedMap::default();
        for stored in problem.constants.iter().chain(&problem.variables) {
            let name = problem.declarations.of(stored.slot).name.as_str();
            leaves.extend(
                stored
                    .place
                    .leaves(&stored.shape)
                    .into_iter()
                    .map(|leaf| (leaf.symbol.name().to_owned(), (name, leaf))),
            );
        }
        Self { problem, carriers, leaves, is_taken, bound: Vec::new() }
    }

    /// The set that a variable of this sort ranges over.
    pub fn carrier(&mut self, sort: &Sort) -> Option<String> {
        match (self.carriers.get(sort), Scalar::of(sort)) {
            (Some(Carrier::Range(first, last)), _) => {
                Some(format!("{}..{}", self.operand(first)?, self.operand(last)?))
            }
            (Some(Carrier::Set(set)), _) => Some(self.leaves.get(set.name())?.0.to_owned()),
            (None, Scalar::Bool) => Some("BOOLEAN".to_owned()),
            (Some(Carrier::Numbers), _) | (None, Scalar::Number) => {
                Some(if (self.is_taken)("Int") { "Int" } else { "Nat" }.to_owned())
            }
            (None, Scalar::Text) => Some(format!("{{{}}}", texts(sort).iter().map(|text| quoted(text)).join(", "))),
            (None, Scalar::Atom) => {
                let own = [Key::Scalar(sort.clone())];
                let parts = self.problem.constants.iter().filter_map(|stored| {
                    let name = &self.problem.declarations.of(stored.slot).name;
                    match &stored.shape.0[..] {
                        [Form::Set { keys, .. }] if *keys == own => Some(name.clone()),
                        [Form::Scalar(it)] if it == sort => Some(format!("{{{name}}}")),
                        _ => None,
                    }
                });
                parts.reduce(|union, part| format!("({union} \\cup {part})"))
            }
        }
    }

    /// Nothing, if it speaks of what TLA+ has no plain name for.
    pub fn formula(&mut self, term: &Term) -> Option<String> {
        let args = term.args();
        let sign = match term.op() {
            Op::Literal(value) if term.sort().is_bool() => {
                return Some(if *value != 0 { "TRUE" } else { "FALSE" }.to_owned());
            }
            Op::Literal(value) => return Some(as_text(term).map_or_else(|| value.to_string(), quoted)),
            Op::Var(var) => {
                let bound = self.bound.iter().rev().find(|(own, _)| own == var);
                return Some(bound.map_or(var.user_name(), |(_, name)| name).to_owned());
            }
            Op::App(symbol) => return self.application(symbol, args, true),
            Op::Not => return self.negation(&args[0]),
            Op::Ite => {
                let parts = self.all(args, Self::formula)?;
                return Some(format!("IF {} THEN {} ELSE {}", parts[0], parts[1], parts[2]));
            }
            Op::Forall(vars) | Op::Exists(vars) => {
                let is_universal = matches!(term.op(), Op::Forall(_));
                let simpler = quantified(is_universal, vars, args[0].clone());
                return if simpler.size() < term.size() {
                    self.formula(&simpler)
                } else {
                    self.quantifier(is_universal, vars, &args[0])
                };
            }
            Op::And => "/\\",
            Op::Or => "\\/",
            Op::Implies => "=>",
            Op::Eq if args[0].sort().is_bool() => "<=>",
            Op::Eq => "=",
            Op::Less => "<",
            Op::LessEq => "<=",
            Op::Arith(Arith::Add) => "+",
            Op::Arith(Arith::Sub) => "-",
            Op::Arith(Arith::Mul) => "*",
            Op::Arith(Arith::Div) => "\\div",
            _ => return None,
        };
        let is_logical = args[0].sort().is_bool();
        Some(self.all(args, if is_logical { Self::clause } else { Self::operand })?.join(&format!(" {sign} ")))
    }

    fn all(&mut self, terms: &[Term], write: fn(&mut Self, &Term) -> Option<String>) -> Option<Vec<String>> {
        terms.iter().map(|term| write(self, term)).collect()
    }

    /// Beside a sign of arithmetic or comparison.
    fn operand(&mut self, term: &Term) -> Option<String> {
        let is_plain =
            matches!(term.op(), Op::Var(_) | Op::Literal(0..)) || (term.head().is_some() && !term.sort().is_bool());
        self.formula(term).map(|text| if is_plain { text } else { format!("({text})") })
    }

    /// Beside a connective.
    fn clause(&mut self, term: &Term) -> Option<String> {
        let is_compound =
            term.args().first().is_some_and(|arg| arg.sort().is_bool()) && !matches!(term.op(), Op::Not | Op::App(_));
        self.formula(term).map(|text| if is_compound { format!("({text})") } else { text })
    }

    fn negation(&mut self, formula: &Term) -> Option<String> {
        let sides = formula.args();
        let sign = match formula.op() {
            Op::App(symbol) => return self.application(symbol, sides, false),
            Op::Eq if !sides[0].sort().is_bool() => " # ",
            Op::Less => " >= ",
            Op::LessEq => " > ",
            _ => return Some(format!("~({})", self.formula(formula)?)),
        };
        Some(self.all(sides, Self::operand)?.join(sign))
    }

    /// Gives a variable a name that means nothing else here.
    fn bind(&mut self, var: &Var) -> Option<String> {
        let letters = ["i", "j", "k", "m", "n"].map(str::to_owned);
        let mut names = letters.into_iter().chain((1..).map(|number| format!("i{number}")));
        let name = names.find(|name| !(self.is_taken)(name) && self.bound.iter().all(|(_, own)| own != name))?;
        self.bound.push((var.clone(), name.clone()));
        Some(name)
    }

    /// A quantifier whose first bound is `member`, if that says of one variable alone that it is in a set.
    fn bounded_by(&mut self, member: &Term, is_universal: bool, vars: &[Var], body: &Term) -> Option<String> {
        let is_in = |var: &Var, term: &Term| term.free_vars().contains(var);
        let var = vars.iter().filter(|var| is_in(var, member)).exactly_one().ok()?;
        member.args().iter().filter(|arg| is_in(var, arg)).exactly_one().ok()?;
        let name = self.bind(var)?;
        let bound = self.formula(member).filter(|text| text.starts_with(&format!("{name} \\in ")))?;
        let mut parts = Vec::new();
        body.signed_disjuncts(is_universal, &mut parts);
        let (premises, conclusions): (Vec<_>, Vec<_>) = parts.into_iter().partition(|(_, sign)| !sign);
        let premise = Term::and(premises.into_iter().map(|(part, _)| part.clone()).filter(|part| part != member));
        let conclusion = Term::or(conclusions.into_iter().map(|(part, _)| part.clone()));
        let rest = if is_universal { premise.implies(&conclusion) } else { Term::and([premise, conclusion.negated()]) };
        let others = vars.iter().filter(|other| *other != var).cloned().collect_vec();
        let rest = self.formula(&Term::quantified(is_universal, &others, rest))?;
        Some(format!("{} {bound} : {rest}", quantifier_sign(is_universal)))
    }

    fn quantifier(&mut self, is_universal: bool, vars: &[Var], body: &Term) -> Option<String> {
        let outer = self.bound.len();
        let mut parts = Vec::new();
        body.signed_disjuncts(is_universal, &mut parts);
        for (member, _) in parts.iter().filter(|(part, sign)| !sign && part.head().is_some()) {
            let text = self.bounded_by(member, is_universal, vars, body);
            self.bound.truncate(outer);
            if text.is_some() {
                return text;
            }
        }
        let mut bounds = Vec::new();
        for (sort, group) in &vars.iter().chunk_by(|var| var.sort()) {
            let names: Vec<String> = group.map(|var| self.bind(var)).collect::<Option<_>>()?;
            bounds.push(format!("{} \\in {}", names.join(", "), self.carrier(sort)?));
        }
        let body = self.formula(body);
        self.bound.truncate(outer);
        Some(format!("{} {} : {}", quantifier_sign(is_universal), bounds.join(", "), body?))
    }

    fn application(&mut self, symbol: &Symbol, args: &[Term], sign: bool) -> Option<String> {
        let mut scalars = self.all(args, Self::operand)?.into_iter();
        let is_in = if sign { "\\in" } else { "\\notin" };
        let Some((name, leaf)) = self.leaves.get(symbol.name()) else {
            return Some(match (symbol.user_name(), scalars.as_slice()) {
                (ORDER, [low, high]) => format!("{low} {} {high}", if sign { "<" } else { ">=" }),
                (MEMBER, [member, set]) => format!("{member} {is_in} {set}"),
                (IS_NUMBER, [atom]) => format!("{atom} {is_in} Int"),
                (NUMBER, [atom]) => atom.clone(),
                // A numeral of an ordered sort, or the name of an element.
                (name, []) if sign && name != "CHOOSE" && name != "Cardinality" => name.to_owned(),
                _ => return None,
            });
        };
        let mut path = (*name).to_owned();
        for access in &leaf.path {
            path += &match access {
                Access::Label(Labels::Record(names), position) => format!(".{}", names[*position]),
                Access::Label(_, position) => format!("[{}]", position + 1),
                Access::Argument(key) => format!("[{}]", element(key, &mut scalars)?),
                Access::Other => return None,
            };
        }
        match &leaf.role {
            Role::Value => Some(if sign { path } else { format!("~{path}") }),
            Role::Member(key) => Some(format!("{} {is_in} {path}", element(key, &mut scalars)?)),
            Role::InDomain(key) => Some(format!("{} {is_in} DOMAIN {path}", element(key, &mut scalars)?)),
            Role::Other => None,
        }
    }
}
