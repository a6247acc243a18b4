//! Finds, among a module's own predicates, those that make a claim inductive.
//!
//! Each attempt is Houdini's: the candidates are assumed together, and those that fail are dropped until the rest are
//! inductive. A lemma counts as proved only once every obligation of such a system is. So the earlier theorems and the
//! proof text only say what to try first, and nothing of them is assumed.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use induct_core::{
    Answer, Cache, Counterexample, Deadline, Finding, Kind, Obligation, Options, Query, Reason, Unrolling,
};
use induct_core::{discharge, obligations, solve};
use induct_logic::{Diagnostic, System, Term};
use induct_tla::Theorem;
use itertools::Itertools;

const TIME_FOR_CONSEQUENCE: Duration = Duration::from_secs(1);
const TIME_TO_SAMPLE: Duration = Duration::from_secs(1);
const TIME_TO_SHRINK: Duration = Duration::from_millis(1500);
/// The sizes of sets that are tried in turn, for a counterexample that is easy to read.
const MEMBERS_TO_SHOW: [Option<usize>; 3] = [Some(2), Some(4), None];

/// An obligation that is not met.
pub(super) struct Failure {
    pub obligation: Obligation,
    pub counterexample: Option<Box<Counterexample>>,
    pub reason: Option<Reason>,
    /// The candidates that were still being tried.
    candidates: Vec<usize>,
}

pub(super) type Attempted = Result<Result<(), Box<Failure>>, Diagnostic>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// As many of the candidates as can be had.
    Lemmas,
    /// The same, for those that the author's proof uses. The claim is unlikely to do without them.
    CitedLemmas,
    Claim,
    /// The same, with all the time that there is.
    ClaimAtLast,
}

impl Aim {
    /// What one round may take of the time that is left.
    fn share_of(self, time: Duration) -> Duration {
        match self {
            Aim::Lemmas | Aim::Claim => time / 3,
            Aim::CitedLemmas => time - time / 3,
            Aim::ClaimAtLast => time,
        }
    }
}

pub(super) struct Prover {
    options: Options,
    /// By [specification](Theorem::specification), what holds in every reachable state.
    proved: HashMap<usize, Vec<usize>>,
}

impl Prover {
    pub fn new(options: &Options) -> Self {
        let cache = options.cache.clone().or_else(|| Some(Arc::new(Cache::in_memory())));
        Self {
            options: Options { cache, fail_fast: true, minimise: Duration::ZERO, ..options.clone() },
            proved: HashMap::new(),
        }
    }

    pub fn proved(&self, theorem: &Theorem) -> &[usize] {
        self.proved.get(&theorem.specification()).map_or(&[], Vec::as_slice)
    }

    fn open<'l>(&self, theorem: &Theorem, lemmas: impl IntoIterator<Item = &'l usize>) -> Vec<usize> {
        let is_open = |lemma: &usize| !self.proved(theorem).contains(lemma) && theorem.lemma(*lemma).is_some();
        lemmas.into_iter().copied().filter(is_open).unique().collect()
    }

    pub fn prove(&mut self, theorem: &Theorem, deadline: &Deadline) -> Attempted {
        let plan = theorem.plan();
        for lemmas in &plan.cited {
            self.attempt(theorem, lemmas, Aim::CitedLemmas, deadline)?.ok();
        }
        let Err(first) = self.attempt(theorem, &plan.hints, Aim::Claim, deadline)? else { return Ok(Ok(())) };
        let earlier = plan.cited.iter().chain(&plan.earlier).flatten();
        let mut candidates = self.open(theorem, earlier.chain(&plan.hints).chain(&plan.others));
        let sampling = deadline.within(TIME_TO_SAMPLE);
        let sample = theorem.sample(&candidates, &|| sampling.is_due());
        candidates.retain(|lemma| !sample.false_lemmas.contains(lemma));
        let mut failures = vec![first];
        let of_theorems = candidates
            .iter()
            .copied()
            .filter(|it| plan.hints.contains(it) || plan.earlier.iter().any(|group| group.contains(it)));
        for wider in [of_theorems.collect_vec(), candidates] {
            let is_new =
                |lemma: &usize| !plan.goals.contains(lemma) && failures.iter().all(|it| !it.candidates.contains(lemma));
            if wider.iter().any(is_new) {
                let Err(failure) = self.attempt(theorem, &wider, Aim::Claim, deadline)? else { return Ok(Ok(())) };
                failures.push(failure);
            }
        }
        // A counterexample with all that could be assumed says that more time would not help.
        if failures.last().is_some_and(|last| last.counterexample.is_some()) || deadline.is_due() {
            return Ok(Err(failures.swap_remove(failures.len() - 1)));
        }
        let unfinished = failures.iter().find(|failure| failure.counterexample.is_none());
        let candidates = unfinished.map(|failure| failure.candidates.clone()).unwrap_or_default();
        self.attempt(theorem, &candidates, Aim::ClaimAtLast, deadline)
    }

    /// Whether `goals` hold in any state in which the proved lemmas do.
    fn follow(&self, theorem: &Theorem, goals: &[usize], deadline: &Deadline) -> Result<bool, Diagnostic> {
        if self.proved(theorem).is_empty() || goals.is_empty() {
            return Ok(false);
        }
        let system = Arc::new(theorem.system(false, self.proved(theorem), goals)?);
        let mut unrolling = Unrolling::from_any_state(&system);
        // The goals come first, and all the others were proved when the first lemma was.
        let (goals, known) = system.invariants.split_at(goals.len());
        for fact in known.iter().map(|invariant| &invariant.property.fact) {
            unrolling.assume(&*fact.name, &fact.span, &fact.formula);
        }
        let context = unrolling.finish();
        let queries = goals.iter().map(|goal| Query::new(&context, goal.property.fact.formula.clone())).collect_vec();
        let options = Options { proves_only: true, ..self.options.quiet() };
        let answers = solve(&queries, &options, &deadline.within(TIME_FOR_CONSEQUENCE));
        Ok(answers.iter().all(|answer| matches!(answer, Answer::Valid(_))))
    }

    pub fn attempt(&mut self, theorem: &Theorem, candidates: &[usize], aim: Aim, deadline: &Deadline) -> Attempted {
        let is_for_claim = matches!(aim, Aim::Claim | Aim::ClaimAtLast);
        let mut goals = if is_for_claim { self.open(theorem, &theorem.plan().goals) } else { Vec::new() };
        if self.follow(theorem, &goals, deadline)? {
            self.proved.entry(theorem.specification()).or_default().append(&mut goals);
        }
        let has_assertions = is_for_claim && theorem.has_assertions();
        if is_for_claim && goals.is_empty() && !has_assertions && !self.proved(theorem).is_empty() {
            return Ok(Ok(()));
        }
        let mut candidates = self.open(theorem, candidates);
        candidates.retain(|lemma| !goals.contains(lemma));
        loop {
            if !is_for_claim && candidates.is_empty() {
                return Ok(Ok(()));
            }
            let tried = [&goals[..], &candidates].concat();
            let all = obligations(&Arc::new(theorem.system(has_assertions, self.proved(theorem), &tried)?));
            let round = deadline.within(aim.share_of(deadline.remaining()));
            let findings = discharge(&all, &self.options, &round);
            // What has run out of time with one seed would only do so again.
            self.options.seed = self.options.seed.wrapping_add(1);
            let is_refuted = findings.iter().any(|finding| matches!(finding, Finding::Refuted(_)));
            let counts =
                |finding: &Finding| if is_refuted { matches!(finding, Finding::Refuted(_)) } else { !finding.is_met() };
            let failed = all.into_iter().zip(findings).filter(|(_, finding)| counts(finding)).collect_vec();
            if failed.is_empty() {
                self.proved.entry(theorem.specification()).or_default().extend(tried);
                return Ok(Ok(()));
            }
            let is_about = |obligation: &Obligation, lemma: &usize| {
                obligation.kind != Kind::Assertion
                    && theorem.lemma(*lemma).is_some_and(|fact| fact.name == obligation.property)
            };
            let is_needed =
                |(obligation, _): &&(Obligation, Finding)| !candidates.iter().any(|it| is_about(obligation, it));
            let is_over = deadline.is_due() || aim == Aim::ClaimAtLast && !is_refuted;
            if let Some((obligation, finding)) =
                failed.iter().find(is_needed).or(failed.first().filter(|_| is_over)).cloned()
            {
                log::debug!("{}: {} is not met", theorem.name(), obligation.name);
                let (counterexample, reason) = match finding {
                    Finding::Refuted(counterexample) => (Some(counterexample), None),
                    Finding::Unknown(reason) => (None, Some(reason)),
                    _ => (None, None),
                };
                return Ok(Err(Box::new(Failure { obligation, counterexample, reason, candidates })));
            }
            candidates.retain(|lemma| !failed.iter().any(|(obligation, _)| is_about(obligation, lemma)));
        }
    }

    /// Replaces the counterexample by one with small constants, or finds one where there was none.
    pub fn shrink(&self, theorem: &Theorem, failure: &mut Failure, deadline: &Deadline) {
        let options = Options { minimise: TIME_TO_SHRINK / 4, cache: None, ..self.options.quiet() };
        for members in MEMBERS_TO_SHOW {
            let mut system = System::clone(&failure.obligation.query.context.system);
            theorem.narrow(&mut system, members);
            let mut all = obligations(&Arc::new(system));
            all.retain(|obligation| obligation.name == failure.obligation.name);
            if let Some(Finding::Refuted(smaller)) = discharge(&all, &options, &deadline.within(TIME_TO_SHRINK)).pop() {
                failure.counterexample = Some(smaller);
                return;
            }
        }
    }

    /// Whether the hypotheses of an execution cannot all hold.
    pub fn is_impossible(&self, unrolling: Unrolling, deadline: &Deadline) -> Option<bool> {
        match solve(&[Query::new(&unrolling.finish(), Term::bool(false))], &self.options.quiet(), deadline).pop()? {
            Answer::Valid(_) => Some(true),
            Answer::Invalid(_) => Some(false),
            Answer::Unknown(_) => None,
        }
    }
}
