//! Expressions, and the definitions that `LET` can make.

use std::sync::Arc;

use induct_logic::Diagnostic;
use itertools::Itertools;

use super::cst::Cst;
use super::precedence;
use super::tree::{Body, Bound, Definition, Instance, Kind, Node, Parameter, Segment, Unit};
use crate::Checked;
use crate::expr::{Binding, Op};

const MAX_NESTING: usize = 256;

#[derive(Default)]
pub(super) struct Reader {
    depth: usize,
    /// The operation, such as `~ (a)`, whose sign has been moved out and whose operand is yet to be read.
    moved_prefix: Option<usize>,
}

pub(super) fn parameter(declaration: Cst) -> Parameter {
    let parts = declaration.parts();
    let name = parts.iter().find(|part| part.kind() != "placeholder").unwrap_or(&declaration).name();
    Parameter { name, arity: parts.iter().filter(|part| part.kind() == "placeholder").count() }
}

fn placed(kind: Kind, place: Cst) -> Node {
    Node { kind: Arc::new(kind), span: place.span() }
}

fn text(name: Cst) -> Node {
    placed(Kind::Form(Op::Text(name.text().into()), Vec::new()), name)
}

/// An unsupported formula that keeps its level, so that a theorem with it is not taken for a step of a proof.
fn temporal(what: &'static str, advice: &'static str, place: Cst) -> Kind {
    Kind::Form(Op::Always, vec![placed(Kind::Unsupported(what, advice), place)])
}

fn number(digits: &str, radix: u32) -> Kind {
    match i64::from_str_radix(digits, radix) {
        Ok(number) => Kind::Form(Op::Number(number), Vec::new()),
        Err(_) => Kind::Unsupported("a numeral beyond 63 bits", "make it a constant"),
    }
}

fn unescaped(string: Cst) -> Checked<String> {
    let literal = string.text();
    let inside = literal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(literal);
    let mut result = String::new();
    let mut characters = inside.chars();
    while let Some(character) = characters.next() {
        result.push(match (character, if character == '\\' { characters.next() } else { None }) {
            (_, Some('n')) => '\n',
            (_, Some('t')) => '\t',
            (_, Some('r')) => '\r',
            (_, Some('f')) => '\x0C',
            (_, Some(escaped @ ('"' | '\\'))) => escaped,
            (_, Some(other)) => {
                let error = Diagnostic::error(&string.span(), format!("`\\{other}` is no escape"));
                return Err(error.help("write a backslash as `\\\\`"));
            }
            (plain, None) => plain,
        });
    }
    Ok(result)
}

impl Reader {
    pub fn nested<T>(&mut self, node: Cst, read: impl FnOnce(&mut Self, Cst) -> Checked<T>) -> Checked<T> {
        if self.depth >= MAX_NESTING {
            return Err(Diagnostic::error(&node.span(), format!("this is nested more than {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let result = read(self, node);
        self.depth -= 1;
        result
    }

    pub fn definition(&mut self, definition: Cst) -> Checked<Unit> {
        if definition.kind() == "recursive_declaration" {
            return Ok(Unit::Recursive(definition.parts().into_iter().map(parameter).collect()));
        }
        let name = definition.field("name").ok_or_else(|| definition.unexpected())?;
        let (body, mut head) = definition.split_last()?;
        head.retain(|part| part.node != name.node);
        let body = match definition.kind() {
            "function_definition" => {
                let bounds = self.bounds(&std::mem::take(&mut head))?;
                Body::Function(placed(Kind::Bind(Binding::Function, bounds, self.expression(body)?), definition))
            }
            "module_definition" => Body::Instance(self.instance(body)?),
            _ => Body::Expression(self.expression(body)?),
        };
        let parameters = head.into_iter().map(parameter).collect();
        Ok(Unit::Definition(Arc::new(Definition { name: name.name(), parameters, body, span: definition.span() })))
    }

    pub fn instance(&mut self, instance: Cst) -> Checked<Instance> {
        let (module, parts) = instance.split_first()?;
        let mut substitutions = Vec::new();
        for substitution in parts {
            let [name, value] = substitution.exactly()?;
            substitutions.push((name.name(), self.expression(value)?));
        }
        Ok(Instance { module: module.name(), substitutions })
    }

    pub fn expression(&mut self, node: Cst) -> Checked<Node> {
        Ok(placed(self.nested(node, Self::kind)?, node))
    }

    fn all(&mut self, nodes: &[Cst]) -> Checked<Vec<Node>> {
        nodes.iter().map(|node| self.expression(*node)).collect()
    }

    fn kind(&mut self, node: Cst) -> Checked<Kind> {
        if let Some((call, sign)) = precedence::leading_prefix(node).filter(|(call, _)| !self.is_moved(*call)) {
            self.moved_prefix = Some(call.node.id());
            return self.operation(sign, &[node]);
        }
        let parts = node.parts();
        Ok(match (node.kind(), &parts[..]) {
            ("bound_nonfix_op" | "bound_prefix_op", [_, inner]) if self.is_moved(node) => {
                self.nested(*inner, Self::kind)?
            }
            ("nat_number", _) => number(node.text(), 10),
            ("binary_number", [_, digits]) => number(digits.text(), 2),
            ("octal_number", [_, digits]) => number(digits.text(), 8),
            ("hex_number", [_, digits]) => number(digits.text(), 16),
            ("real_number", _) => Kind::Unsupported("real numbers", "use integers"),
            ("string", _) => Kind::Form(Op::Text(unescaped(node)?.into()), Vec::new()),
            ("boolean", _) => Kind::Form(Op::Bool(node.text() == "TRUE"), Vec::new()),
            ("string_set", _) => Kind::Form(Op::Strings, Vec::new()),
            ("boolean_set", _) => {
                let truths = [false, true].map(|truth| placed(Kind::Form(Op::Bool(truth), Vec::new()), node));
                Kind::Form(Op::Set, truths.into())
            }
            ("parentheses" | "conj_item" | "disj_item", [inner]) => self.nested(*inner, Self::kind)?,
            ("label", [name, .., body]) => Kind::Label(name.name(), self.expression(*body)?),
            ("subexpression", [prefix, _]) => Kind::Part(self.leading_names(*prefix)?),
            ("proof_step_ref", _) => Kind::Part(Vec::new()),
            ("prefixed_op", [prefix, last]) => self.path(*prefix, *last)?,
            ("bound_prefix_op", [sign, operand]) | ("bound_postfix_op", [operand, sign]) => {
                self.check_grouping(*sign, *operand)?;
                self.operation(*sign, &[*operand])?
            }
            ("bound_infix_op", [_, sign, _]) => self.infix(node, *sign)?,
            ("bound_nonfix_op", [sign, operands @ ..]) => self.operation(sign.split_first()?.0, operands)?,
            ("lambda", [names @ .., body]) => {
                Kind::Lambda(names.iter().map(|name| name.name()).collect(), self.expression(*body)?)
            }
            ("bounded_quantification" | "unbounded_quantification", [quantifier, bounds @ .., body]) => {
                let binding = match quantifier.kind() {
                    "forall" => Binding::Forall,
                    "exists" => Binding::Exists,
                    _ => return Ok(temporal("`\\EE` and `\\AA`", "state the claim of the inner specification", node)),
                };
                Kind::Bind(binding, self.bounds(bounds)?, self.expression(*body)?)
            }
            ("choose", [names, set @ .., body]) => {
                Kind::Bind(Binding::Choose, vec![self.bound(&[*names], set.first())?], self.expression(*body)?)
            }
            ("set_filter", [bound, body]) => {
                Kind::Bind(Binding::Filter, self.bounds(&[*bound])?, self.expression(*body)?)
            }
            ("set_map", [body, bounds @ ..]) => {
                Kind::Bind(Binding::Image, self.bounds(bounds)?, self.expression(*body)?)
            }
            ("function_literal", [bounds @ .., body]) => {
                Kind::Bind(Binding::Function, self.bounds(bounds)?, self.expression(*body)?)
            }
            ("finite_set_literal", _) => Kind::Form(Op::Set, self.all(&parts)?),
            ("tuple_literal", _) => Kind::Form(Op::Tuple, self.all(&parts)?),
            ("set_of_functions", [_, _]) => Kind::Form(Op::Functions, self.all(&parts)?),
            ("if_then_else", [_, _, _]) => Kind::Form(Op::If, self.all(&parts)?),
            ("conj_list", _) => Kind::Form(Op::And, self.all(&parts)?),
            ("disj_list", _) => Kind::Form(Op::Or, self.all(&parts)?),
            ("function_evaluation", [function, arguments @ ..]) => {
                Kind::Form(Op::Apply, vec![self.expression(*function)?, self.argument(arguments, node)?])
            }
            ("record_value", [record, field]) => Kind::Form(Op::Apply, vec![self.expression(*record)?, text(*field)]),
            ("record_literal", _) => self.record(Op::Record, &parts)?,
            ("set_of_records", _) => self.record(Op::Records, &parts)?,
            ("except", [function, clauses @ ..]) => {
                Kind::Except(self.expression(*function)?, clauses.iter().map(|it| self.clause(*it)).try_collect()?)
            }
            ("prev_func_val", _) => Kind::At,
            ("step_expr_or_stutter", [action, subscript]) => {
                self.subscripted(Op::StepOrStutter, *action, *subscript)?
            }
            ("step_expr_no_stutter", [action, subscript]) => {
                self.subscripted(Op::StepThatChanges, *action, *subscript)?
            }
            ("fairness", [subscript, action]) => {
                let op = if node.text().starts_with("WF") { Op::WeakFairness } else { Op::StrongFairness };
                self.subscripted(op, *action, *subscript)?
            }
            ("case", _) => self.case(&parts)?,
            ("let_in", [definitions @ .., body]) => {
                Kind::Let(definitions.iter().map(|it| self.definition(*it)).try_collect()?, self.expression(*body)?)
            }
            _ => Kind::Path(vec![self.segment(node)?]),
        })
    }

    fn is_moved(&self, call: Cst) -> bool {
        self.moved_prefix == Some(call.node.id())
    }

    fn check_grouping(&self, sign: Cst, operand: Cst) -> Checked<()> {
        if self.is_moved(operand) { Ok(()) } else { precedence::check(sign, operand) }
    }

    fn subscripted(&mut self, op: Op, action: Cst, subscript: Cst) -> Checked<Kind> {
        Ok(Kind::Subscripted(op, self.expression(action)?, self.expression(subscript)?))
    }

    fn segment(&mut self, node: Cst) -> Checked<Segment> {
        match node.kind() {
            "bound_op" | "bound_nonfix_op" => {
                let (name, arguments) = node.split_first()?;
                Ok(Segment { name: name.name(), arguments: self.all(&arguments)? })
            }
            kind if kind == "identifier_ref" || kind.ends_with("_number_set") || kind.ends_with("_op_symbol") => {
                Ok(Segment { name: node.name(), arguments: Vec::new() })
            }
            _ => Err(node.unexpected()),
        }
    }

    fn leading_names(&mut self, prefix: Cst) -> Checked<Vec<Segment>> {
        let names = prefix.parts().into_iter().take_while(|component| component.kind() == "subexpr_component");
        names.map(|name| self.segment(name.split_first()?.0)).collect()
    }

    fn path(&mut self, prefix: Cst, last: Cst) -> Checked<Kind> {
        let mut segments = self.leading_names(prefix)?;
        if segments.len() < prefix.parts().len() {
            return Ok(Kind::Part(segments));
        }
        segments.push(self.segment(last)?);
        Ok(Kind::Path(segments))
    }

    /// A chain of `/\`, of `\/` or of `\X` is one operation.
    fn infix(&mut self, node: Cst, sign: Cst) -> Checked<Kind> {
        let is_chain = matches!(sign.kind(), "land" | "lor" | "times");
        let mut operands = Vec::new();
        let mut rest = node;
        loop {
            let [left, own, right] = rest.exactly()?;
            self.check_grouping(own, left)?;
            self.check_grouping(own, right)?;
            operands.push(right);
            rest = left;
            let goes_on = left.kind() == "bound_infix_op" && left.field("symbol").map(Cst::kind) == Some(sign.kind());
            if !is_chain || !goes_on {
                break;
            }
        }
        operands.push(rest);
        operands.reverse();
        self.operation(sign, &operands)
    }

    fn operation(&mut self, sign: Cst, operands: &[Cst]) -> Checked<Kind> {
        let arguments = self.all(operands)?;
        let op = match (sign.kind(), &arguments[..]) {
            ("prime", [operand]) => return Ok(Kind::Prime(operand.clone())),
            ("unchanged", [operand]) => return Ok(Kind::Unchanged(operand.clone())),
            ("leads_to", [left, right]) => return Ok(Kind::LeadsTo(left.clone(), right.clone())),
            ("cdot", _) => return Ok(Kind::Unsupported("the composition of actions", "write the joint action out")),
            ("plus_arrow", _) => return Ok(temporal("`-+->`", "state it with `=>`", sign)),
            ("neq" | "notin", [left, right]) => {
                let op = if sign.kind() == "neq" { Op::Equal } else { Op::In };
                let span = left.span.to(&right.span);
                return Ok(Kind::Form(Op::Not, vec![Node { kind: Arc::new(Kind::Form(op, arguments)), span }]));
            }
            ("lnot", _) => Op::Not,
            ("land", _) => Op::And,
            ("lor", _) => Op::Or,
            ("implies", _) => Op::Implies,
            ("iff" | "equiv", _) => Op::Equivalent,
            ("eq", _) => Op::Equal,
            ("in", _) => Op::In,
            ("subseteq", _) => Op::Included,
            ("cup", _) => Op::Union,
            ("cap", _) => Op::Intersection,
            ("setminus", _) => Op::Difference,
            ("times", _) => Op::Product,
            ("powerset", _) => Op::Subsets,
            ("union", _) => Op::BigUnion,
            ("domain", _) => Op::Domain,
            ("enabled", _) => Op::Enabled,
            ("always", _) => Op::Always,
            ("eventually", _) => Op::Eventually,
            _ => return Ok(Kind::Path(vec![Segment { name: sign.name(), arguments }])),
        };
        Ok(Kind::Form(op, arguments))
    }

    fn bounds(&mut self, bounds: &[Cst]) -> Checked<Vec<Bound>> {
        let mut result = Vec::new();
        for bound in bounds {
            if bound.kind() == "quantifier_bound" {
                let (set, names) = bound.split_last()?;
                result.push(self.bound(&names, Some(&set))?);
            } else {
                result.push(self.bound(&[*bound], None)?);
            }
        }
        Ok(result)
    }

    fn bound(&mut self, names: &[Cst], set: Option<&Cst>) -> Checked<Bound> {
        let tuple = names.iter().find(|name| name.kind() == "tuple_of_identifiers");
        let names = tuple.map_or(names.to_vec(), |tuple| tuple.parts()).into_iter().map(Cst::name).collect();
        Ok(Bound { names, is_tuple: tuple.is_some(), set: set.map(|set| self.expression(*set)).transpose()? })
    }

    /// Several arguments of a function are one tuple.
    fn argument(&mut self, arguments: &[Cst], place: Cst) -> Checked<Node> {
        match arguments {
            [only] => self.expression(*only),
            _ => Ok(placed(Kind::Form(Op::Tuple, self.all(arguments)?), place)),
        }
    }

    fn record(&mut self, op: fn(Arc<[Arc<str>]>) -> Op, parts: &[Cst]) -> Checked<Kind> {
        let fields = parts.iter().tuples::<(_, _)>().sorted_by_key(|(name, _)| name.text()).collect_vec();
        if let Some((name, _)) = fields.iter().duplicates_by(|(name, _)| name.text()).next() {
            return Err(Diagnostic::error(&name.span(), format!("the field `{}` is given twice", name.text())));
        }
        let values = fields.iter().map(|(_, value)| self.expression(**value)).try_collect()?;
        Ok(Kind::Form(op(fields.iter().map(|(name, _)| name.text().into()).collect()), values))
    }

    fn clause(&mut self, clause: Cst) -> Checked<(Vec<Node>, Node)> {
        let [steps, value] = clause.exactly()?;
        let mut path = Vec::new();
        for step in steps.parts() {
            if step.kind() == "except_update_record_field" {
                path.push(text(step.split_first()?.0));
            } else {
                path.push(self.argument(&step.parts(), step)?);
            }
        }
        Ok((path, self.expression(value)?))
    }

    fn case(&mut self, parts: &[Cst]) -> Checked<Kind> {
        let mut arms = Vec::new();
        let mut other = None;
        for arm in parts {
            match arm.parts()[..] {
                [condition, result] => arms.push((self.expression(condition)?, self.expression(result)?)),
                [result] => other = Some(self.expression(result)?),
                _ => return Err(arm.unexpected()),
            }
        }
        Ok(Kind::Case(arms, other))
    }
}
