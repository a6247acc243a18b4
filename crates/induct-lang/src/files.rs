//! Files as people save them: reading any common encoding, and writing the same one back.

use std::fmt::Debug;
use std::io::{Read, Write};
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use induct_logic::{Diagnostic, Source};

use crate::Checked;

const MAX_FILE_BYTES: u64 = 8 << 20;

/// How a file's bytes stand for its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, perhaps after a byte-order mark.
    Utf8 {
        /// Whether there is a mark.
        mark: bool,
    },
    /// UTF-16.
    Utf16 {
        /// Whether there is a byte-order mark.
        mark: bool,
        /// Whether the high byte comes first.
        big_endian: bool,
    },
    /// One byte for each character. Any legacy code page is read so, which is right for all but comments.
    Latin1,
}

impl Encoding {
    /// The text in `bytes`, unless they are not text.
    pub fn decode(bytes: &[u8]) -> Option<(String, Encoding)> {
        let utf16 = |body: &[u8], mark, big_endian| {
            let text = if big_endian { String::from_utf16be(body) } else { String::from_utf16le(body) }.ok()?;
            Some((text, Encoding::Utf16 { mark, big_endian }))
        };
        let (text, encoding) = match bytes {
            [0xFF, 0xFE, body @ ..] => utf16(body, true, false)?,
            [0xFE, 0xFF, body @ ..] => utf16(body, true, true)?,
            [1..0x80, 0, _, 0, ..] => utf16(bytes, false, false)?,
            [0, 1..0x80, 0, ..] => utf16(bytes, false, true)?,
            _ => match std::str::from_utf8(bytes) {
                Ok(text) => {
                    let body = text.strip_prefix('\u{FEFF}');
                    (body.unwrap_or(text).to_owned(), Encoding::Utf8 { mark: body.is_some() })
                }
                Err(_) => (bytes.iter().map(|&byte| char::from(byte)).collect(), Encoding::Latin1),
            },
        };
        let is_binary = text.chars().any(|c| c < ' ' && !c.is_whitespace() && !matches!(c, '\x1A' | '\x1B'));
        (!is_binary).then_some((text, encoding))
    }

    /// The bytes of `text`, unless it has a character that this encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let marked = |mark: bool| if mark { format!("\u{FEFF}{text}") } else { text.to_owned() };
        match self {
            Encoding::Utf8 { mark } => Some(marked(mark).into_bytes()),
            Encoding::Utf16 { mark, big_endian } => {
                let bytes = |unit: u16| if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() };
                Some(marked(mark).encode_utf16().flat_map(bytes).collect())
            }
            Encoding::Latin1 => text.chars().map(|c| u8::try_from(c).ok()).collect(),
        }
    }
}

/// The line end that a text uses.
pub fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// Adds a line at the end of `text`, with the text's own line ends. Returns where it begins.
pub fn append_line(text: &mut String, line: &str) -> usize {
    let end = line_end(text);
    if !text.ends_with(['\r', '\n']) {
        text.push_str(end);
    }
    let start = text.len();
    text.push_str(line);
    text.push_str(end);
    start
}

pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// Where included files come from. An editor gives its unsaved buffers in place of what is on the disk.
pub trait Files: Debug + Send + Sync + RefUnwindSafe {
    /// Whether there is a file at `path`.
    fn has(&self, path: &Path) -> bool;

    /// Its text, named by its path.
    fn read(&self, path: &Path) -> Checked<Arc<Source>>;

    /// Its text, and how that is stored.
    fn read_encoded(&self, path: &Path) -> Checked<(Arc<Source>, Encoding)> {
        Ok((self.read(path)?, Encoding::Utf8 { mark: false }))
    }
}

/// The file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn has(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn read(&self, path: &Path) -> Checked<Arc<Source>> {
        read(path).map(|(source, _)| source)
    }

    fn read_encoded(&self, path: &Path) -> Checked<(Arc<Source>, Encoding)> {
        read(path)
    }
}

/// Reads a text file.
pub fn read(path: &Path) -> Checked<(Arc<Source>, Encoding)> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Diagnostic::unplaced(format!("cannot read {name}: {error}")))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(Diagnostic::unplaced(format!("{name} is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    let (text, encoding) =
        Encoding::decode(&bytes).ok_or_else(|| Diagnostic::unplaced(format!("{name} is a binary file, not text")))?;
    Ok((Source::new(name, text), encoding))
}

/// Replaces a file's content at one stroke, so that a crash or a full disk leaves the old content whole. A symbolic link
/// is followed, and the file keeps its permissions.
pub fn replace_file(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = target.metadata().ok();
    match &existing {
        Some(file) if file.permissions().readonly() => {
            return Err(std::io::Error::new(std::io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        // A device or a pipe cannot be replaced, only written to.
        Some(file) if !file.is_file() => return std::fs::write(target, bytes),
        _ => {}
    }
    let directory = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft =
        tempfile::Builder::new().prefix(".induct-").make_in(directory, |path| std::fs::File::create_new(path))?;
    if let Some(file) = existing {
        draft.as_file().set_permissions(file.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|error| error.error)
}
