//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub(crate) fn path_of(uri: &Uri) -> Option<PathBuf> {
    let rest = uri.as_str().strip_prefix("file:")?;
    let path = rest.strip_prefix("//localhost").or_else(|| rest.strip_prefix("//")).unwrap_or(rest);
    let path = PathBuf::from(&*percent_decode_str(path).decode_utf8().ok()?);
    path.is_absolute().then_some(path)
}

/// A file of the built-in library has no absolute path, and so no URI.
pub(crate) fn uri_of(path: &Path) -> Option<Uri> {
    if !path.is_absolute() {
        return None;
    }
    format!("file://{}", utf8_percent_encode(path.to_str()?, ESCAPED)).parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri() {
        let path = Path::new("/modèles/a b#1%/锁.pyv");
        assert_eq!(path_of(&uri_of(path).unwrap()).unwrap(), path);
    }

    #[test]
    fn only_local_files_have_paths() {
        let path = |uri: &str| path_of(&uri.parse().unwrap());
        assert_eq!(path("file:/a.pyv"), Some("/a.pyv".into()));
        assert_eq!(path("untitled:one"), None);
        assert_eq!(path("file://elsewhere/a.pyv"), None);
        assert_eq!(uri_of(Path::new("<order.ivy>")), None);
    }
}
