//! Finding a module by its name: among the files, or built in.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use induct_lang::LoadOptions;
use induct_logic::{Diagnostic, OrderedMap, Source, Span};

use super::scope::{Entry, Meaning, Scope};
use crate::Checked;
use crate::expr::{Expr, Op};
use crate::syntax::tree::{Module, Name};
use crate::syntax::units::parse;

const STANDARD_FILE: &str = "<standard.tla>";
/// No file can stand in for these, whose operators TLC and TLAPS have built in too.
const FIXED: [&str; 7] = ["Naturals", "Integers", "Reals", "Sequences", "FiniteSets", "TLC", "TLAPS"];
pub(super) const UNSUPPORTED: &str = "_Unsupported";

pub(crate) fn is_standard(span: &Span) -> bool {
    span.file() == STANDARD_FILE
}

/// The modules that have been read.
#[derive(Clone, Debug)]
pub(crate) struct Library {
    options: LoadOptions,
    directories: Vec<PathBuf>,
    standard: Vec<Arc<Module>>,
    known: OrderedMap<String, Arc<Module>>,
    /// The files, apart from the first.
    pub files: Vec<PathBuf>,
    pub sources: Vec<Arc<Source>>,
}

impl Library {
    /// Also returns the first module of `source`.
    pub fn open(source: &Arc<Source>, options: &LoadOptions) -> Checked<(Self, Arc<Module>)> {
        let beside = Path::new(source.name()).parent().map(Path::to_owned);
        let mut library = Self {
            options: options.clone(),
            directories: beside.into_iter().chain(options.include_path.iter().cloned()).collect(),
            standard: parse(&Source::new(STANDARD_FILE, include_str!("../../library/standard.tla")))?,
            known: OrderedMap::default(),
            files: Vec::new(),
            sources: Vec::new(),
        };
        let main = library.read(source)?;
        Ok((library, main))
    }

    fn read(&mut self, source: &Arc<Source>) -> Checked<Arc<Module>> {
        let modules = parse(source)?;
        let first = modules[0].clone();
        let path = Path::new(source.name());
        let stem = path.extension().and(path.file_stem()).and_then(|stem| stem.to_str());
        if stem.is_some_and(|stem| stem != first.name.text) {
            let message = format!("the module `{0}` must be in a file `{0}.tla`", first.name.text);
            return Err(Diagnostic::error(&first.name.span, message));
        }
        self.sources.push(source.clone());
        self.known.insert(first.name.text.clone(), first.clone());
        for module in modules.into_iter().skip(1) {
            self.add(module)?;
        }
        Ok(first)
    }

    /// Adds a module that has no file of its own. Every file can name it, so it must not stand in for another.
    pub fn add(&mut self, module: Arc<Module>) -> Checked<()> {
        let Name { text, span } = &module.name;
        let is_taken = match self.known.get(text) {
            Some(known) => known.name.span != *span,
            None => self.path_of(text).is_some() || self.standard.iter().any(|it| it.name.text == *text),
        };
        if is_taken {
            return Err(Diagnostic::error(span, format!("there is another module `{text}`")).help("rename this one"));
        }
        self.known.insert(text.clone(), module);
        Ok(())
    }

    fn path_of(&self, name: &str) -> Option<PathBuf> {
        let mut paths = self.directories.iter().map(|directory| directory.join(format!("{name}.tla")));
        if FIXED.contains(&name) { None } else { paths.find(|path| self.options.files.has(path)) }
    }

    pub fn find(&mut self, name: &Name) -> Checked<Arc<Module>> {
        if let Some(known) = self.known.get(&name.text) {
            return Ok(known.clone());
        }
        if let Some(path) = self.path_of(&name.text) {
            let source = self.options.files.read(&path)?;
            self.files.push(path);
            return self.read(&source);
        }
        self.standard.iter().find(|module| module.name.text == name.text).cloned().ok_or_else(|| {
            Diagnostic::error(&name.span, format!("there is no module `{}`", name.text))
                .suggesting(&name.text, self.standard.iter().map(|module| module.name.text.as_str()))
                .help("put its file beside this one, or name its directory with `-I`")
        })
    }
}

/// What the standard modules are written in.
pub(super) fn primitives(place: &Span) -> Scope {
    let operations = [
        ("_Add", Op::Add, 2),
        ("_Subtract", Op::Subtract, 2),
        ("_Multiply", Op::Multiply, 2),
        ("_Power", Op::Power, 2),
        ("_Divide", Op::Divide, 2),
        ("_Modulo", Op::Modulo, 2),
        ("_Less", Op::Less, 2),
        ("_LessEq", Op::LessEq, 2),
        ("_Range", Op::Range, 2),
        ("_Nat", Op::Nat, 0),
        ("_Int", Op::Int, 0),
        ("_Sequences", Op::Sequences, 1),
        ("_Length", Op::Length, 1),
        ("_Tail", Op::Tail, 1),
        ("_Append", Op::Append, 2),
        ("_Concatenate", Op::Concatenate, 2),
        ("_Slice", Op::Slice, 3),
        ("_Select", Op::Select, 2),
        ("_IsFinite", Op::IsFinite, 1),
        ("_Cardinality", Op::Cardinality, 1),
    ];
    let mut scope = Scope::default();
    for (name, op, arity) in operations {
        let meaning =
            if arity == 0 { Meaning::Value(Expr::new(op, Vec::new(), place)) } else { Meaning::Primitive(op, arity) };
        scope = scope.with(Entry::local(name, meaning, place));
    }
    scope
}
