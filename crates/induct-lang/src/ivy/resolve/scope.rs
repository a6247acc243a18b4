//! Objects and module instances as nested scopes, and what a name means inside one.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::expr::Binder;

pub(crate) type ScopeId = usize;
pub(crate) const TOP: ScopeId = 0;

/// A parameter of an enclosing object. Whatever is declared inside takes it as a leading argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Param {
    pub scope: ScopeId,
    pub index: usize,
}

#[derive(Clone)]
pub(crate) enum Argument {
    /// A name, as it is written outside the scope.
    Name(String),
    /// One of the scope's own parameters.
    Param(usize),
}

#[derive(Default)]
pub(crate) struct Scope {
    pub parent: Option<ScopeId>,
    /// The name of the object, as it is written outside. A module instantiated in place has none.
    pub name: Option<String>,
    /// The full name of the nearest object.
    pub path: String,
    pub params: Vec<Binder>,
    pub bindings: Vec<(String, Argument)>,
    /// Whether what is declared here is shared by all instances of the enclosing objects.
    pub is_common: bool,
    /// Whether its text is the library's.
    pub is_built_in: bool,
}

/// Whether a name takes the parameters of the objects around it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sharing {
    PerInstance,
    /// It is one thing for all instances, as a sort or a label is.
    Shared,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Meaning {
    /// A full name, with the arguments that the enclosing objects supply.
    Global(String, Vec<Param>),
    /// An object's parameter, followed by the rest of the name.
    Param(Param, String),
}

pub(crate) struct Scopes {
    pub all: Vec<Scope>,
    /// The full name of everything declared, and of the objects around it.
    pub declared: FxHashSet<String>,
    /// Those among them that the program's own text has brought in.
    pub of_program: FxHashSet<String>,
    /// How many of the enclosing objects' parameters a name does not take.
    pub unused_params: FxHashMap<String, usize>,
    pub aliases: FxHashMap<String, String>,
}

pub(crate) fn join(parent: &str, child: &str) -> String {
    if parent.is_empty() || parent == "this" { child.to_owned() } else { format!("{parent}.{child}") }
}

/// The offsets of the dots that are outside subscripts.
fn dots(name: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0i32;
    name.char_indices().filter_map(move |(offset, character)| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        (character == '.' && depth == 0 && !name.starts_with('"')).then_some(offset)
    })
}

/// `a.b.c` as `a.b` and `c`.
pub(crate) fn split_last(name: &str) -> Option<(&str, &str)> {
    dots(name).last().map(|dot| (&name[..dot], &name[dot + 1..]))
}

pub(crate) fn last_segment(name: &str) -> &str {
    split_last(name).map_or(name, |(_, last)| last)
}

/// `a.b.c` as `a` and `.b.c`.
pub(crate) fn split_first(name: &str) -> (&str, &str) {
    name.split_at(dots(name).next().unwrap_or(name.len()))
}

/// `a.b[c.d]` as `a` and `b[c.d]`.
pub(crate) fn segments(name: &str) -> impl Iterator<Item = &str> {
    let starts = std::iter::once(0).chain(dots(name).map(|dot| dot + 1));
    starts.zip(dots(name).chain([name.len()])).map(|(start, end)| &name[start..end])
}

/// The name itself and each object around it, innermost first.
pub(crate) fn ancestors(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |name| split_last(name).map(|(parent, _)| parent))
}

/// `f[x].g` as `f` and `[x].g`.
pub(crate) fn split_stem(name: &str) -> (&str, &str) {
    name.split_at(name.find(['.', '[']).filter(|_| !name.starts_with('"')).unwrap_or(name.len()))
}

/// Rewrites the name within each outermost pair of brackets.
pub(crate) fn map_subscripts(name: &str, mut change: impl FnMut(&str) -> String) -> String {
    if !name.contains('[') || name.starts_with('"') {
        return name.to_owned();
    }
    let mut result = String::new();
    let mut depth = 0;
    let mut start = 0;
    for (offset, character) in name.char_indices() {
        match (character, depth) {
            ('[', 0) => start = offset + 1,
            (']', 1) => result += &format!("[{}]", change(&name[start..offset])),
            (_, 0) => result.push(character),
            _ => {}
        }
        depth += i32::from(character == '[') - i32::from(character == ']');
    }
    result
}

/// The name within each outermost pair of brackets.
pub(crate) fn subscripts(name: &str) -> Vec<String> {
    let mut found = Vec::new();
    map_subscripts(name, |inner| {
        found.push(inner.to_owned());
        String::new()
    });
    found
}

impl Scopes {
    pub fn new() -> Self {
        Self {
            all: vec![Scope::default()],
            declared: FxHashSet::default(),
            of_program: FxHashSet::default(),
            unused_params: FxHashMap::default(),
            aliases: FxHashMap::default(),
        }
    }

    pub fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = (ScopeId, &Scope)> {
        std::iter::successors(Some(scope), |id| self.all[*id].parent).map(|id| (id, &self.all[id]))
    }

    /// The parameters of the objects around `scope`, outermost first, and how many of them `common` shuts out.
    pub fn params(&self, scope: ScopeId) -> (Vec<Param>, usize) {
        let mut params = Vec::new();
        let mut inside_common = None;
        for (id, scope) in self.outwards(scope) {
            if scope.is_common && inside_common.is_none() {
                inside_common = Some(params.len());
            }
            params.extend((0..scope.params.len()).rev().map(|index| Param { scope: id, index }));
        }
        params.reverse();
        let unused = inside_common.map_or(0, |kept| params.len() - kept);
        (params, unused)
    }

    /// The parameters that a declaration in `scope` takes before its own.
    pub fn taken_params(&self, scope: ScopeId) -> Vec<Param> {
        let (mut params, unused) = self.params(scope);
        params.split_off(unused)
    }

    fn with_subscripts_outside(&self, id: ScopeId, name: &str) -> String {
        map_subscripts(name, |inner| match self.step_out(id, inner, false) {
            Meaning::Global(outer, _) => outer,
            Meaning::Param(..) => inner.to_owned(),
        })
    }

    /// For a name in the library's text, the nearest scope in which the library gives it a meaning. A nearer declaration
    /// by the program must not capture it, or what is trusted would be said of something else.
    fn library_home(&self, scope: ScopeId, name: &str) -> Option<ScopeId> {
        let (stem, first) = (split_stem(name).0, split_first(name).0);
        if !self.all[scope].is_built_in || stem == "this" {
            return None;
        }
        let is_home = |(id, scope): &(ScopeId, &Scope)| {
            let full = join(&scope.path, first);
            let declares = self.declared.contains(&full) && !self.of_program.contains(&full);
            let binds = scope.is_built_in && scope.bindings.iter().any(|(formal, _)| formal == stem);
            binds || (declares && (scope.name.is_some() || *id == TOP))
        };
        self.outwards(scope).find(is_home).map(|(id, _)| id)
    }

    /// What `name` means just outside scope `id`. With `declares`, it is a new name of that scope.
    fn step_out(&self, id: ScopeId, name: &str, declares: bool) -> Meaning {
        let scope = &self.all[id];
        let name = self.with_subscripts_outside(id, name);
        let (stem, rest) = split_stem(&name);
        let params = || (0..scope.params.len()).map(|index| Param { scope: id, index }).collect();
        match (scope.bindings.iter().find(|(formal, _)| formal == stem), &scope.name) {
            (Some((_, Argument::Name(actual))), _) => Meaning::Global(format!("{actual}{rest}"), Vec::new()),
            (Some((_, Argument::Param(index))), _) if !declares => {
                Meaning::Param(Param { scope: id, index: *index }, rest.to_owned())
            }
            (_, Some(object)) if stem == "this" => Meaning::Global(format!("{object}{rest}"), params()),
            (_, Some(object)) if declares || self.declared.contains(&join(&scope.path, split_first(&name).0)) => {
                Meaning::Global(format!("{object}.{name}"), params())
            }
            _ => Meaning::Global(name, Vec::new()),
        }
    }

    fn walk(&self, scope: ScopeId, name: &str, declares: bool) -> Meaning {
        let home = self.library_home(scope, name).filter(|_| !declares).unwrap_or(scope);
        let mut name = name.to_owned();
        for (id, _) in self.outwards(scope).take_while(|(id, _)| *id != home) {
            name = self.with_subscripts_outside(id, &name);
        }
        let mut supplied = Vec::new();
        for (id, _) in self.outwards(home) {
            match self.step_out(id, &name, declares) {
                Meaning::Global(outer, params) => {
                    name = outer;
                    supplied.splice(0..0, params);
                }
                param => return param,
            }
        }
        Meaning::Global(name.strip_prefix("this.").map_or_else(|| name.clone(), str::to_owned), supplied)
    }

    /// What a name means where it is used.
    pub fn resolve(&self, scope: ScopeId, name: &str) -> Meaning {
        match self.walk(scope, name, false) {
            Meaning::Global(name, params) => Meaning::Global(self.unaliased(&name), params),
            param => param,
        }
    }

    /// The full name of a sort, action or object.
    pub fn full_name(&self, scope: ScopeId, name: &str) -> String {
        match self.resolve(scope, name) {
            Meaning::Global(name, _) => name,
            Meaning::Param(..) => name.to_owned(),
        }
    }

    fn unaliased(&self, name: &str) -> String {
        if let Some(target) = self.aliases.get(name) {
            return target.clone();
        }
        let Some((parent, child)) = split_last(name) else { return name.to_owned() };
        let name = join(&self.unaliased(parent), child);
        self.aliases.get(&name).cloned().unwrap_or(name)
    }

    /// The full name that a declaration of `name` in `scope` gets.
    pub fn name_if_declared(&self, scope: ScopeId, name: &str) -> String {
        let (Meaning::Global(full, _) | Meaning::Param(_, full)) = self.walk(scope, name, true);
        full
    }

    /// Declares a name in `scope`, and returns it in full.
    pub fn declare(&mut self, scope: ScopeId, name: &str, sharing: Sharing) -> String {
        let full = self.name_if_declared(scope, name);
        self.declared.extend(ancestors(&full).map(str::to_owned));
        let (params, unused) = self.params(scope);
        if sharing == Sharing::Shared {
            self.unused_params.insert(full.clone(), params.len());
        } else if unused > 0 {
            self.unused_params.insert(full.clone(), unused);
        }
        full
    }
}

#[cfg(test)]
mod tests {
    use induct_logic::Span;

    use super::*;
    use crate::syntax::name::Name;

    fn object(scopes: &mut Scopes, parent: ScopeId, name: &str, params: &[&str]) -> ScopeId {
        let path = scopes.declare(parent, name, Sharing::PerInstance);
        let binder = |param: &&str| Binder { name: Name::new(*param, &Span::caller()), sort: None };
        scopes.all.push(Scope {
            parent: Some(parent),
            name: Some(name.to_owned()),
            path,
            params: params.iter().map(binder).collect(),
            bindings: params
                .iter()
                .zip(0..)
                .map(|(param, index)| (param.to_string(), Argument::Param(index)))
                .collect(),
            ..Scope::default()
        });
        scopes.all.len() - 1
    }

    #[test]
    fn a_dot_in_a_subscript_or_a_string_splits_nothing() {
        assert_eq!(segments("a.b[c.d].e").collect::<Vec<_>>(), ["a", "b[c.d]", "e"]);
        assert_eq!(ancestors("a.b[c.d]").collect::<Vec<_>>(), ["a.b[c.d]", "a"]);
        assert_eq!(split_first("\"a.b\""), ("\"a.b\"", ""));
        assert_eq!(subscripts("map[a[b]][c.d]"), ["a[b]", "c.d"]);
    }

    #[test]
    fn the_innermost_declaration_wins() {
        let mut scopes = Scopes::new();
        let outer = object(&mut scopes, TOP, "a", &[]);
        let inner = object(&mut scopes, outer, "b", &[]);
        scopes.declare(TOP, "x", Sharing::PerInstance);
        assert_eq!(scopes.full_name(inner, "x"), "x");
        scopes.declare(outer, "x", Sharing::PerInstance);
        assert_eq!(scopes.full_name(inner, "x"), "a.x");
        scopes.declare(inner, "x", Sharing::PerInstance);
        assert_eq!(scopes.full_name(inner, "x.field"), "a.b.x.field");
        assert_eq!(scopes.full_name(outer, "x"), "a.x");
        assert_eq!(scopes.full_name(inner, "this"), "a.b");
    }

    #[test]
    fn a_module_argument_is_read_outside_the_instance() {
        let mut scopes = Scopes::new();
        let instance = object(&mut scopes, TOP, "list", &[]);
        scopes.all[instance].bindings.push(("elem".to_owned(), Argument::Name("t".to_owned())));
        scopes.declare(instance, "t", Sharing::Shared);
        assert_eq!(scopes.full_name(instance, "elem"), "t");
        assert_eq!(scopes.full_name(instance, "t"), "list.t");
        assert_eq!(scopes.full_name(instance, "vector[elem].end"), "vector[t].end");
    }

    #[test]
    fn an_object_supplies_its_parameters_only_from_inside() {
        let mut scopes = Scopes::new();
        let node = object(&mut scopes, TOP, "node", &["self"]);
        scopes.declare(node, "up", Sharing::PerInstance);
        let param = Param { scope: node, index: 0 };
        assert_eq!(scopes.resolve(node, "up"), Meaning::Global("node.up".to_owned(), vec![param]));
        assert_eq!(scopes.resolve(node, "node.up"), Meaning::Global("node.up".to_owned(), Vec::new()));
        assert_eq!(scopes.resolve(node, "self.next"), Meaning::Param(param, ".next".to_owned()));
    }

    #[test]
    fn common_shuts_out_the_parameters_around_it() {
        let mut scopes = Scopes::new();
        let node = object(&mut scopes, TOP, "node", &["self"]);
        scopes.all.push(Scope { parent: Some(node), path: "node".to_owned(), is_common: true, ..Scope::default() });
        let common = scopes.all.len() - 1;
        let link = object(&mut scopes, common, "link", &["peer"]);
        assert_eq!(scopes.taken_params(common), []);
        assert_eq!(scopes.taken_params(link), [Param { scope: link, index: 0 }]);
    }

    #[test]
    fn an_alias_renames_its_members() {
        let mut scopes = Scopes::new();
        scopes.aliases.insert("short".to_owned(), "a.long".to_owned());
        assert_eq!(scopes.full_name(TOP, "short.next"), "a.long.next");
    }
}
