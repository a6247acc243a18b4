//! Random specifications, and instances of their constants.

use fastrand::Rng;
use itertools::Itertools;

use super::expressions::{Grammar, Known};
use super::types::{Type, set_of};
use crate::evaluate::Evaluator;
use crate::syntax::{
    Binder, Constants, Definition, Expr, Module, bind, call, conditional, infix, int, name, prefix, prime,
};
use crate::value::{Value, model, set, tuple};

pub const VARIABLES: [&str; 3] = ["x", "y", "z"];

fn definition(name: &str, parameters: &[&str], body: Expr) -> Definition {
    Definition { name: name.to_owned(), parameters: parameters.iter().map(|it| it.to_string()).collect(), body }
}

/// Operators that take operators, and that prime their arguments.
fn preamble() -> Vec<Definition> {
    vec![
        definition("Twice", &["F(_)", "e"], call("F", [call("F", [name("e")])])),
        definition("Becomes", &["v", "e"], infix(prime(name("v")), "=", name("e"))),
        definition("After", &["e"], prime(name("e"))),
    ]
}

fn assumptions(grammar: &mut Grammar, chooses_nil: bool) -> Vec<Expr> {
    let is = |left: &str, sign, right: Expr| infix(name(left), sign, right);
    let empty = Expr::Set(Vec::new());
    let mut all = vec![is("N", "\\in", name("Nat"))];
    let finite = infix(call("IsFiniteSet", [name("S")]), "/\\", call("IsFiniteSet", [name("T")]));
    all.extend((!grammar.one_in(5)).then_some(finite));
    let relation =
        grammar.pick([is("T", "\\subseteq", name("S")), infix(is("S", "\\cap", name("T")), "=", empty.clone())]);
    let mut optional = vec![is("N", ">", int(0)), is("c", "\\in", name("S")), is("S", "#", empty.clone()), relation];
    optional.extend((!chooses_nil).then(|| is("Nil", "\\notin", is("S", "\\cup", name("T")))));
    all.extend(optional.into_iter().filter(|_| grammar.one_in(3)).collect_vec());
    if grammar.has_quorums {
        let meet = infix(is("A", "\\cap", name("B")), "#", empty);
        all.push(is("Q", "\\subseteq", prefix("SUBSET", name("S"))));
        all.push(bind(Binder::Forall, "A", name("Q"), bind(Binder::Forall, "B", name("Q"), meet)));
    }
    all
}

/// Constants that satisfy the assumptions. Unless they are `for_tlc`, `Nil` and the nodes may be of any kind.
pub fn instance(module: &Module, for_tlc: bool, rng: &mut Rng) -> Constants {
    loop {
        let are_numbers = !for_tlc && rng.u8(..4) == 0;
        let nodes = [1, 2, 3].map(|it| if are_numbers { Value::Int(it - 1) } else { model(&format!("n{it}")) });
        let some = |of: &[Value], rng: &mut Rng| of.iter().filter(|_| rng.bool()).cloned().collect_vec();
        let members = some(&nodes, rng);
        let odd = [model("Nil"), Value::Int(0), nodes[2].clone(), tuple([])];
        let nil = if for_tlc || rng.bool() { model("Nil") } else { rng.choice(odd).unwrap() };
        if module.chooses_nil && members.contains(&nil) {
            continue;
        }
        let all = [
            ("S", set(members.clone())),
            ("T", set(some(&nodes[1..], rng))),
            ("N", Value::Int(rng.i64(0..4))),
            ("c", rng.choice(nodes).unwrap()),
            ("Q", set((0..rng.u8(..3)).map(|_| set(some(&members, rng))))),
            ("Nil", nil),
        ];
        let declared = all.into_iter().filter(|(name, _)| *name == "Nil" || module.constants.contains(name));
        let constants = declared.map(|(name, value)| (name.to_owned(), value)).collect();
        if Evaluator::new(module, &constants, 0).satisfies_assumptions() {
            return constants;
        }
    }
}

/// A formula that gives `target` a value.
fn determination(grammar: &mut Grammar, target: Expr, old: Option<Expr>, of_type: &Type, depth: usize) -> Expr {
    if grammar.one_in(if old.is_some() { 6 } else { 3 }) {
        let all = if grammar.rng.bool() { of_type.set(true, &mut grammar.rng) } else { None };
        return infix(target, "\\in", all.unwrap_or_else(|| grammar.expr(&set_of(of_type.clone()), depth)));
    }
    let update = match (old.clone(), of_type) {
        _ if grammar.rng.bool() => None,
        (Some(old), Type::Set(member)) => {
            Some(infix(old, grammar.pick(["\\cup", "\\cup", "\\"]), Expr::Set(vec![grammar.expr(member, depth - 1)])))
        }
        (Some(old), Type::Sequence(item)) => Some(call("Append", [old, grammar.expr(item, depth - 1)])),
        (Some(old), _) => grammar.except(old, of_type, depth - 1),
        (None, _) => None,
    };
    let value = update.unwrap_or_else(|| grammar.expr(of_type, depth));
    match old {
        Some(old) if grammar.one_in(6) => call("Becomes", [old, value]),
        _ => infix(target, "=", value),
    }
}

fn action(grammar: &mut Grammar, variables: &[(&str, Type)], nesting: usize) -> Expr {
    let inner = |it: &mut Grammar| action(it, variables, nesting - 1);
    match grammar.rng.u8(..12) {
        _ if nesting == 0 => {}
        0..4 => {
            let (set, member) = grammar.some_set(1);
            return grammar.binding(Binder::Exists, set, &member, |it, _| inner(it));
        }
        4 => return conditional(grammar.formula(1), inner(grammar), inner(grammar)),
        5 if grammar.rng.bool() => return grammar.case(0, inner),
        _ => {}
    }
    let outer = grammar.known.len();
    let mut parts = Vec::from_iter(grammar.one_in(3).then(|| grammar.formula(2)));
    let mut kept = Vec::new();
    let mut order = variables.to_vec();
    grammar.rng.shuffle(&mut order);
    for (position, (variable, of_type)) in order.into_iter().enumerate() {
        if position > 0 && grammar.rng.bool() {
            kept.push(name(variable));
            continue;
        }
        parts.push(determination(grammar, prime(name(variable)), Some(name(variable)), &of_type, 2));
        if grammar.one_in(3) {
            grammar.known.push(Known { expr: prime(name(variable)), of_type, set: None });
        }
    }
    parts.extend((!kept.is_empty()).then(|| prefix("UNCHANGED", Expr::Tuple(kept))));
    parts.extend(grammar.one_in(8).then(|| grammar.formula(1)));
    grammar.known.truncate(outer);
    Expr::List("/\\", parts)
}

/// A module with no claim yet, and the types of its variables. The grammar then knows the variables.
pub fn specification(grammar: &mut Grammar, seed: u64) -> (Module, Vec<(&'static str, Type)>) {
    grammar.has_quorums = grammar.one_in(8);
    let chooses_nil = grammar.rng.bool();
    let mut constants = vec!["S", "T", "N", "c"];
    constants.extend(grammar.has_quorums.then_some("Q").into_iter().chain((!chooses_nil).then_some("Nil")));
    let count = grammar.pick([1, 1, 2, 2, 3]);
    let variables = VARIABLES[..count].iter().map(|it| (*it, Type::random(&mut grammar.rng, 2))).collect_vec();
    let mut init = Vec::new();
    for (variable, of_type) in &variables {
        init.push(determination(grammar, name(variable), None, of_type, 1));
        grammar.known.push(Known { expr: name(variable), of_type: of_type.clone(), set: None });
    }
    let mut definitions = preamble();
    if grammar.rng.bool() {
        let (argument, result) = (grammar.relevant_type(), grammar.relevant_type());
        let body = grammar.knowing(name("e"), &argument, None, |it| it.expr(&result, 2));
        definitions.push(definition("Op", &["e"], body));
        grammar.operators.push(("Op".to_owned(), argument, result));
    }
    let mut ways = Vec::new();
    for own in &["A1", "A2"][..grammar.pick([1, 2])] {
        let (set, member) = grammar.some_set(1);
        if grammar.rng.bool() {
            let body = grammar.knowing(name("self"), &member, Some(&set), |it| action(it, &variables, 1));
            definitions.push(definition(own, &["self"], body));
            ways.push(bind(Binder::Exists, "p", set, call(own, [name("p")])));
        } else {
            definitions.push(definition(own, &[], action(grammar, &variables, 2)));
            ways.push(name(own));
        }
    }
    let mut next = Expr::List("\\/", ways);
    // This one is inductive, whatever it says.
    if grammar.one_in(5) {
        definitions.push(definition("Kept", &[], grammar.compound_formula(2)));
        init.push(name("Kept"));
        next = Expr::List("/\\", vec![next, grammar.pick([prime(name("Kept")), call("After", [name("Kept")])])]);
        grammar.known.push(Known { expr: name("Kept"), of_type: Type::Bool, set: None });
    }
    definitions.extend([definition("Init", &[], Expr::List("/\\", init)), definition("Next", &[], next)]);
    let mut module = Module {
        name: format!("Case{seed}"),
        constants,
        chooses_nil,
        assumptions: assumptions(grammar, chooses_nil),
        variables: VARIABLES[..count].to_vec(),
        definitions,
        claims: Vec::new(),
        has_theorems: grammar.one_in(4),
        configured: Vec::new(),
    };
    module.configured = instance(&module, true, &mut grammar.rng);
    (module, variables)
}
