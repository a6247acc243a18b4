//! A module and its `.cfg` as text.

use itertools::Itertools;

use crate::syntax::{Binder, Bound, Claim, Definition, Expr, Module};
use crate::value::Value;

/// The lowest and the highest precedence of a sign.
fn precedence(sign: &str) -> (u8, u8) {
    match sign {
        "=>" => (1, 1),
        "<=>" => (2, 2),
        "/\\" | "\\/" => (3, 3),
        "~" => (4, 4),
        "UNCHANGED" => (4, 15),
        "@@" => (6, 6),
        ":>" => (7, 7),
        "\\cup" | "\\cap" | "\\" => (8, 8),
        ".." => (9, 9),
        "+" => (10, 10),
        "%" => (10, 11),
        "\\X" => (10, 13),
        // Versions of SANY differ on these, so they get the brackets that any version needs.
        "SUBSET" | "UNION" => (8, 13),
        "DOMAIN" => (9, 13),
        "-" => (11, 11),
        "*" | "\\div" | "\\o" => (13, 13),
        "^" => (14, 14),
        _ => (5, 5),
    }
}

#[derive(Default)]
struct Writer(String);

impl Writer {
    fn put(&mut self, text: &str) -> &mut Self {
        self.0 += text;
        self
    }

    fn each<T>(&mut self, items: &[T], separator: &str, write: impl Fn(&mut Self, &T)) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            self.put(if index == 0 { "" } else { separator });
            write(self, item);
        }
        self
    }

    fn list(&mut self, items: &[Expr]) -> &mut Self {
        self.each(items, ", ", |it, item| _ = it.operand(item, 0))
    }

    /// In brackets, unless it binds more tightly than `level`.
    fn operand(&mut self, expr: &Expr, level: u8) -> &mut Self {
        let own = match expr {
            // Without brackets, `{x \in S : ..}` would be a filter.
            Expr::Infix(_, "\\in", _) if level == 0 => 0,
            Expr::Prefix("-", _) => 0,
            Expr::Infix(_, sign, _) | Expr::Prefix(sign, _) => precedence(sign).0,
            Expr::Prime(_) => 15,
            Expr::List(..) | Expr::If(_) | Expr::Case(..) | Expr::Let(..) => 0,
            Expr::Bind(Binder::Forall | Binder::Exists | Binder::Choose, ..) => 0,
            _ => u8::MAX,
        };
        if own > level { self.expr(expr) } else { self.put("(").expr(expr).put(")") }
    }

    fn bounds(&mut self, bounds: &[Bound]) -> &mut Self {
        self.each(bounds, ", ", |it, Bound { names, set }| {
            let pattern = if names.len() > 1 { format!("<<{}>>", names.join(", ")) } else { names[0].clone() };
            it.put(&pattern).put(" \\in ").operand(set, 5);
        })
    }

    fn selector(&mut self, key: &Expr) -> &mut Self {
        match key {
            Expr::Literal(Value::Text(field)) if **field != *"a" => self.put(".").put(field),
            Expr::Tuple(items) if items.len() > 1 => self.put("[").list(items).put("]"),
            _ => self.put("[").expr(key).put("]"),
        }
    }

    fn fields(&mut self, fields: &[(&str, Expr)], sign: &str) -> &mut Self {
        self.put("[").each(fields, ", ", |it, (name, value)| _ = it.put(name).put(sign).operand(value, 0)).put("]")
    }

    fn definition(&mut self, Definition { name, parameters, body }: &Definition) -> &mut Self {
        let parameters = if parameters.is_empty() { String::new() } else { format!("({})", parameters.join(", ")) };
        self.put(name).put(&parameters).put(" == ").expr(body)
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        match expr {
            Expr::Literal(value) => self.put(&value.to_string()),
            Expr::Name(name, arguments) if arguments.is_empty() => self.put(name),
            Expr::Name(name, arguments) => self.put(name).put("(").list(arguments).put(")"),
            Expr::Lambda(name, body) => self.put("LAMBDA ").put(name).put(" : ").expr(body),
            Expr::Prefix("-", operand) => self.put("-").operand(operand, 12),
            Expr::Prefix(sign, operand) => self.put(sign).put(" ").operand(operand, precedence(sign).1),
            Expr::Infix(left, sign, right) => {
                let level = precedence(sign).1;
                let associates = ["-", "+", "\\cup", "\\o", "@@"].contains(sign)
                    && matches!(&**left, Expr::Infix(_, inner, _) if inner == sign);
                self.operand(left, level - u8::from(associates)).put(" ").put(sign).put(" ").operand(right, level)
            }
            Expr::List(bullet, items) => {
                let column = self.0.len() - self.0.rfind('\n').map_or(0, |end| end + 1);
                self.each(items, &format!("\n{:column$}", ""), |it, item| _ = it.put(bullet).put(" ").expr(item))
            }
            Expr::Prime(operand) => self.operand(operand, 15).put("'"),
            Expr::If(parts) => {
                self.put("IF ").operand(&parts[0], 0).put(" THEN ").operand(&parts[1], 0).put(" ELSE ").expr(&parts[2])
            }
            Expr::Case(arms, other) => {
                self.put("CASE ");
                self.each(arms, " [] ", |it, (test, result)| _ = it.operand(test, 0).put(" -> ").operand(result, 0));
                other.iter().fold(self, |it, other| it.put(" [] OTHER -> ").operand(other, 0))
            }
            Expr::Let(definition, body) => self.put("LET ").definition(definition).put(" IN ").expr(body),
            Expr::Bind(binder, bounds, body) => match binder {
                Binder::Forall => self.put("\\A ").bounds(bounds).put(" : ").expr(body),
                Binder::Exists => self.put("\\E ").bounds(bounds).put(" : ").expr(body),
                Binder::Choose => self.put("CHOOSE ").bounds(bounds).put(" : ").expr(body),
                Binder::Filter => self.put("{").bounds(bounds).put(" : ").operand(body, 0).put("}"),
                Binder::Image => self.put("{").operand(body, 5).put(" : ").bounds(bounds).put("}"),
                Binder::Function => self.put("[").bounds(bounds).put(" |-> ").expr(body).put("]"),
            },
            Expr::Set(members) => self.put("{").list(members).put("}"),
            Expr::Tuple(items) => self.put("<<").list(items).put(">>"),
            Expr::Record(fields) => self.fields(fields, " |-> "),
            Expr::Records(fields) => self.fields(fields, " : "),
            Expr::Functions(domain, range) => self.put("[").operand(domain, 0).put(" -> ").operand(range, 0).put("]"),
            Expr::Apply(function, key) => self.operand(function, 14).selector(key),
            Expr::Except(function, clauses) => {
                self.put("[").operand(function, 0).put(" EXCEPT ").each(clauses, ", ", |it, (path, value)| {
                    it.put("!").each(path, "", |it, key| _ = it.selector(key)).put(" = ").operand(value, 5);
                });
                self.put("]")
            }
        }
    }
}

pub fn expr_text(expr: &Expr) -> String {
    std::mem::take(&mut Writer::default().expr(expr).0)
}

/// The name of the formula of which a claim about steps is made.
pub fn step_of(claim: &Claim) -> String {
    format!("{}Step", claim.name)
}

pub fn module_text(module: &Module) -> String {
    let mut writer = Writer::default();
    writer.put(&format!("---- MODULE {} ----\nEXTENDS Integers, Sequences, FiniteSets, TLC\n", module.name));
    writer.put(&format!("CONSTANTS {}\n", module.constants.join(", ")));
    if module.chooses_nil {
        writer.put("Nil == CHOOSE v : v \\notin S\n");
    }
    for assumption in &module.assumptions {
        writer.put("ASSUME ").expr(assumption).put("\n");
    }
    writer.put(&format!("VARIABLES {0}\nvars == <<{0}>>\n", module.variables.join(", ")));
    for definition in &module.definitions {
        writer.definition(definition).put("\n");
    }
    writer.put("Spec == Init /\\ [][Next]_vars\n");
    for claim @ Claim { name, formula, is_about_steps } in &module.claims {
        if *is_about_steps {
            let step = step_of(claim);
            writer.put(&step).put(" == ").expr(formula).put(&format!("\n{name} == [][{step}]_vars\n"));
        } else {
            writer.put(name).put(" == ").expr(formula).put("\n");
        }
        if module.has_theorems {
            let always = if *is_about_steps { "" } else { "[]" };
            writer.put(&format!("THEOREM {name}Holds == Spec => {always}{name}\n"));
        }
    }
    writer.put("====\n");
    writer.0
}

pub fn config_text(module: &Module) -> String {
    let constants = module.configured.iter().map(|(name, value)| format!("CONSTANT {name} = {value}\n"));
    let keyword = |claim: &Claim| if claim.is_about_steps { "PROPERTY" } else { "INVARIANT" };
    let claims = module.claims.iter().map(|claim| format!("{} {}\n", keyword(claim), claim.name));
    format!("SPECIFICATION Spec\n{}", constants.chain(claims).join(""))
}
