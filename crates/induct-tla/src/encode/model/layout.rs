//! The symbols that hold a value of some shape.

use induct_logic::{Sort, SortKind, Symbol, SymbolKind, Term};

use super::shape::{Domain, Form, Key, Labels, Shape};
use super::signature::only_value;

const START: &str = "#start";

/// A part of a value. It has an argument for each scalar of each key and position on the way to it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    name: String,
    pub kind: SymbolKind,
    sorts: Vec<Sort>,
}

/// One step from a value to a part of it.
#[derive(Clone, Debug)]
pub(crate) enum Access {
    Label(Labels, usize),
    Argument(Key),
    /// An item of a sequence, or one of several forms. TLA+ has no plain name for its symbols.
    Other,
}

/// What a symbol says of its part.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    Value,
    Member(Key),
    InDomain(Key),
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Leaf {
    pub symbol: Symbol,
    pub path: Vec<Access>,
    pub role: Role,
}

/// Whether a term is where a sequence starts.
pub(crate) fn is_start(term: &Term) -> bool {
    term.head().is_some_and(|symbol| symbol.name().ends_with(START))
}

fn numbered(position: usize, count: usize) -> String {
    if count > 1 { format!("#{position}") } else { String::new() }
}

impl Place {
    pub fn new(name: impl Into<String>, kind: SymbolKind, sorts: Vec<Sort>) -> Self {
        Self { name: name.into(), kind, sorts }
    }

    fn inner(&self, suffix: &str, sorts: Vec<Sort>) -> Self {
        Self { name: format!("{}{suffix}", self.name), kind: self.kind, sorts: [self.sorts.clone(), sorts].concat() }
    }

    pub fn symbol(&self, sort: Sort) -> Symbol {
        Symbol::new(&*self.name, self.kind, self.sorts.clone(), sort)
    }

    /// Which of several forms the value has.
    pub fn tag(&self, shape: &Shape) -> Option<Symbol> {
        let names = (0..shape.0.len()).map(|position| format!("form{position}")).collect();
        let sort = Sort::new(format!("one of {}", shape.0.len()), SortKind::Enumerated(names));
        (shape.0.len() > 1).then(|| self.inner("#form", Vec::new()).symbol(sort))
    }

    pub fn form(&self, shape: &Shape, position: usize) -> Self {
        self.inner(&numbered(position, shape.0.len()).replace('#', "#as"), Vec::new())
    }

    pub fn label(&self, labels: &Labels, position: usize) -> Self {
        self.inner(&format!(".{}", labels.name(position)), Vec::new())
    }

    /// Which keys of one form are in the set, or in the domain of the function.
    pub fn members(&self, keys: &[Key], position: usize) -> Symbol {
        self.inner(&numbered(position, keys.len()), keys[position].sorts()).symbol(Sort::BOOL)
    }

    /// Whether a set that is a constant is finite.
    pub fn is_finite(&self) -> Option<Symbol> {
        (self.kind == SymbolKind::Rigid).then(|| self.inner("#finite", Vec::new()).symbol(Sort::BOOL))
    }

    pub fn range(&self, keys: &[Key], position: usize) -> Self {
        self.inner(&format!("{}[]", numbered(position, keys.len())), keys[position].sorts())
    }

    pub fn start(&self) -> Symbol {
        self.inner(START, Vec::new()).symbol(Sort::int())
    }

    pub fn end(&self) -> Symbol {
        self.inner("#end", Vec::new()).symbol(Sort::int())
    }

    pub fn item(&self) -> Self {
        self.inner("[]", vec![Sort::int()])
    }

    /// Every symbol of a value here.
    pub fn leaves(&self, shape: &Shape) -> Vec<Leaf> {
        let leaf = |symbol, role| Leaf { symbol, path: Vec::new(), role };
        let under = |access: Access, leaves: Vec<Leaf>| {
            leaves.into_iter().map(move |leaf| Leaf { path: [vec![access.clone()], leaf.path].concat(), ..leaf })
        };
        let mut all: Vec<Leaf> = self.tag(shape).map(|tag| leaf(tag, Role::Other)).into_iter().collect();
        for (position, form) in shape.0.iter().enumerate() {
            let place = self.form(shape, position);
            let mut own = Vec::new();
            match form {
                Form::Scalar(sort) if only_value(sort).is_some() => {}
                Form::Scalar(sort) => own.push(leaf(place.symbol(sort.clone()), Role::Value)),
                Form::Compound(labels, parts) => {
                    for (index, part) in parts.iter().enumerate() {
                        own.extend(under(
                            Access::Label(labels.clone(), index),
                            place.label(labels, index).leaves(part),
                        ));
                    }
                }
                Form::Set { keys, .. } => {
                    own.extend(
                        (0..keys.len())
                            .map(|index| leaf(place.members(keys, index), Role::Member(keys[index].clone()))),
                    );
                    own.extend(place.is_finite().map(|symbol| leaf(symbol, Role::Other)));
                }
                Form::Function { keys, domain, range, .. } => {
                    for (index, key) in keys.iter().enumerate() {
                        if *domain == Domain::Stored {
                            own.push(leaf(place.members(keys, index), Role::InDomain(key.clone())));
                        }
                        own.extend(under(Access::Argument(key.clone()), place.range(keys, index).leaves(range)));
                    }
                }
                Form::Sequence { slides, items } => {
                    own.extend(slides.then(|| leaf(place.start(), Role::Other)));
                    own.push(leaf(place.end(), Role::Other));
                    own.extend(under(Access::Other, place.item().leaves(items)));
                }
            }
            if shape.0.len() > 1 { all.extend(under(Access::Other, own)) } else { all.extend(own) }
        }
        all
    }
}
