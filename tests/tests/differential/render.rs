//! Systems as Ivy or mypyvy text.

use itertools::Itertools;

use crate::system::{Action, Connective, Formula, Node, Statement, System, Update};

/// The second way to write a system has other names, the reverse order, and an isolate or the older dialect.
pub fn text(system: &System, is_second_way: bool) -> String {
    let writer = Writer { system, is_second_way, is_old: false };
    if system.is_ivy { writer.ivy() } else { writer.mypyvy() }
}

#[derive(Clone, Copy)]
struct Writer<'s> {
    system: &'s System,
    is_second_way: bool,
    /// Whether state is read through `old`.
    is_old: bool,
}

fn with(bound: &[String], prefix: &str, count: usize) -> Vec<String> {
    bound.iter().cloned().chain((0..count).map(|index| format!("{prefix}{}", bound.len() + index))).collect()
}

fn applied(name: &str, args: impl IntoIterator<Item = String>) -> String {
    let args = args.into_iter().join(", ");
    if args.is_empty() { name.to_owned() } else { format!("{name}({args})") }
}

fn typed(names: &[String]) -> impl Iterator<Item = String> {
    names.iter().map(|name| format!("{name}:node"))
}

impl Writer<'_> {
    fn relation(&self, number: usize) -> String {
        if self.is_second_way { ["r2", "r1", "f0", "select"][number].to_owned() } else { format!("r{number}") }
    }

    fn ordered(&self, mut declarations: Vec<String>) -> String {
        if self.is_second_way {
            declarations.reverse();
        }
        declarations.join("\n")
    }

    fn node(&self, node: &Node, bound: &[String]) -> String {
        match node {
            Node::Bound(depth) => bound[*depth].clone(),
            Node::Pointer => "pointer".to_owned(),
        }
    }

    fn read(&self, term: String) -> String {
        if self.is_old { format!("old({term})") } else { term }
    }

    fn formula(&self, formula: &Formula, bound: &[String]) -> String {
        let binder = |body: &Formula, count: usize| {
            let inner = with(bound, "X", count);
            format!("{}. {}", typed(&inner[bound.len()..]).join(", "), self.formula(body, &inner))
        };
        let node = |node: &Node| self.node(node, bound);
        match formula {
            Formula::Constant(truth) => truth.to_string(),
            Formula::Holds(relation, args) => applied(&self.relation(*relation), args.iter().map(node)),
            Formula::Equal(left, right) => format!("({} = {})", node(left), node(right)),
            Formula::Not(inner) => {
                format!("({}{})", if self.system.is_ivy { "~" } else { "!" }, self.formula(inner, bound))
            }
            Formula::Join(connective, sides) => {
                let sign = match connective {
                    Connective::And => " & ",
                    Connective::Or => " | ",
                    Connective::Implies => " -> ",
                    Connective::Iff => " <-> ",
                };
                format!("({})", sides.iter().map(|side| self.formula(side, bound)).join(sign))
            }
            Formula::Forall(body) => format!("(forall {})", binder(body, 1)),
            Formula::Exists(body) => format!("(exists {})", binder(body, 1)),
            Formula::AtLeast(least, body) => format!("(count({}) >= {least})", binder(body, 1)),
            Formula::Fewer(sides) => format!("(count({}) < count({}))", binder(&sides[0], 1), binder(&sides[1], 1)),
            Formula::Closure(step, from, to) => format!("closure({})({}, {})", binder(step, 2), node(from), node(to)),
        }
    }

    fn invariants(&self) -> String {
        let declare = |(number, claim)| format!("invariant [claim{number}] {}", self.formula(claim, &[]));
        self.ordered(self.system.invariants.iter().enumerate().map(declare).collect())
    }

    fn assignment(&self, update: &Update, bound: &[String]) -> String {
        match update {
            Update::Pointer(value) => {
                format!("pointer := {}", value.map_or("*".to_owned(), |it| self.node(&it, bound)))
            }
            Update::Relation(relation, args, value) => {
                let inner = with(bound, "X", args.iter().filter(|arg| arg.is_none()).count());
                let mut open = inner[bound.len()..].iter().cloned();
                let args = args.iter().map(|arg| arg.map_or_else(|| open.next().unwrap(), |it| self.node(&it, bound)));
                let value = value.as_ref().map_or("*".to_owned(), |value| self.formula(value, &inner));
                format!("{} := {value}", applied(&self.relation(*relation), args))
            }
        }
    }

    fn block(&self, block: &[Statement], bound: &[String]) -> String {
        let (inner, local) = (with(bound, "n", 1), format!("n{}:node", bound.len()));
        let statement = |statement: &Statement| match statement {
            Statement::Assume(claim) => format!("assume {}", self.formula(claim, bound)),
            Statement::Assert(claim) => format!("assert {}", self.formula(claim, bound)),
            Statement::Updates(updates) => self.assignment(&updates[0], bound),
            Statement::If(condition, then, otherwise) => {
                let condition = condition.as_ref().map_or("*".to_owned(), |it| self.formula(it, bound));
                format!("if {condition} {} else {}", self.block(then, bound), self.block(otherwise, bound))
            }
            Statement::IfSome(condition, then, otherwise) => {
                let condition = self.formula(condition, &inner);
                format!(
                    "if some {local}. {condition} {} else {}",
                    self.block(then, &inner),
                    self.block(otherwise, bound)
                )
            }
            Statement::Local(block) => format!("local {local} {}", self.block(block, &inner)),
            Statement::Call(arg) => format!("call helper({})", self.node(arg, bound)),
        };
        format!("{{\n{}\n}}", block.iter().map(statement).join(";\n"))
    }

    fn ivy(&self) -> String {
        let System { arities, has_pointer, axiom, init, helper, actions, .. } = self.system;
        let relation = |(number, arity): (usize, &usize)| {
            format!("relation {}", applied(&self.relation(number), typed(&with(&[], "X", *arity))))
        };
        let action = |(number, action): (usize, &Action)| {
            let params = with(&[], "n", action.params);
            let head = applied(&format!("act{number}"), typed(&params));
            format!("action {head} = {}\nexport act{number}", self.block(&action.body, &params))
        };
        let declarations = [
            self.ordered(arities.iter().enumerate().map(relation).collect()),
            if *has_pointer { "individual pointer : node" } else { "" }.to_owned(),
            format!("axiom {}", self.formula(axiom, &[])),
            format!("after init {{ {} }}", init.iter().map(|update| self.assignment(update, &[])).join("; ")),
            format!("action helper(n0:node) = {}", self.block(helper, &with(&[], "n", 1))),
            self.ordered(actions.iter().enumerate().map(action).collect()),
            self.invariants(),
        ];
        let (open, close) = if self.is_second_way { ("isolate inner = {", "} with node") } else { ("", "") };
        format!("#lang ivy1.7\ntype node\n{open}\n{}\n{close}\n", declarations.join("\n"))
    }

    /// The symbol that changes, and how its next value relates to the present state.
    fn relating(&self, update: &Update, bound: &[String]) -> (String, String) {
        let next = |term: String| if self.is_old { term } else { format!("new({term})") };
        match update {
            Update::Pointer(value) => {
                let pointer = next("pointer".to_owned());
                let value = value.map_or(pointer.clone(), |it| self.read(self.node(&it, bound)));
                ("pointer".to_owned(), format!("{pointer} = {value}"))
            }
            Update::Relation(relation, args, value) => {
                let vars = with(&[], "Y", args.len());
                let given = args
                    .iter()
                    .zip(&vars)
                    .filter_map(|(arg, var)| Some(format!("{var} = {}", self.node(&(*arg)?, bound))));
                let is_hit = self.read(given.chain(["true".to_owned()]).join(" & "));
                let open = args.iter().zip(&vars).filter(|(arg, _)| arg.is_none()).map(|(_, var)| var);
                let atom = applied(&self.relation(*relation), vars.clone());
                let value = value.as_ref().map(|it| self.formula(it, &bound.iter().chain(open).cloned().collect_vec()));
                let value = value.map_or_else(|| next(atom.clone()), |value| self.read(value));
                let meaning = format!("({} <-> if {is_hit} then {value} else {})", next(atom.clone()), self.read(atom));
                (self.relation(*relation), meaning)
            }
        }
    }

    fn mypyvy(&self) -> String {
        let System { arities, has_pointer, axiom, init, actions, .. } = self.system;
        let relation = |(number, arity): (usize, &usize)| {
            let kind = if number + 1 == arities.len() { "immutable" } else { "mutable" };
            format!("{kind} relation {}", applied(&self.relation(number), vec!["node".to_owned(); *arity]))
        };
        let condition = |update: &Update| format!("init {}", self.assignment(update, &[]).replace(":=", "<->"));
        let transition = |(number, action): (usize, &Action)| {
            let [Statement::Assume(guard), Statement::Updates(updates)] = &action.body[..] else { unreachable!() };
            let (writer, params) = (Writer { is_old: self.is_second_way, ..*self }, with(&[], "n", action.params));
            let (changed, meanings): (Vec<_>, Vec<_>) = updates.iter().map(|it| writer.relating(it, &params)).unzip();
            let modifies = if changed.is_empty() { String::new() } else { format!("modifies {}", changed.join(", ")) };
            let conjuncts = [writer.read(self.formula(guard, &params))].into_iter().chain(meanings).join("\n  & ");
            format!("transition act{number}({}) {modifies}\n  & {conjuncts}", typed(&params).join(", "))
        };
        let declarations = [
            self.ordered(arities.iter().enumerate().map(relation).collect()),
            if *has_pointer { "mutable constant pointer: node" } else { "" }.to_owned(),
            format!("axiom {}", self.formula(axiom, &[])),
            self.ordered(init.iter().map(condition).collect()),
            self.ordered(actions.iter().enumerate().map(transition).collect()),
            self.invariants(),
        ];
        let rest = declarations.join("\n");
        let is_finite = !self.is_second_way || rest.contains("< count");
        format!("sort node{}\n{rest}\n", if is_finite { " @finite" } else { "" })
    }
}
