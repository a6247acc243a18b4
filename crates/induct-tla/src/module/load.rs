//! From a file to its claims.

use std::path::Path;
use std::sync::Arc;

use induct_lang::{FrontEnd, LoadOptions, Remark, Spec};
use induct_logic::{Diagnostic, Source, Span, System, with_large_stack};
use itertools::Itertools;

use super::bounded::Configured;
use super::claim::Theorem;
use super::dialect::TlaDialect;
use super::group::Group;
use super::inference::{Sketch, definition};
use crate::Checked;
use crate::claims::recognise::{self, Claim, Reading};
use crate::expr::{Expr, Level};
use crate::resolve::expand::Expander;
use crate::resolve::library::Library;
use crate::resolve::modules::{Resolved, Statement};
use crate::resolve::scope::Scope;
use crate::syntax::config::{self, Config};
use crate::syntax::tree::Name;

/// The front end for `.tla` files. To check one, [`load`] it: a [`Spec`] alone does not say what refutes a theorem.
#[derive(Clone, Copy, Debug)]
pub struct Tla;

/// A module with those that it extends.
#[derive(Debug)]
pub struct Module {
    /// For each specification, a system with the claims about it and their likeliest lemmas.
    pub spec: Spec,
    /// What is to be checked.
    pub theorems: Vec<Theorem>,
    /// The theorems that say nothing of behaviours. None is assumed.
    pub ignored: Vec<Remark>,
    /// With a `.cfg`, unless one theorem is picked.
    pub configured: Option<Configured>,
    /// Every file that was read.
    pub sources: Vec<Arc<Source>>,
    pub(super) scope: Scope,
}

impl Module {
    /// A claim as a system for inference.
    pub fn sketch(&self, theorem: &Theorem) -> Checked<Sketch> {
        Sketch::new(theorem, &self.scope)
    }

    /// A new definition of lemmas. Its second line has the first of the `conjuncts`, and so on.
    pub fn definition(&self, conjuncts: &[String]) -> String {
        definition(&self.scope, conjuncts)
    }

    /// Why the [`spec`](Self::spec) lacks a part of some claim, if it does.
    pub fn obstacle(&self) -> Option<Diagnostic> {
        self.theorems.iter().find_map(Theorem::obstacle)
    }
}

impl FrontEnd for Tla {
    fn read(&self, source: &Arc<Source>, options: &LoadOptions) -> Result<Spec, Vec<Diagnostic>> {
        let module = read(source, options).map_err(|error| vec![error])?;
        if let Some(obstacle) = module.obstacle() {
            return Err(vec![obstacle]);
        }
        let mut spec = module.spec;
        let temporal = module.theorems.iter().filter(|theorem| theorem.is_temporal());
        let remark = |it: &Theorem| Remark {
            span: it.span().clone(),
            what: format!("what {} says of whole behaviours", it.name()),
        };
        spec.left_out.extend(temporal.map(remark));
        Ok(spec)
    }

    fn text_of(&self, system: &System) -> Checked<String> {
        Err(Diagnostic::error(&system.init.span, "only Ivy and mypyvy can be written"))
    }
}

/// Reads a module, with the files that it names and its `.cfg`.
pub fn load(source: &Arc<Source>, options: &LoadOptions) -> Checked<Module> {
    with_large_stack(|| read(source, options))?
}

fn read_config(source: &Source, options: &LoadOptions) -> Checked<Option<(Arc<Source>, Config)>> {
    let beside = Path::new(source.name()).with_extension("cfg");
    let path = match &options.config {
        _ if options.theorem.is_some() => return Ok(None),
        Some(path) => path,
        None if Path::new(source.name()).extension().is_some() && options.files.has(&beside) => &beside,
        None => return Ok(None),
    };
    let text = options.files.read(path)?;
    let config = config::parse(&text)?;
    Ok(Some((text, config)))
}

/// The position of the main module's theorem with this name, or on this line.
fn picked(resolved: &Resolved, wanted: &str) -> Checked<usize> {
    let line = wanted.parse::<usize>().ok();
    let is_it = |theorem: &Statement| {
        let lines = theorem.span.line()..=theorem.span.end_line();
        theorem.is_of_main_module
            && (theorem.name.as_deref() == Some(wanted) || line.is_some_and(|line| lines.contains(&line)))
    };
    resolved.theorems.iter().position(is_it).ok_or_else(|| {
        let names = resolved.theorems.iter().filter(|it| it.is_of_main_module).filter_map(|it| it.name.as_deref());
        let place = if line.is_some() { format!("on line {wanted}") } else { format!("`{wanted}`") };
        Diagnostic::unplaced(format!("the module has no theorem {place}")).suggesting(wanted, names)
    })
}

#[derive(Default)]
struct Selection {
    claims: Vec<Claim>,
    ignored: Vec<Remark>,
    left_out: Vec<Remark>,
}

/// Every theorem of the main module is a claim, is ignored, is left out, or is an error. One that an extended module
/// states is a claim only if the main module has none of its own.
fn select(
    resolved: &Resolved,
    readings: &[Reading],
    of_config: Vec<Claim>,
    options: &LoadOptions,
) -> Checked<Selection> {
    let only = options.theorem.as_deref().map(|wanted| picked(resolved, wanted)).transpose()?;
    let is_own = |(theorem, reading): (&Statement, &Reading)| {
        theorem.is_of_main_module && !matches!(reading, Reading::Ignored(_))
    };
    let has_own = !of_config.is_empty() || resolved.theorems.iter().zip(readings).any(is_own);
    let mut selection = Selection::default();
    for (position, (theorem, reading)) in resolved.theorems.iter().zip(readings).enumerate() {
        if only.is_some_and(|only| only != position) || (has_own && !theorem.is_of_main_module) {
            continue;
        }
        match reading {
            Reading::Claim(claim) => selection.claims.push(Claim::clone(claim)),
            Reading::Ignored(remark) if only.is_some() => return Err(Diagnostic::error(&remark.span, &remark.what)),
            Reading::Ignored(remark) => selection.ignored.push(remark.clone()),
            Reading::Unsupported(error) if options.skip_unsupported => {
                selection.left_out.push(Remark { span: theorem.span.clone(), what: error.message.clone() });
            }
            Reading::Unsupported(error) => return Err(error.clone()),
        }
    }
    selection.claims.extend(of_config);
    Ok(selection)
}

fn named_invariants(resolved: &Resolved, options: &LoadOptions, place: &Span) -> Checked<Vec<Expr>> {
    let named = |text: &String| {
        let name = Name { text: text.clone(), span: place.clone() };
        recognise::definition(resolved, &name, Level::State).cloned()
    };
    options.invariants.iter().map(named).collect()
}

/// The claims about one specification, each with its likeliest lemmas.
fn system_of(theorems: &[&Theorem]) -> Checked<System> {
    let goals = theorems.iter().flat_map(|theorem| theorem.plan().goals.clone()).unique().collect_vec();
    let helpers =
        theorems.iter().flat_map(|theorem| theorem.plan().cited.iter().flatten().chain(&theorem.plan().hints));
    let lemmas = goals.iter().chain(helpers).copied().unique().collect_vec();
    let positions = theorems.iter().map(|theorem| theorem.position).collect_vec();
    let mut system = theorems[0].problem()?.system(&positions, &[], &lemmas);
    for invariant in system.invariants.iter_mut().take(goals.len()) {
        invariant.safety = true;
    }
    system.validate().into_iter().next().map_or(Ok(system), Err)
}

fn read(source: &Arc<Source>, options: &LoadOptions) -> Checked<Module> {
    let (library, main) = Library::open(source, options)?;
    let mut expander = Expander::new(library, 0);
    let resolved = expander.resolve(&main)?;
    let (config_source, config) = read_config(source, options)?.unzip();
    let readings = recognise::theorems(&resolved);
    let of_config = config.iter().map(|config| recognise::configured(&resolved, config)).flatten_ok().try_collect()?;
    let Selection { claims, ignored, mut left_out } = select(&resolved, &readings, of_config, options)?;
    let named = named_invariants(&resolved, options, &main.name.span)?;
    let earlier =
        readings.iter().map(|it| if let Reading::Claim(claim) = it { Some(&**claim) } else { None }).collect_vec();

    let mut alike: Vec<Vec<(usize, Claim)>> = Vec::new();
    for (order, claim) in claims.into_iter().enumerate() {
        match alike.iter_mut().find(|group| group[0].1.behaviours.is_same(&claim.behaviours)) {
            Some(group) => group.push((order, claim)),
            None => alike.push(vec![(order, claim)]),
        }
    }
    let is_only = alike.len() == 1;
    let mut theorems = Vec::new();
    let mut groups = Vec::new();
    let mut systems = Vec::new();
    for claims in alike {
        let (orders, claims): (Vec<_>, Vec<_>) = claims.into_iter().unzip();
        let name = (!is_only).then(|| claims[0].name.clone());
        let group = Arc::new(Group::new(claims, &earlier, &resolved, &named)?);
        let mut own = orders
            .into_iter()
            .enumerate()
            .map(|(position, order)| (order, Theorem { group: group.clone(), position }))
            .collect_vec();
        own.retain(|(_, theorem)| match theorem.obstacle().filter(|_| options.skip_unsupported) {
            Some(obstacle) => {
                left_out.push(Remark { span: theorem.span().clone(), what: obstacle.message });
                false
            }
            None => true,
        });
        let encoded =
            own.iter().map(|(_, theorem)| theorem).filter(|theorem| theorem.obstacle().is_none()).collect_vec();
        if !encoded.is_empty() {
            systems.push(Arc::new(System { name: name.clone(), ..system_of(&encoded)? }));
        }
        groups.push((name, group));
        theorems.extend(own);
    }
    let theorems = theorems.into_iter().sorted_by_key(|(order, _)| *order).map(|(_, theorem)| theorem).collect_vec();

    let Expander { library, resolutions, .. } = expander;
    let mut spec =
        Spec::empty(Arc::new(TlaDialect { library: library.clone(), scope: resolved.scope.clone(), groups }));
    spec.systems = systems;
    spec.left_out = left_out;
    spec.warnings = theorems.iter().flat_map(Theorem::undetermined).unique_by(ToString::to_string).collect();
    spec.includes =
        library.files.iter().cloned().chain(config.iter().map(|config| config.file.clone().into())).collect();
    spec.resolutions = resolutions.into_values().collect();
    let sources = library.sources.iter().cloned().chain(config_source).collect();
    let configured = config.map(|config| Configured { library, module: main, config });
    Ok(Module { spec, theorems, ignored, configured, sources, scope: resolved.scope })
}
