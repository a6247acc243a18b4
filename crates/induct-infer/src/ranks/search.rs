//! Guesses a proof, and mends it by its counterexamples.
//!
//! If a short lemma tells the first state of a counterexample from every sample, it is conjectured, and has conditions of
//! its own. If none does, then no proof in our language can avoid that step. So it becomes a sample, and the lemmas and the
//! ranks that it breaks give way.

use std::sync::Arc;

use induct_core::{Context, Deadline, Options};
use induct_logic::{Evaluator, OrderedMap, OrderedSet, ProofLine, RankProof, Sort, Structure, Term};
use induct_solver::finite::Halt;
use itertools::Itertools;

use super::conditions::{Condition, Lemma, Setting};
use super::guess::Guesser;
use super::instance::Walker;
use super::language::Language;
use super::prover::{Cti, SmallProver, Verdict, check_at_every_size, initial_state, one_step};
use super::samples::{Origin, Sample, Samples};
use super::separate::Separator;
use super::wait::{Wait, sorts_of};

/// The instances: the size of a sort that has an order, that of any other, and the samples of each kind that it gives.
const INSTANCES: [(usize, usize, usize); 4] = [(2, 2, 20), (3, 2, 60), (4, 3, 150), (5, 3, 200)];
/// So many more are added where the checker finds a counterexample of another size, each with so many samples.
const FURTHER_INSTANCES: usize = 3;
const FURTHER_SAMPLES: usize = 100;
/// A later attempt has other samples and more of them, and a larger language.
const ATTEMPTS: usize = 3;
/// A counterexample with more elements of one sort is too costly to learn from.
const MAX_SIZE: usize = 8;
/// The check at every size may take one part in so many of the time.
const PARTS_FOR_A_CHECK: u32 = 3;

type Sizes = OrderedMap<Sort, usize>;

pub(super) fn run(wait: &Wait, options: &Options, deadline: &Deadline) -> Option<RankProof> {
    (0..ATTEMPTS).take_while(|_| !deadline.is_due()).find_map(|attempt| {
        let language = Language::of(wait, attempt > 0);
        let mut search = Search::new(wait, &language, attempt, options, deadline)?;
        search.run().ok().flatten()
    })
}

struct Search<'a> {
    wait: &'a Wait,
    language: &'a Language,
    options: &'a Options,
    deadline: &'a Deadline,
    attempt: usize,
    /// An initial state, and a step of any action.
    contexts: [Arc<Context>; 2],
    /// The instances that have been tried.
    sizes: Vec<Sizes>,
    samples: Samples<'a>,
    /// The smallest first.
    provers: Vec<SmallProver>,
    lemmas: Vec<Lemma>,
    /// The lemmas whose need no small instance has shown.
    pinned: Vec<Lemma>,
}

/// How the search for the lemmas behind one guess ends.
enum Support {
    Found,
    /// A new sample breaks the guess.
    Refuted,
    /// New samples may.
    MoreSamples,
    Unknown,
}

/// What became of a counterexample.
#[derive(PartialEq)]
enum Lesson {
    Lemma,
    Sample,
}

fn instances(wait: &Wait, language: &Language) -> Vec<(Sizes, usize)> {
    let has_order = |sort: &Sort| language.orders(sort).next().is_some();
    let has_any_order = language.sorts.iter().any(has_order);
    let mut all: Vec<(Sizes, usize)> = Vec::new();
    for (ordered, other, wanted) in INSTANCES {
        let size = |sort: &Sort| match language.sorts.contains(sort) {
            false => 1,
            true if has_order(sort) => ordered,
            true if has_any_order => other,
            true => ordered - 1,
        };
        let sizes = sorts_of(&wait.system).iter().map(|sort| (sort.clone(), size(sort))).collect();
        match all.iter_mut().find(|(known, _)| *known == sizes) {
            Some((_, samples)) => *samples += wanted,
            None => all.push((sizes, wanted)),
        }
    }
    all
}

impl<'a> Search<'a> {
    /// There is none if the system has no small instance, as when a relation takes an integer.
    fn new(
        wait: &'a Wait,
        language: &'a Language,
        attempt: usize,
        options: &'a Options,
        deadline: &'a Deadline,
    ) -> Option<Self> {
        let mut search = Self {
            wait,
            language,
            options,
            deadline,
            attempt,
            contexts: [initial_state(wait), one_step(wait, None)],
            sizes: Vec::new(),
            samples: Samples::new(&wait.system),
            provers: Vec::new(),
            lemmas: Vec::new(),
            pinned: Vec::new(),
        };
        for (sizes, wanted) in instances(wait, language) {
            if search.add_instance(sizes, wanted).is_err() {
                break;
            }
        }
        (!search.provers.is_empty()).then_some(search)
    }

    fn add_instance(&mut self, sizes: Sizes, wanted: usize) -> Result<(), Halt> {
        self.sizes.push(sizes.clone());
        let contexts = [&*self.contexts[0], &*self.contexts[1]];
        let seed = self.options.seed.wrapping_add(self.attempt as u32);
        let mut walker = Walker::new(self.wait, contexts, &sizes, seed, self.deadline)?;
        self.provers.push(SmallProver::new(contexts, &sizes, self.deadline)?);
        for sample in walker.sample(wanted * (self.attempt + 1), self.deadline) {
            self.add(sample);
        }
        log::debug!("{} samples, with those of {sizes:?}", self.samples.len());
        Ok(())
    }

    /// Samples the instance of `state`, if that is new. Otherwise its mere size would tell it from the known states.
    fn take_up_size_of(&mut self, state: &Structure) -> bool {
        let sizes: Sizes = sorts_of(&self.wait.system).iter().map(|sort| (sort.clone(), state.size(sort))).collect();
        let is_new = !self.sizes.contains(&sizes) && self.sizes.len() < INSTANCES.len() + FURTHER_INSTANCES;
        is_new && self.add_instance(sizes, FURTHER_SAMPLES).is_ok()
    }

    fn run(&mut self) -> Result<Option<RankProof>, Halt> {
        let mut guesser = Guesser::new(self.wait, self.language, self.attempt > 0);
        let mut refuted = Vec::new();
        while let Some(lines) = guesser.guess(&mut self.samples, self.deadline) {
            log::debug!("guessed {:?}", lines.iter().map(|line| &line.kind).collect_vec());
            let conditions = Condition::of_proof(self.wait, &lines);
            // The samples then do not show what is wrong with it, as when it is a number that is too large for them.
            if refuted.contains(&conditions) {
                break;
            }
            match self.support(&conditions)? {
                Support::Found => return Ok(Some(self.proof(lines))),
                Support::Refuted => refuted.push(conditions),
                Support::MoreSamples => {}
                Support::Unknown => break,
            }
        }
        Ok(None)
    }

    fn proof(&self, lines: Vec<ProofLine>) -> RankProof {
        let (waiting, invariants): (Vec<&Lemma>, Vec<&Lemma>) = self.lemmas.iter().partition(|it| it.is_of_wait);
        let formulas = |lemmas: Vec<&Lemma>| lemmas.into_iter().map(|lemma| lemma.formula.clone()).collect();
        RankProof { params: Vec::new(), waiting: formulas(waiting), lines, invariants: formulas(invariants) }
    }

    /// Looks for lemmas that prove `goals`. If it finds them, they are the only ones that it keeps.
    fn support(&mut self, goals: &[Condition]) -> Result<Support, Halt> {
        loop {
            let mut is_small = true;
            let cti = match self.small_counterexample(goals, &self.lemmas.clone())? {
                Some(cti) => cti,
                None => {
                    is_small = false;
                    self.lemmas = self.trimmed(goals)?;
                    let all = self.with_conditions_of(goals, &self.lemmas);
                    let share = self.deadline.within(self.deadline.remaining() / PARTS_FOR_A_CHECK);
                    log::debug!("checking at every size, with {:?}", self.lemmas);
                    match check_at_every_size(self.wait, &all, &self.lemmas, self.options, &share) {
                        Verdict::Fails(cti) => cti,
                        Verdict::Holds => return Ok(Support::Found),
                        Verdict::Unknown => return Ok(Support::Unknown),
                    }
                }
            };
            if cti.states.is_empty() || cti.states[0].sizes.values().any(|size| *size > MAX_SIZE) {
                return Ok(Support::Unknown);
            }
            if !is_small && self.take_up_size_of(&cti.states[0]) {
                return Ok(Support::MoreSamples);
            }
            let known = self.lemmas.clone();
            match self.learn(&cti)? {
                Lesson::Lemma if !is_small => self.pinned.extend(self.lemmas.last().cloned()),
                Lesson::Lemma => {}
                Lesson::Sample if goals.contains(&cti.condition) => return Ok(Support::Refuted),
                // The evaluator could not follow the solver.
                Lesson::Sample if self.lemmas == known => return Ok(Support::Unknown),
                Lesson::Sample => {}
            }
        }
    }

    /// The newest lemma comes first, since it is the most likely to be false.
    fn with_conditions_of(&self, goals: &[Condition], lemmas: &[Lemma]) -> Vec<Condition> {
        let of_lemmas = lemmas.iter().rev().flat_map(|lemma| Condition::of_lemma(self.wait, lemma));
        of_lemmas.chain(goals.iter().cloned()).collect()
    }

    fn small_counterexample(&mut self, goals: &[Condition], lemmas: &[Lemma]) -> Result<Option<Cti>, Halt> {
        let conditions = self.with_conditions_of(goals, lemmas);
        for prover in &mut self.provers {
            for condition in &conditions {
                if let Some(cti) = prover.check(condition, lemmas, self.deadline)? {
                    return Ok(Some(cti));
                }
            }
        }
        Ok(None)
    }

    fn holds(&self, formula: &Term, state: &Structure) -> bool {
        Evaluator::new(state, &self.wait.system.definitions).holds(formula) == Ok(true)
    }

    fn learn(&mut self, cti: &Cti) -> Result<Lesson, Halt> {
        let [before, after] = &cti.states[..] else {
            self.add(Sample::of_state(Origin::Initial, cti.states[0].clone(), false));
            return Ok(Lesson::Sample);
        };
        let waited = cti.condition.setting.starts_in_wait();
        if let Some(lemma) = self.lemma_against(before, waited).filter(|lemma| !self.lemmas.contains(lemma)) {
            log::debug!("conjectured {lemma:?}");
            self.lemmas.push(lemma);
            return Ok(Lesson::Lemma);
        }
        if self.deadline.is_due() {
            return Err(Halt::Stopped);
        }
        log::debug!("a sample against {:?}", cti.condition);
        let begins = cti.condition.setting == Setting::Beginning
            || (self.holds(&self.wait.may_begin, before) && self.holds(&self.wait.has_begun, after));
        let waits = (waited || begins) && self.holds(&self.wait.lasts, after);
        let origin = if waited { Origin::StepInWait } else { Origin::Step };
        self.add(Sample::of_state(Origin::Supposed, before.clone(), waited));
        self.add(Sample { origin, before: before.clone(), after: after.clone(), waits });
        Ok(Lesson::Sample)
    }

    fn lemma_against(&mut self, state: &Arc<Structure>, waits: bool) -> Option<Lemma> {
        let scope = self.samples.that(|sample| sample.waits || !waits);
        let formula =
            Separator::new(self.language, &mut self.samples, scope, state, self.deadline).find(self.attempt > 0)?;
        let is_of_wait = waits && !self.samples.that(|sample| !self.holds(&formula, &sample.after)).is_empty();
        Some(Lemma { formula, is_of_wait })
    }

    fn add(&mut self, sample: Sample) {
        let mut lemmas = std::mem::take(&mut self.lemmas);
        lemmas.retain(|lemma| (lemma.is_of_wait && !sample.waits) || self.holds(&lemma.formula, &sample.after));
        self.lemmas = lemmas;
        self.samples.add(sample);
    }

    /// Those of `lemmas` on which `goals` have rested, directly or not.
    fn needed(&self, goals: &[Condition], lemmas: &[Lemma]) -> Vec<Lemma> {
        let pinned = lemmas.iter().filter(|lemma| self.pinned.contains(lemma));
        let mut needed: OrderedSet<&Lemma> = pinned.collect();
        let mut open = goals.to_vec();
        open.extend(needed.iter().flat_map(|lemma| Condition::of_lemma(self.wait, lemma)));
        while let Some(condition) = open.pop() {
            for lemma in self.provers.iter().flat_map(|prover| prover.needs(&condition)) {
                if needed.insert(lemma) {
                    open.extend(Condition::of_lemma(self.wait, lemma));
                }
            }
        }
        lemmas.iter().filter(|lemma| needed.contains(lemma)).cloned().collect()
    }

    /// Lemmas that prove `goals` at the small sizes, and of which none can be left out.
    fn trimmed(&mut self, goals: &[Condition]) -> Result<Vec<Lemma>, Halt> {
        let mut kept = self.needed(goals, &self.lemmas);
        for lemma in kept.clone().into_iter().sorted_by_key(|lemma| lemma.formula.size()).rev() {
            let others = kept.iter().filter(|other| **other != lemma).cloned().collect_vec();
            let may_go = others.len() < kept.len() && !self.pinned.contains(&lemma);
            if may_go && self.small_counterexample(goals, &others)?.is_none() {
                kept = self.needed(goals, &others);
            }
        }
        Ok(kept)
    }
}
