//! What the fuzz targets share.

use std::sync::Arc;

use induct_lang::Encoding;
use induct_logic::{Diagnostic, Source};

/// Decodes a file's bytes, loads the text, and renders whatever is wrong with it.
pub fn read<T>(bytes: &[u8], load: impl FnOnce(&Arc<Source>) -> Result<T, Vec<Diagnostic>>) {
    let errors = Encoding::decode(bytes).and_then(|(text, _)| load(&Source::new("input", text)).err());
    for error in errors.into_iter().flatten() {
        assert!(!induct_lang::render(&error, false).is_empty());
    }
}
