//! The mypyvy front end.

mod declarations;
mod dialect;
mod formulas;
pub(crate) mod grammar;
mod liveness;
mod path;
mod syntax;
mod system;
mod theories;
pub(crate) mod write;
mod write_liveness;

use std::sync::Arc;

use grammar::Pyv;
use induct_logic::{Diagnostic, Source, System};

use crate::syntax::lexer::{Kind, Token, tokenize};
use crate::syntax::operators::Grammar;
use crate::{Checked, Dialect, FrontEnd, LoadOptions, Spec};

/// mypyvy, in today's dialect and in the older one. It is written in today's.
#[derive(Clone, Copy, Debug)]
pub struct Mypyvy;

impl Mypyvy {
    /// Its formulas, for a system that comes from no file.
    pub fn dialect() -> Arc<dyn Dialect> {
        Arc::new(Pyv)
    }
}

impl FrontEnd for Mypyvy {
    fn read(&self, source: &Arc<Source>, _: &LoadOptions) -> Result<Spec, Vec<Diagnostic>> {
        let tokens = tokenize(source, &Pyv.lexicon())?;
        let marks_old = marks_old_state(&tokens).map_err(|error| vec![error])?;
        let start = tokens[0].span.clone();
        let guess = if marks_old { guessed_dialect(&tokens) } else { None };
        let mut spec = system::build(&declarations::parse(tokens)?, marks_old, start)?;
        spec.warnings.extend(guess);
        Ok(spec)
    }

    fn text_of(&self, system: &System) -> Checked<String> {
        write::text_of(system)
    }
}

/// An older file with no `old` looks just like one of today's whose author forgot `new`, and means something else.
fn guessed_dialect(tokens: &[Token]) -> Option<Diagnostic> {
    if first_old(tokens).is_some() {
        return None;
    }
    let modifies = tokens.iter().find(|token| token.text == "modifies")?;
    let message = "this file has no `new`, so it is read in mypyvy's older dialect: in a transition, a bare symbol is \
        in the next state";
    Some(Diagnostic::warning(&modifies.span, message))
}

fn is_fixed(token: &Token, texts: &[&str]) -> bool {
    token.kind == Kind::Fixed && texts.contains(&token.text.as_str())
}

/// Where `old` is first an operator. Today it is an ordinary name, which a file may declare.
fn first_old(tokens: &[Token]) -> Option<&Token> {
    let declarers = ["relation", "function", "constant", "definition", "transition"];
    let declares_old = tokens.windows(2).any(|pair| is_fixed(&pair[0], &declarers) && pair[1].text == "old");
    tokens.windows(2).find(|pair| !declares_old && pair[0].text == "old" && pair[1].text == "(").map(|pair| &pair[0])
}

/// Whether the file is in the older dialect, where a bare symbol in a transition is read in the post-state.
///
/// Today's dialect must mark the post-state of whatever a transition modifies, so a file that never does is older.
fn marks_old_state(tokens: &[Token]) -> Result<bool, Diagnostic> {
    let new = tokens.iter().find(|token| is_fixed(token, &["new", "'"]));
    let includes = tokens.windows(3).any(|three| three[0].text == "include" && three[1].kind == Kind::Word);
    match (first_old(tokens), new) {
        (Some(old), Some(new)) => Err(Diagnostic::error(&old.span, "`old` belongs to mypyvy's older dialect")
            .note(&new.span, "but this belongs to today's, and a file cannot mix them")),
        (None, None) => Ok(!includes && tokens.iter().any(|token| is_fixed(token, &["modifies"]))),
        (old, _) => Ok(old.is_some()),
    }
}
