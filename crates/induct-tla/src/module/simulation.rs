//! Random executions of a module: of the instance that its `.cfg` describes, or else of small ones.

use fastrand::Rng;
use induct_logic::{Diagnostic, OrderedMap, Printed, Span};
use itertools::Itertools;

use super::bounded::{Instantiated, explore};
use super::claim::Theorem;
use super::load::Module;
use crate::Checked;
use crate::claims::recognise::{Claim, Goal};
use crate::concrete::explore::{Explorer, Machine, Run, State};
use crate::concrete::search::finite_goals;
use crate::expr::Declarations;
use crate::show::run::printed;

/// So many states are gone through, breadth first, for a shorter execution than the one that was found.
const STATES_TO_SHORTEN: usize = 2_000;

/// What to run.
pub struct Walks<'w> {
    /// The number of runs of each specification.
    pub runs: usize,
    /// The most steps of each.
    pub steps: usize,
    /// The same seed gives the same runs.
    pub seed: u32,
    /// Whether the claim of this name is to be looked at.
    pub wanted: &'w dyn Fn(&str) -> bool,
    /// Whether the time has run out.
    pub is_due: &'w dyn Fn() -> bool,
}

/// What the runs came to.
#[derive(Default)]
pub struct Walked {
    /// The number of runs that were finished, of the specification that had the fewest.
    pub runs: usize,
    /// For each action, its place and how often it was taken.
    pub fired: OrderedMap<String, (Span, usize)>,
    /// The claims that are broken, by their names, each with an execution.
    pub broken: OrderedMap<String, Printed>,
}

/// One specification, with the claims about it.
struct Subject<'s, 'm> {
    machine: &'m Machine,
    declarations: &'s Declarations,
    goals: &'m [Goal],
    /// For each goal, the name of its claim.
    owners: Vec<&'s str>,
    /// A new explorer of the instance with this number, for these goals.
    explorer: &'s dyn Fn(usize, &'m [Goal]) -> Checked<Explorer<'m>>,
    instances: usize,
    /// Whether what cannot be evaluated is an error, as in TLC. A guessed instance may be at fault itself.
    is_strict: bool,
}

fn goals_of<'c>(claims: impl Iterator<Item = &'c Claim>) -> (Vec<&'c str>, Vec<Goal>) {
    claims.flat_map(|claim| finite_goals(claim).iter().map(|goal| (claim.name.as_str(), goal.clone()))).unzip()
}

impl Module {
    /// Runs random executions, and looks at what the claims say of states and of steps.
    pub fn simulate(&self, walks: &Walks) -> Checked<Walked> {
        let mut walked = Walked { runs: walks.runs, ..Walked::default() };
        if let Some(configured) = &self.configured
            && let Some(Instantiated { resolved, claims, machine }) = configured.instantiated(walks.wanted)?
        {
            let (owners, goals) = goals_of(claims.iter());
            let subject = Subject {
                machine: &machine,
                declarations: &resolved.declarations,
                goals: &goals,
                owners,
                explorer: &|_, goals| configured.explorer(&resolved, &claims[0], &machine, goals),
                instances: 1,
                is_strict: true,
            };
            subject.walk(walks, &mut walked)?;
        }
        // A `.cfg` gives its constants to its own claims alone.
        let is_open = |theorem: &&Theorem| theorem.claim().theorem.is_some() && (walks.wanted)(theorem.name());
        let theorems = self.theorems.iter().filter(is_open).collect_vec();
        for first in theorems.iter().unique_by(|theorem| theorem.specification()) {
            let alike = theorems.iter().filter(|theorem| theorem.specification() == first.specification());
            let (owners, goals) = goals_of(alike.map(|theorem| theorem.claim()));
            let instances = first.group.instances();
            let subject = Subject {
                machine: &first.group.machine,
                declarations: &first.group.declarations,
                goals: &goals,
                owners,
                explorer: &|number, goals| Ok(first.group.explorer(goals, &instances[number])),
                instances: instances.len(),
                is_strict: false,
            };
            subject.walk(walks, &mut walked)?;
        }
        Ok(walked)
    }
}

impl<'m> Subject<'_, 'm> {
    fn walk(&self, walks: &Walks, walked: &mut Walked) -> Checked<()> {
        for branch in self.machine.next.iter().filter(|branch| !branch.stutters()) {
            walked.fired.entry(branch.name().to_owned()).or_insert((branch.span.clone(), 0));
        }
        let mut instances = self.instances_with_starts(walks)?;
        let mut random = Rng::with_seed(walks.seed.into());
        // For each goal, the instance and the states of the shortest run that broke it.
        let mut failures: OrderedMap<usize, (usize, Vec<State>)> = OrderedMap::default();
        let mut finished = 0;
        while finished < walks.runs && !(walks.is_due)() {
            let Some((instance, explorer, starts)) = random.choice(&mut instances) else { break };
            let mut states = Vec::from_iter(random.choice(starts.iter()).cloned());
            loop {
                for goal in explorer.broken_at_end(&states) {
                    if failures.get(&goal).is_none_or(|(_, known)| known.len() > states.len()) {
                        failures.insert(goal, (*instance, states.clone()));
                    }
                }
                if states.len() > walks.steps || (walks.is_due)() || !explorer.may_go_on(&states) {
                    break;
                }
                let step = states.last().and_then(|now| explorer.random_step(now, &mut random));
                let Some((branch, next)) = step else { break };
                if let Some((_, times)) = walked.fired.get_mut(self.machine.next[branch].name()) {
                    *times += 1;
                }
                states.push(next);
            }
            if let Some(fault) = explorer.fault.take().filter(|_| self.is_strict && failures.is_empty()) {
                return Err(*fault);
            }
            finished += usize::from(!(walks.is_due)());
        }
        walked.runs = walked.runs.min(finished);

        for (goal, (instance, states)) in failures.into_iter().sorted_by_key(|(_, (_, states))| states.len()) {
            if !walked.broken.contains_key(self.owners[goal]) {
                let run = self.shortened(goal, instance, &states, walks)?;
                walked.broken.insert(self.owners[goal].to_owned(), printed(&run, self.declarations, true, true));
            }
        }
        Ok(())
    }

    /// Each instance that has initial states, by its number, with those.
    fn instances_with_starts(&self, walks: &Walks) -> Checked<Vec<(usize, Explorer<'m>, Vec<State>)>> {
        let mut instances = Vec::new();
        let mut fault = None;
        for number in (0..self.instances).take_while(|_| !(walks.is_due)()) {
            let mut explorer = (self.explorer)(number, self.goals)?;
            let starts = explorer.starts();
            if starts.is_empty() {
                fault = explorer.fault.take().or(fault);
            } else {
                instances.push((number, explorer, starts));
            }
        }
        if instances.is_empty() && !(walks.is_due)() {
            let none = || Diagnostic::unplaced("no initial state was found").help("give other constants in a .cfg");
            return Err(fault.map_or_else(none, |fault| *fault));
        }
        Ok(instances)
    }

    fn shortened(&self, goal: usize, instance: usize, states: &[State], walks: &Walks) -> Checked<Run> {
        let mut explorer = (self.explorer)(instance, &self.goals[goal..=goal])?;
        let states = explorer.with_shortcuts(states, walks.is_due);
        let expanded = std::cell::Cell::new(0);
        let is_due = || expanded.replace(expanded.get() + 1) >= STATES_TO_SHORTEN || (walks.is_due)();
        Ok(match explore(&mut explorer, states.len() - 1, &is_due) {
            Some(shortest) => shortest.run,
            None => explorer.run_through(states, None),
        })
    }
}
