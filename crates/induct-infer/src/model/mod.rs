//! What the text of a model tells before any search: which part of it matters, and in which words it speaks.

pub(crate) mod phrases;
pub(crate) mod slice;

/// The system of a text in mypyvy's language.
#[cfg(test)]
pub(crate) fn parsed(text: &str) -> std::sync::Arc<induct_logic::System> {
    let source = induct_logic::Source::new("test.pyv", text);
    induct_lang::load(&source, &induct_lang::Mypyvy, &Default::default()).unwrap().systems.remove(0)
}
