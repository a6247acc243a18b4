//! The mypyvy front end.

mod formulas;
mod parser;
mod syntax;
mod system;
mod theories;

use std::sync::Arc;

use induct_logic::{Diagnostic, Source};

use crate::lexer::{Kind, Token, tokenize};
use crate::{Dialect, Spec};

pub(crate) fn load(source: &Arc<Source>) -> Result<Spec, Vec<Diagnostic>> {
    let tokens = tokenize(source, Dialect::Mypyvy)?;
    let marks_old = marks_old_state(&tokens).map_err(|error| vec![error])?;
    let start = tokens[0].span.clone();
    let declarations = parser::parse(tokens)?;
    system::build(&declarations, marks_old, start)
}

/// Whether the file is in the older dialect, where a bare symbol in a transition is read in the post-state.
///
/// Today's dialect must mark the post-state of whatever a transition modifies, so a file that never does is older.
fn marks_old_state(tokens: &[Token]) -> Result<bool, Diagnostic> {
    let is_fixed = |token: &Token, texts: &[&str]| token.kind == Kind::Fixed && texts.contains(&token.text.as_str());
    let declarers = ["relation", "function", "definition", "transition"];
    let declares_old = tokens.windows(2).any(|pair| is_fixed(&pair[0], &declarers) && pair[1].text == "old");
    let old = tokens.windows(2).find(|pair| !declares_old && pair[0].text == "old" && pair[1].text == "(");
    let new = tokens.iter().find(|token| is_fixed(token, &["new", "'"]));
    let includes = tokens.windows(3).any(|three| three[0].text == "include" && three[1].kind == Kind::Word);
    match (old, new) {
        (Some(old), Some(new)) => Err(Diagnostic::error(&old[0].span, "`old` belongs to mypyvy's older dialect")
            .note(&new.span, "but this belongs to today's, and a file cannot mix them")),
        (None, None) => Ok(!includes && tokens.iter().any(|token| is_fixed(token, &["modifies"]))),
        (old, _) => Ok(old.is_some()),
    }
}
