//! What an isolate sees and what it verifies. What follows from that is in `rule`.

use induct_logic::{OrderedSet, Symbol};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::CallGraph;
use crate::ivy::parse::syntax::{Role, Section};
use crate::ivy::program::{Claimed, Isolate, Program};
use crate::ivy::resolve::scope::{ancestors, join, split_last};

/// How far a view reaches.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// What its isolate names, short of the hidden parts of other objects.
    Isolate,
    /// A monolithic file: all that is not inside the library's isolates.
    OwnText,
    /// The whole program. It verifies what some isolate that is not trusted verifies.
    Everything,
}

/// The names of a program by the objects around them, so that a view costs no more than what it holds.
pub(crate) struct Outline<'p> {
    pub graph: CallGraph<'p>,
    /// What the isolates of the program verify.
    roots: FxHashSet<&'p str>,
    globals: Vec<&'p str>,
    hidden_parts: Members<&'p str>,
    code: Members<usize>,
    claims: Members<usize>,
    /// The claims that all isolates see.
    shared_claims: Vec<usize>,
}

/// For each object, and for `this`, what lies inside it.
struct Members<T>(FxHashMap<String, Vec<T>>);

impl<T: Copy + Ord> Members<T> {
    fn of<'n>(items: impl Iterator<Item = (&'n str, T)>) -> Self {
        let mut members = FxHashMap::<String, Vec<T>>::default();
        for (name, item) in items {
            for object in ancestors(name).chain(["this"]) {
                members.entry(object.to_owned()).or_default().push(item);
            }
        }
        Self(members)
    }

    fn inside<'n>(&self, objects: impl IntoIterator<Item = &'n String>) -> Vec<T> {
        objects.into_iter().filter_map(|object| self.0.get(object)).flatten().copied().sorted().dedup().collect()
    }
}

impl<'p> Outline<'p> {
    pub fn new(program: &'p Program) -> Self {
        let in_sections = |wanted: &'static [Section]| {
            let sections = program.sections.iter().filter(move |(_, section)| wanted.contains(section));
            sections.map(|(name, _)| name.as_str()).sorted()
        };
        Self {
            graph: CallGraph::new(program),
            roots: program.isolates.iter().flat_map(|isolate| &isolate.verified).map(String::as_str).collect(),
            globals: in_sections(&[Section::Global]).collect(),
            hidden_parts: Members::of(in_sections(&[Section::Implementation, Section::Private]).map(|it| (it, it))),
            code: Members::of(program.actions.keys().map(String::as_str).zip(0..)),
            claims: Members::of(program.claims.iter().map(|claim| claim.owner.as_str()).zip(0..)),
            shared_claims: program.claims.iter().positions(|claim| program.is_shared(&claim.owner)).collect(),
        }
    }

    /// The views that a program is checked in: one for each isolate and, where Ivy has it, one for the rest.
    pub fn views(&'p self) -> Vec<View<'p>> {
        let program = self.graph.program;
        let declared = program.isolates.iter().map(|isolate| View::new(self, isolate.clone(), Extent::Isolate));
        let mut views = declared.collect_vec();
        let has_rest = program.isolates.iter().any(|isolate| isolate.name == "this");
        if program.is_monolithic() {
            views.push(View::new(self, self.rest(), Extent::OwnText));
        } else if program.version.at_least(7) && !has_rest {
            views.push(View::new(self, self.rest(), Extent::Isolate));
        }
        views
    }

    /// The whole program, given the views in which it is checked.
    pub fn whole(&'p self, views: &[View<'p>]) -> View<'p> {
        let mut whole = View::new(self, self.rest(), Extent::Everything);
        let checked = || views.iter().filter(|view| !view.isolate.trusted);
        whole.verified_code = checked().flat_map(|view| &view.verified_code).copied().collect();
        whole.proved_claims = checked().flat_map(|view| &view.proved_claims).copied().collect();
        whole
    }

    fn rest(&self) -> Isolate {
        let name = "this".to_owned();
        let span = self.graph.program.start.clone();
        Isolate { verified: vec![name.clone()], name, span, origin: None, trusted: false, present: Vec::new() }
    }
}

/// A program as one isolate sees it.
pub(crate) struct View<'p> {
    pub program: &'p Program,
    pub isolate: Isolate,
    outline: &'p Outline<'p>,
    extent: Extent,
    verified: FxHashSet<String>,
    present: FxHashSet<String>,
    /// What its declaration names, without the globals that every isolate sees.
    named: FxHashSet<String>,
    pub seen_code: OrderedSet<&'p str>,
    verified_code: FxHashSet<&'p str>,
    /// Positions among the program's claims, in order.
    pub seen_claims: Vec<usize>,
    proved_claims: FxHashSet<usize>,
}

impl<'p> View<'p> {
    fn new(outline: &'p Outline<'p>, mut isolate: Isolate, extent: Extent) -> Self {
        let named = isolate.verified.iter().chain(&isolate.present).cloned().collect();
        isolate.present.extend(outline.globals.iter().map(|name| (*name).to_owned()));
        let with_impl = isolate.verified.iter().flat_map(|root| [root.clone(), join(root, "impl")]);
        let verified: FxHashSet<String> = with_impl.collect();
        let mut view = Self {
            program: outline.graph.program,
            present: verified.iter().chain(&isolate.present).cloned().collect(),
            isolate,
            outline,
            extent,
            verified,
            named,
            seen_code: OrderedSet::default(),
            verified_code: FxHashSet::default(),
            seen_claims: Vec::new(),
            proved_claims: FxHashSet::default(),
        };
        view.add_hidden_parts();
        view.add_code();
        view.add_claims();
        if view.isolate.trusted {
            view.see_whatever_changes_own_invariants();
        }
        view
    }

    /// An isolate sees the implementation and the private parts of what it verifies, short of isolates nested there.
    fn add_hidden_parts(&mut self) {
        let roots = &self.outline.roots;
        for hidden in self.outline.hidden_parts.inside(&self.verified) {
            let mut around = ancestors(hidden).skip(1).chain(["this"]);
            let owner = around.find(|name| self.verified.contains(*name) || roots.contains(name));
            if owner.is_some_and(|owner| self.verified.contains(owner)) {
                self.present.insert(hidden.to_owned());
                if !roots.contains(hidden) {
                    self.verified.insert(hidden.to_owned());
                }
            }
        }
    }

    fn add_code(&mut self) {
        for position in self.outline.code.inside(&self.present) {
            let Some((code, _)) = self.program.actions.get_index(position) else { continue };
            if self.has(code) {
                self.seen_code.insert(code);
            }
            if self.verifies(code) {
                self.verified_code.insert(code);
            }
        }
    }

    fn add_claims(&mut self) {
        let outline = self.outline;
        for position in
            outline.claims.inside(&self.present).into_iter().merge(outline.shared_claims.iter().copied()).dedup()
        {
            let claim = &self.program.claims[position];
            if !self.has_declaration(&claim.owner) {
                continue;
            }
            self.seen_claims.push(position);
            if self.is_prover_of(claim) {
                self.proved_claims.insert(position);
            }
        }
    }

    /// The rule needs an invariant's owner to see every change to it. An isolate that is proved is refused otherwise.
    fn see_whatever_changes_own_invariants(&mut self) {
        for symbol in self.invariant_support() {
            self.seen_code.extend(self.outline.graph.assigners(&symbol));
        }
    }

    fn is_private(&self, name: &str, hidden_child: &str, hidden_section: Section) -> bool {
        split_last(name).map_or(name, |(_, child)| child) == hidden_child
            || [hidden_section, Section::Private].iter().any(|section| self.program.has_section(name, *section))
            || self.program.private.iter().any(|private| private == name)
    }

    /// Whether `name` or an object around it is in `set`, with no `barrier` in between.
    fn is_under(&self, name: &str, set: &FxHashSet<String>, barrier: impl Fn(&str) -> bool) -> bool {
        let mut around = ancestors(self.outline.graph.implementation(name)).chain(["this"]);
        around.find(|name| set.contains(*name) || barrier(name)).is_some_and(|name| set.contains(name))
    }

    fn is_hidden(&self, name: &str) -> bool {
        let may_hide = match self.extent {
            Extent::Isolate => true,
            Extent::OwnText => ancestors(name).any(|object| self.outline.roots.contains(object)),
            Extent::Everything => false,
        };
        may_hide && self.is_private(name, "impl", Section::Implementation)
    }

    pub fn is_whole_program(&self) -> bool {
        self.extent == Extent::Everything
    }

    /// The object in which a new invariant is this isolate's own, unless that is the file itself.
    pub fn home(&self) -> Option<String> {
        let objects = self.isolate.verified.iter().filter(|root| self.program.objects.contains(*root));
        // What is in a specification is seen by others, and before 1.7 proved by them too.
        objects.min_by_key(|root| split_last(root).map_or(root.as_str(), |(_, last)| last) == "spec").cloned()
    }

    pub fn is_built_in(&self) -> bool {
        self.isolate.span.is_built_in()
    }

    /// Whether it is the library's, and the user has added no code and no claim to it.
    pub fn is_only_library(&self) -> bool {
        let program = self.program;
        let mut own_claims = self.seen_claims.iter().filter(|position| self.proves(**position));
        self.is_built_in()
            && self.seen_code.iter().all(|code| program.actions[*code].span.is_built_in())
            && own_claims.all(|position| program.claims[*position].span.is_built_in())
    }

    /// Its promises rest on no invariant of the user's, and are tested against models.
    pub fn is_trusted_library(&self) -> bool {
        self.isolate.trusted && self.is_built_in()
    }

    /// Whether its entries start from its own invariant at `position`. Whoever trusts an isolate may have reasoned from
    /// any of them, so there an `explicit` one counts too.
    pub fn assumes_on_entry(&self, position: usize) -> bool {
        self.isolate.trusted || self.is_ambient(&self.program.claims[position])
    }

    /// Whether the isolate sees `name`.
    pub fn has(&self, name: &str) -> bool {
        self.is_under(name, &self.present, |name| self.is_hidden(name))
    }

    /// Whether the isolate answers for `name`.
    pub fn verifies(&self, name: &str) -> bool {
        let stops_at_nested = self.program.version.at_least(7) || self.extent == Extent::OwnText;
        let is_nested = |name: &str| stops_at_nested && self.outline.roots.contains(name);
        self.is_under(name, &self.verified, |name| self.is_hidden(name) || is_nested(name))
    }

    pub fn sees_code(&self, code: &str) -> bool {
        self.seen_code.contains(code)
    }

    /// Whether it can be the one to answer for the assertions of `code`, where that runs in a call to `action`. A trusted
    /// isolate is not trusted with a monitor that has only come into its sight: a global one on its own action, or one that
    /// assigns its state.
    pub fn may_answer_for(&self, action: &str, code: &str) -> bool {
        let is_entrusted = || {
            self.program.actions[code].span.is_built_in()
                || self.verifies_code(code)
                || self.is_under(code, &self.named, |name| self.is_hidden(name))
                || (self.has(code) && !self.verifies(action))
        };
        self.sees_code(code) && (!self.isolate.trusted || is_entrusted())
    }

    pub fn verifies_code(&self, code: &str) -> bool {
        self.verified_code.contains(code)
    }

    /// Whether the isolate's `with` names exactly this, which reveals it even if it is explicit.
    pub fn names(&self, name: &str) -> bool {
        self.is_whole_program() || self.isolate.present.iter().any(|present| present == name)
    }

    /// Whether the isolate sees a declaration.
    pub fn has_declaration(&self, owner: &str) -> bool {
        self.program.is_shared(owner) || self.has(owner)
    }

    /// Whether the isolate may use a claim that it sees without citing it.
    pub fn is_ambient(&self, claim: &Claimed) -> bool {
        !claim.explicit || self.names(&claim.owner)
    }

    fn is_prover_of(&self, claim: &Claimed) -> bool {
        let owner = &claim.owner;
        if self.program.is_shared(owner) {
            return !self.isolate.trusted && !self.is_built_in();
        }
        if self.program.version.at_least(7) {
            return self.verifies(owner);
        }
        if self.extent == Extent::OwnText {
            return self.verifies(owner) || !claim.span.is_built_in();
        }
        if claim.role == Role::Property {
            let with_spec = self.isolate.verified.iter().flat_map(|root| [root.clone(), join(root, "spec")]);
            let is_specification = |name: &str| self.is_private(name, "spec", Section::Specification);
            return self.is_under(owner, &with_spec.collect(), is_specification);
        }
        // Until 1.6 an isolate proves every conjecture that it sees. To see one is not to vouch for it, though.
        !self.isolate.trusted || self.verifies(owner)
    }

    /// Whether the isolate proves the claim at this position or, if it is trusted, vouches for it.
    pub fn proves(&self, claim: usize) -> bool {
        self.proved_claims.contains(&claim)
    }

    /// The positions of the claims of one role that the isolate sees.
    pub fn claims(&self, role: Role) -> impl Iterator<Item = usize> {
        self.seen_claims.iter().copied().filter(move |claim| self.program.claims[*claim].role == role)
    }

    /// The invariants that the isolate proves.
    pub fn own_invariants(&self) -> impl Iterator<Item = usize> {
        self.claims(Role::Invariant).filter(|claim| self.proves(*claim))
    }

    /// The temporal properties that the isolate proves, and does not just vouch for.
    pub fn own_temporal_properties(&self) -> impl Iterator<Item = usize> {
        self.claims(Role::TemporalProperty).filter(|claim| self.proves(*claim) && !self.isolate.trusted)
    }

    /// The symbols on which the isolate's own invariants depend, also those in its temporal proofs.
    pub fn invariant_support(&self) -> OrderedSet<Symbol> {
        let mentioned = self.own_invariants().flat_map(|claim| self.program.claims[claim].formula.symbols());
        let temporal = self.own_temporal_properties().flat_map(|claim| self.program.claims[claim].symbols());
        self.program.support(mentioned.chain(temporal).collect())
    }
}
