//! The declarations of `.ta` files.

use std::sync::Arc;

use induct_logic::{Diagnostic, Source, Span, Value, with_large_stack};

use super::expressions::{Checked, MAX_NUMBER, Meaning, Parser, Scope, variable};
use super::tokens::{Kind, Token};
use crate::formula::{Formula, Linear, Var};
use crate::{Automaton, Claim, Names, Rule};

const MAX_NAMES: usize = 2_000;
const MAX_RULES: usize = 20_000;
/// A step may raise any subset of them.
const MAX_RECEIVES: usize = 8;
const MAX_ERRORS: usize = 20;

/// A kind of item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// `r <= bound`.
    Receives,
    /// A formula over the parameters.
    Assumptions,
    /// A formula over one configuration.
    Inits,
    /// `label: from -> to when (guard) do { updates }`.
    Rules,
    /// A temporal formula.
    Fairness,
    /// `name: formula` over one configuration.
    Invariants,
    /// `name: formula`, which may be temporal.
    Specifications,
}

const BLOCKS: [(&str, Block); 7] = [
    ("assumptions", Block::Assumptions),
    ("assume", Block::Assumptions),
    ("inits", Block::Inits),
    ("rules", Block::Rules),
    ("fairness", Block::Fairness),
    ("invariants", Block::Invariants),
    ("specifications", Block::Specifications),
];

/// Reads a whole file, and reports as many of its mistakes as it can.
pub fn parse(source: &Arc<Source>) -> Result<Automaton, Vec<Diagnostic>> {
    let read = || {
        let mut reader = Reader::default();
        let mut errors = Vec::new();
        let mut parser = Parser::new(source, &mut reader.scope).map_err(|error| vec![error])?;
        if parser.tokens.at_end() {
            return Err(vec![Diagnostic::unplaced(format!("{} is empty", source.name()))]);
        }
        let whole = file(&mut parser, &mut reader.automaton, &mut errors);
        errors.extend(whole.err());
        if errors.is_empty() { Ok(reader.finish()) } else { Err(errors) }
    };
    with_large_stack(read).map_err(|error| vec![error])?
}

/// Makes an automaton piece by piece, for callers that have no file.
#[derive(Clone, Debug, Default)]
pub struct Reader {
    automaton: Automaton,
    scope: Scope,
}

impl Reader {
    fn reading(
        &mut self,
        text: &str,
        place: &Span,
        read: impl FnOnce(&mut Parser, &mut Automaton) -> Checked<()> + Send,
    ) -> Checked<()> {
        let read = with_large_stack(|| {
            let mut parser = Parser::new(&Source::new("<formula>", text), &mut self.scope)?;
            read(&mut parser, &mut self.automaton)
                .and_then(|()| parser.tokens.take(Kind::End, "nothing more").map(drop))
        });
        read?.map_err(|error| {
            let placed = Diagnostic::error(place, format!("in `{text}`: {}", error.message));
            error.notes.into_iter().fold(placed, |placed, (_, note)| placed.help(note))
        })
    }

    /// Declares one name.
    pub fn declare(&mut self, kind: Names, name: &str, place: &Span) -> Checked<()> {
        self.reading(name, place, |parser, automaton| declare(parser, automaton, kind))
    }

    /// Adds one item, which is written as in a file.
    pub fn add(&mut self, block: Block, text: &str, place: &Span) -> Checked<()> {
        self.reading(text, place, |parser, automaton| item(parser, automaton, block, Some(place)))
    }

    /// The automaton so far.
    pub fn finish(mut self) -> Automaton {
        let count = self.automaton.shared.len();
        for rule in &mut self.automaton.rules {
            rule.increments.resize(count, 0);
        }
        self.automaton
    }
}

fn file(parser: &mut Parser, automaton: &mut Automaton, errors: &mut Vec<Diagnostic>) -> Checked<()> {
    if !["thresholdAutomaton", "threshAuto", "skel", "ta", "TA"].iter().any(|word| parser.tokens.eat(word)) {
        return Err(parser.tokens.expected("`thresholdAutomaton`"));
    }
    parser.tokens.take(Kind::Word, "a name")?;
    parser.tokens.expect("{")?;
    while !parser.tokens.eat("}") {
        let start = parser.tokens.span();
        if parser.locals.is_closed && (parser.tokens.at("local") || parser.tokens.at("locations")) {
            return Err(Diagnostic::error(&start, "this must come before the first formula with a local variable"));
        }
        if parser.tokens.eat("parameters") {
            list(parser, |parser| declare(parser, automaton, Names::Parameters))?;
        } else if parser.tokens.eat("shared") {
            list(parser, |parser| declare(parser, automaton, Names::Shared))?;
        } else if parser.tokens.eat("local") {
            list(parser, local)?;
        } else if parser.tokens.at("unknowns") {
            let message = "unsupported: `unknowns` asks ByMC to synthesise thresholds, and we only check given ones";
            return Err(Diagnostic::error(&start, message).help("give each unknown a value, as in `define a == 1;`"));
        } else if parser.tokens.eat("define") {
            let name = parser.tokens.take(Kind::Word, "a name")?;
            parser.tokens.expect("==")?;
            let meaning = parser.meaning()?;
            bind(parser, &name, meaning)?;
            parser.tokens.expect(";")?;
        } else if parser.tokens.eat("receives") {
            item(parser, automaton, Block::Receives, None)?;
            parser.tokens.expect(";")?;
        } else if parser.tokens.eat("locations") {
            block(parser, errors, |parser| {
                let name = parser.tokens.peek().text.clone();
                declare(parser, automaton, Names::Locations)?;
                let values = location_values(parser)?;
                parser.locals.locations.push((name, values));
                Ok(())
            })?;
        } else {
            let (_, kind) = BLOCKS
                .into_iter()
                .find(|(word, _)| parser.tokens.eat(word))
                .ok_or_else(|| parser.tokens.expected("a declaration"))?;
            block(parser, errors, |parser| item(parser, automaton, kind, None))?;
        }
    }
    parser.tokens.take(Kind::End, "the end of the file").map(drop)
}

fn block(
    parser: &mut Parser,
    errors: &mut Vec<Diagnostic>,
    mut item: impl FnMut(&mut Parser) -> Checked<()>,
) -> Checked<()> {
    // The count in brackets is often wrong, and says nothing that the block does not.
    if parser.tokens.eat("(") {
        parser.tokens.take(Kind::Number, "a number")?;
        parser.tokens.expect(")")?;
    }
    parser.tokens.expect("{")?;
    while !parser.tokens.eat("}") {
        let start = parser.tokens.position();
        let mut read = item(parser);
        if read.is_ok() && !parser.tokens.at("}") {
            read = parser.tokens.expect(";");
        }
        if let Err(error) = read {
            parser.recover(start);
            if errors.len() >= MAX_ERRORS || parser.tokens.at_end() {
                return Err(error);
            }
            errors.push(error);
        }
    }
    Ok(())
}

/// Items with commas between them, and a `;` at the end.
fn list(parser: &mut Parser, mut item: impl FnMut(&mut Parser) -> Checked<()>) -> Checked<()> {
    item(parser)?;
    while parser.tokens.eat(",") {
        item(parser)?;
    }
    parser.tokens.expect(";")
}

fn local(parser: &mut Parser) -> Checked<()> {
    let name = parser.tokens.take(Kind::Word, "a name")?;
    if parser.locals.named(&name.text).is_some() {
        return Err(Diagnostic::error(&name.span, format!("`{}` is declared twice", name.text)));
    }
    if parser.locals.names.len() >= MAX_NAMES {
        return Err(Diagnostic::error(&name.span, format!("`{}` is beyond the limit of {MAX_NAMES} names", name.text)));
    }
    parser.locals.names.push(name.text);
    Ok(())
}

/// The values of the local variables in a location.
fn location_values(parser: &mut Parser) -> Checked<Vec<Value>> {
    let mut values = Vec::new();
    if !parser.tokens.eat(":") || parser.tokens.eat("[]") {
        return Ok(values);
    }
    parser.tokens.expect("[")?;
    loop {
        if let Ok(number) = parser.tokens.take(Kind::Number, "a number") {
            let Ok(value @ ..=MAX_NUMBER) = number.text.parse() else {
                return Err(Diagnostic::error(
                    &number.span,
                    format!("this number is larger than the limit of {MAX_NUMBER}"),
                ));
            };
            values.push(value);
        } else if !parser.tokens.eat(";") && !parser.tokens.eat(",") {
            parser.tokens.expect("]")?;
            return Ok(values);
        }
    }
}

fn bind(parser: &mut Parser, name: &Token, meaning: Meaning) -> Checked<()> {
    let problem = match name.text.as_str() {
        "true" | "false" | "until" | "and" | "or" => "is a reserved word".to_owned(),
        _ if parser.scope.contains_key(&name.text) => "is declared twice".to_owned(),
        _ if parser.scope.len() >= MAX_NAMES => format!("is beyond the limit of {MAX_NAMES} names"),
        _ => {
            parser.scope.insert(name.text.clone(), meaning);
            return Ok(());
        }
    };
    Err(Diagnostic::error(&name.span, format!("`{}` {problem}", name.text)))
}

fn declare(parser: &mut Parser, automaton: &mut Automaton, kind: Names) -> Checked<()> {
    let name = parser.tokens.take(Kind::Word, "a name")?;
    let (names, var): (_, fn(usize) -> Var) = match kind {
        Names::Parameters => (&mut automaton.parameters, Var::Parameter),
        Names::Shared => (&mut automaton.shared, Var::Shared),
        Names::Locations => (&mut automaton.locations, Var::Location),
    };
    bind(parser, &name, Meaning::of(var(names.len())))?;
    names.push(name.text.clone());
    automaton.places.push((name.text, kind, name.span));
    Ok(())
}

/// What is wrong with `formula` as an item of `block`.
fn misuse(formula: &Formula, block: Block, of_process: bool) -> Option<&'static str> {
    let is_timeless = of_process || !matches!(block, Block::Specifications | Block::Fairness);
    match formula {
        Formula::Until(..) | Formula::Release(..) if is_timeless => Some("a temporal operator cannot stand here"),
        Formula::All(_) | Formula::Some(_)
            if of_process || !matches!(block, Block::Specifications | Block::Fairness | Block::Invariants) =>
        {
            Some("`all` and `some` cannot stand here")
        }
        Formula::All(inner) | Formula::Some(inner) => misuse(inner, block, true),
        Formula::Atom(linear) => linear.varying().find_map(|(var, _)| match (var, block) {
            (_, Block::Assumptions) => Some("an assumption may speak only of parameters"),
            (Var::Shared(_), _) => None,
            (Var::Local(_), Block::Specifications | Block::Fairness | Block::Invariants) => None,
            (Var::Local(_), _) => {
                Some("a local variable may stand only in a specification, a fairness condition or an invariant")
            }
            (_, Block::Receives) => Some("a bound may speak only of shared variables and parameters"),
            (Var::Location(_), Block::Rules) => Some("unsupported: a guard that counts the processes in a location"),
            (Var::Location(_), _) | (_, Block::Rules) => None,
            (Var::Received(_), _) if of_process => None,
            _ => Some("a receive counter belongs in a guard, or unprimed within `all(...)` or `some(...)`"),
        }),
        _ => formula.parts().into_iter().find_map(|part| misuse(part, block, of_process)),
    }
}

fn formula(parser: &mut Parser, block: Block) -> Checked<Formula> {
    let start = parser.tokens.span();
    let formula = if block == Block::Receives { Formula::Atom(parser.number()?) } else { parser.formula()? };
    if let Some(problem) = misuse(&formula, block, false) {
        return Err(Diagnostic::error(&parser.tokens.since(&start), problem));
    }
    parser.without_locals(formula, &start)
}

fn item(parser: &mut Parser, automaton: &mut Automaton, block: Block, place: Option<&Span>) -> Checked<()> {
    let start = parser.tokens.span();
    let span = |parser: &Parser| place.cloned().unwrap_or_else(|| parser.tokens.since(&start));
    match block {
        Block::Assumptions => automaton.assumptions.push(formula(parser, block)?),
        Block::Inits => automaton.inits.push(formula(parser, block)?),
        Block::Fairness => automaton.fairness.push(formula(parser, block)?),
        Block::Receives if automaton.receives.len() >= MAX_RECEIVES => {
            return Err(Diagnostic::error(
                &start,
                format!("this is beyond the limit of {MAX_RECEIVES} receive counters"),
            ));
        }
        Block::Receives => {
            let name = parser.tokens.take(Kind::Word, "a name")?;
            parser.tokens.expect("<=")?;
            let bound = formula(parser, block)?.atoms().next().cloned().unwrap_or_default();
            bind(parser, &name, Meaning::of(Var::Received(automaton.receives.len())))?;
            automaton.receives.push((name.text, bound));
        }
        Block::Invariants | Block::Specifications => {
            let name = parser.tokens.take(Kind::Word, "a name")?;
            parser.tokens.expect(":")?;
            let formula = formula(parser, block)?;
            let claims =
                if block == Block::Invariants { &mut automaton.invariants } else { &mut automaton.specifications };
            claims.push(Claim { name: name.text, span: span(parser), formula });
        }
        Block::Rules if automaton.rules.len() >= MAX_RULES => {
            return Err(Diagnostic::error(&start, format!("this is beyond the limit of {MAX_RULES} rules")));
        }
        Block::Rules => {
            let mut label = (automaton.rules.len() + 1).to_string();
            if parser.tokens.ahead(1).text == ":" {
                label =
                    parser.tokens.take(Kind::Number, "").or_else(|_| parser.tokens.take(Kind::Word, "a rule"))?.text;
                parser.tokens.expect(":")?;
            }
            let from = location(parser)?;
            parser.tokens.expect("->")?;
            let to = location(parser)?;
            parser.tokens.expect("when")?;
            let guard_start = parser.tokens.span();
            let guard = formula(parser, block)?;
            let guard_text = parser
                .tokens
                .since(&guard_start)
                .text()
                .unwrap_or_default()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ");
            let increments = updates(parser, automaton)?;
            automaton.rules.push(Rule { label, span: span(parser), from, to, guard_text, guard, increments });
        }
    }
    Ok(())
}

fn location(parser: &mut Parser) -> Checked<usize> {
    let name = parser.tokens.take(Kind::Word, "a location")?;
    match variable(&parser.lookup(&name)?.expr) {
        Some(Var::Location(location)) => Ok(location),
        _ => Err(Diagnostic::error(&name.span, format!("`{}` is not a location", name.text))),
    }
}

fn shared(parser: &mut Parser) -> Checked<(usize, Token)> {
    let name = parser.tokens.take(Kind::Word, "a shared variable")?;
    match variable(&parser.lookup(&name)?.expr) {
        Some(Var::Shared(shared)) => Ok((shared, name)),
        _ => Err(Diagnostic::error(&name.span, format!("`{}` is not a shared variable", name.text))),
    }
}

fn not_an_increase(span: &Span) -> Diagnostic {
    Diagnostic::error(span, "unsupported: an update must add a constant that is not negative")
        .help("resets and decrements belong to TACO's extended threshold automata (`.eta`), which we do not check")
}

fn updates(parser: &mut Parser, automaton: &mut Automaton) -> Checked<Vec<Value>> {
    let mut increments = vec![None; automaton.shared.len()];
    let mut unchanged = Vec::new();
    let has_updates = parser.tokens.eat("do");
    if has_updates {
        parser.tokens.expect("{")?;
    }
    while has_updates && !parser.tokens.eat("}") {
        let start = parser.tokens.span();
        if parser.tokens.eat("unchanged") {
            parser.tokens.expect("(")?;
            while !parser.tokens.eat(")") {
                unchanged.push(shared(parser)?);
                parser.tokens.eat(",");
            }
        } else if parser.tokens.at("reset") && parser.tokens.ahead(1).text == "(" {
            return Err(not_an_increase(&start));
        } else {
            let (index, name) = shared(parser)?;
            parser.tokens.expect("'")?;
            if !parser.tokens.eat(":=") && !parser.tokens.eat("=") {
                parser.tokens.expect("==")?;
            }
            let added = parser.number()?.plus(-1, &Linear::var(Var::Shared(index)));
            if !added.coefficients.is_empty() || added.constant < 0 {
                return Err(not_an_increase(&parser.tokens.since(&start)));
            }
            if increments[index].replace(added.constant).is_some_and(|earlier| earlier != added.constant) {
                return Err(Diagnostic::error(&name.span, format!("`{}` is given two different values", name.text)));
            }
        }
        if !parser.tokens.at("}") {
            parser.tokens.expect(";")?;
        }
    }
    for (_, name) in unchanged.iter().filter(|(index, _)| increments[*index].is_some_and(|added| added > 0)) {
        let message = format!("`{}` is both increased and listed as unchanged; the increase stands", name.text);
        automaton.warnings.push(Diagnostic::warning(&name.span, message));
    }
    Ok(increments.into_iter().map(Option::unwrap_or_default).collect())
}
