//! Symbolic execution: turns assignments, assumptions and branches into an [`Action`].

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{
    Action, Assertion, Branch, Definition, Guard, OrderedMap, Sort, Span, Symbol, SymbolKind, Term, Var, Waypoint,
};

/// For each symbol that has been assigned, the local symbol that holds its present value.
#[derive(Clone, Default)]
pub struct Versions(OrderedMap<Symbol, Symbol>);

impl Versions {
    fn of<'s>(&'s self, symbol: &'s Symbol) -> &'s Symbol {
        self.0.get(symbol).unwrap_or(symbol)
    }

    /// The symbols whose values here may differ from those in `earlier`.
    pub fn changed_since(&self, earlier: &Versions) -> Vec<Symbol> {
        self.0
            .iter()
            .filter(|(symbol, version)| earlier.of(symbol) != *version)
            .map(|(symbol, _)| symbol.clone())
            .collect()
    }
}

/// Runs statements one by one. The terms given to it must have been [read](Self::read) at the right moment.
#[derive(Clone)]
pub struct Executor {
    action: Action,
    derived: FxHashMap<Symbol, Definition>,
    derived_versions: FxHashMap<(Symbol, Term), Symbol>,
    /// The system's symbols, each of which counts as the first copy of its name.
    symbols: Vec<Symbol>,
    copies: FxHashMap<String, usize>,
    /// Every local so far, in order.
    locals: Vec<Symbol>,
    versions: Versions,
    path: Vec<Branch>,
    place: Span,
}

impl Executor {
    /// Starts an action over a system's `symbols` and the `derived` definitions among them.
    pub fn new(name: impl Into<String>, span: Span, symbols: &[Symbol], derived: &[Definition]) -> Self {
        Self {
            place: span.clone(),
            action: Action::skip(name, span),
            derived: derived.iter().map(|definition| (definition.symbol.clone(), definition.clone())).collect(),
            derived_versions: FxHashMap::default(),
            symbols: symbols.to_vec(),
            copies: FxHashMap::default(),
            locals: Vec::new(),
            versions: Versions::default(),
            path: Vec::new(),
        }
    }

    /// A new local symbol, with any value.
    pub fn local(&mut self, name: &str, domain: Vec<Sort>, sort: Sort) -> Symbol {
        let name = name.split('#').next().unwrap_or_default();
        let is_taken = || self.symbols.iter().any(|symbol| symbol.name() == name);
        let copies = self.copies.entry(name.to_owned()).or_insert_with(|| is_taken().into());
        let name = if *copies == 0 { name.to_owned() } else { format!("{name}#{copies}") };
        *copies += 1;
        let local = Symbol::new(name, SymbolKind::Local, domain, sort);
        self.locals.push(local.clone());
        local
    }

    /// A new parameter of the action.
    pub fn param(&mut self, name: &str, sort: Sort) -> Symbol {
        let param = self.local(name, Vec::new(), sort);
        self.action.params.push(param.clone());
        param
    }

    /// The present values, to [read](Self::version) from later.
    pub fn versions(&self) -> &Versions {
        &self.versions
    }

    /// The present value of a term over the state and the locals.
    pub fn read(&mut self, term: &Term) -> Term {
        term.map_symbols(&mut |symbol| self.version(symbol, None))
    }

    /// The symbol that holds the value of `symbol` now, or at an earlier moment.
    pub fn version(&mut self, symbol: &Symbol, moment: Option<&Versions>) -> Symbol {
        let Some(definition) = self.derived.get(symbol).filter(|_| symbol.is_mutable()).cloned() else {
            return moment.unwrap_or(&self.versions).of(symbol).clone();
        };
        let used: FxHashMap<Symbol, Symbol> =
            definition.body.symbols().into_iter().map(|used| (used.clone(), self.version(&used, moment))).collect();
        if used.iter().all(|(used, version)| used == version) {
            return symbol.clone();
        }
        let key = (symbol.clone(), definition.body.map_symbols(&mut |symbol| used[symbol].clone()));
        if let Some(version) = self.derived_versions.get(&key) {
            return version.clone();
        }
        let version = self.define(symbol, definition.params, key.1.clone());
        self.derived_versions.insert(key, version.clone());
        version
    }

    fn define(&mut self, like: &Symbol, params: Vec<Var>, body: Term) -> Symbol {
        let symbol = self.local(like.name(), like.domain().to_vec(), like.sort().clone());
        self.action.definitions.push(Definition { symbol: symbol.clone(), params, body: body.of_sort(like.sort()) });
        symbol
    }

    /// `target(args) := value`. An argument that is a variable stands for every value at once; a repeated variable
    /// picks out a diagonal.
    pub fn assign(&mut self, target: &Symbol, args: &[Term], value: &Term) {
        let (mut params, mut matches) = (Vec::<Var>::new(), Vec::new());
        for (arg, placeholder) in args.iter().zip(target.placeholders()) {
            match arg.as_var() {
                Some(var) if !params.contains(var) => params.push(var.clone()),
                _ => {
                    let in_use = |var: &Var| args.iter().chain([value]).any(|term| term.free_vars().contains(var));
                    let param = placeholder.avoiding(|var| in_use(var) || params.contains(var));
                    matches.push(Term::var(&param).equals(arg));
                    params.push(param);
                }
            }
        }
        let body = Term::and(matches).ite(value, &self.versions.of(target).of(&params));
        let version = self.define(target, params, body);
        self.versions.0.insert(target.clone(), version);
    }

    /// Gives `target` any value at `args`, and keeps the rest of it.
    pub fn havoc(&mut self, target: &Symbol, args: &[Term]) {
        let vars = args.iter().flat_map(Term::free_vars).unique().cloned().collect_vec();
        let any = self.local(target.name(), vars.iter().map(|var| var.sort().clone()).collect(), target.sort().clone());
        if args.iter().map(Term::as_var).eq(vars.iter().map(Some)) && any.domain() == target.domain() {
            self.versions.0.insert(target.clone(), any);
        } else {
            self.assign(target, args, &any.of(&vars));
        }
    }

    /// Gives the whole of `target` any value.
    pub fn forget(&mut self, target: &Symbol) {
        self.havoc(target, &target.placeholders().iter().map(Term::var).collect_vec());
    }

    fn reached(&self) -> Term {
        Term::and(self.path.iter().map(|branch| branch.condition.clone()))
    }

    /// Sets the place of the assumptions that follow. At first it is the action's own.
    pub fn at(&mut self, span: &Span) {
        self.place = span.clone();
    }

    /// Keeps only the executions in which `condition` holds here, for all values of its free variables.
    pub fn assume(&mut self, condition: &Term) {
        for formula in self.reached().implies(&condition.closed()).conjuncts() {
            self.action.guards.push(Guard { formula, span: self.place.clone() });
        }
    }

    /// Demands a proof that `claim` holds here, for all values of its free variables.
    pub fn assert(&mut self, name: String, label: Option<String>, span: Span, claim: &Term) {
        let (guards_before, waypoints_before) = (self.action.guards.len(), self.action.waypoints.len());
        let claim = self.reached().implies(&claim.closed());
        let branches = self.path.clone();
        self.action.assertions.push(Assertion { name, label, span, claim, branches, guards_before, waypoints_before });
    }

    /// Records that execution passes here.
    pub fn pass(&mut self, span: Span, label: String, values: Vec<(String, Term)>, depth: usize) {
        self.action.waypoints.push(Waypoint { span, label, values, depth, reached: self.reached() });
    }

    /// Records that the action allows more than its source does.
    pub fn mark_abstracted(&mut self) {
        self.action.abstracted = true;
    }

    /// Begins the branch in which the closed formula `condition` holds. Returns what [`Self::otherwise`] needs.
    pub fn when(&mut self, condition: Term) -> Versions {
        let named = if condition.size() > 8 || condition.has_binder() {
            let like = Symbol::new("branch", SymbolKind::Local, Vec::new(), Sort::BOOL);
            self.define(&like, Vec::new(), condition).of(&[])
        } else {
            condition
        };
        self.path.push(Branch { condition: named, guards_before: self.action.guards.len() });
        self.versions.clone()
    }

    /// Switches to the branch in which the condition fails. Returns what [`Self::join`] needs.
    pub fn otherwise(&mut self, before: Versions) -> Versions {
        if let Some(branch) = self.path.last_mut() {
            *branch = Branch { condition: branch.condition.negated(), guards_before: self.action.guards.len() };
        }
        std::mem::replace(&mut self.versions, before)
    }

    /// Ends both branches.
    pub fn join(&mut self, then: Versions) {
        let Some(condition) = self.path.pop().map(|branch| branch.condition.negated()) else { return };
        let changed = then.changed_since(&self.versions).into_iter().chain(self.versions.changed_since(&then));
        for symbol in changed.unique().collect_vec() {
            let params = symbol.placeholders();
            let body = condition.ite(&then.of(&symbol).of(&params), &self.versions.of(&symbol).of(&params));
            let version = self.define(&symbol, params, body);
            self.versions.0.insert(symbol, version);
        }
    }

    /// Repeats what has been done since `earlier` for all values of `constants` side by side, each copy with its own
    /// choices and from the state as it was then. That state is restored. Returns, for each mutable symbol that was
    /// changed, a symbol that takes the constants first and gives the value that their copy leaves.
    ///
    /// Assertions are not repeated: the constants were arbitrary, so those that were made cover every copy.
    pub fn repeat_for_all(&mut self, earlier: &Executor, constants: &[Symbol]) -> Vec<(Symbol, Symbol)> {
        let vars = constants
            .iter()
            .map(|constant| Var::new(format!("{}#each", constant.name().replace('#', "_")), constant.sort()))
            .collect_vec();
        let mut families = FxHashMap::default();
        let new_locals = self.locals[earlier.locals.len()..].to_vec();
        for local in new_locals {
            let domain = vars.iter().map(Var::sort).chain(local.domain()).cloned().collect();
            let family = self.local(local.name(), domain, local.sort().clone());
            families.insert(local, family);
        }
        let lifted = |term: &Term| {
            term.map_apps(&mut |symbol, args| match constants.iter().position(|constant| constant == symbol) {
                Some(position) => Some(Term::var(&vars[position])),
                None => Some(Term::app(families.get(symbol)?, vars.iter().map(Term::var).chain(args.iter().cloned()))),
            })
        };
        let definitions = self.action.definitions[earlier.action.definitions.len()..].iter().map(|it| Definition {
            symbol: families[&it.symbol].clone(),
            params: [&vars[..], &it.params].concat(),
            body: lifted(&it.body),
        });
        self.action.definitions.extend(definitions.collect_vec());
        let guards = self.action.guards[earlier.action.guards.len()..].iter();
        let guards = guards.map(|guard| Guard { formula: lifted(&guard.formula).closed(), span: guard.span.clone() });
        self.action.guards.extend(guards.collect_vec());
        let later = std::mem::replace(&mut self.versions, earlier.versions.clone());
        let changed = later.changed_since(&self.versions).into_iter().filter(Symbol::is_mutable);
        changed.map(|symbol| (symbol.clone(), families[later.of(&symbol)].clone())).collect()
    }

    /// Ends the scope of a local, so that branches need not merge it.
    pub fn release(&mut self, local: &Symbol) {
        self.versions.0.shift_remove(local);
    }

    /// The action that the statements make up.
    pub fn finish(self) -> Action {
        let assigned = self.versions.0.into_iter().filter(|(symbol, _)| symbol.is_mutable()).collect_vec();
        let next: FxHashMap<&Symbol, Symbol> =
            assigned.iter().map(|(symbol, version)| (version, symbol.at(1))).collect();
        let mut action = self.action.map_symbols(&mut |symbol| next.get(symbol).unwrap_or(symbol).clone());
        action.modifies = assigned.iter().map(|(symbol, _)| symbol.clone()).collect();
        action
    }
}
