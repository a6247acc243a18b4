//! Tells a false liveness claim from a weak proof, by looking for a lasso once a condition of the proof fails.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use induct_logic::System;
use induct_solver::{Cancel, Deadline, Tasks};

use crate::liveness::lasso::{Lasso, LassoSearch, ROUNDS};
use crate::{Counterexample, Obligation, Options};

/// Where only the proof is weak the search finds nothing, and the user waits. So it gets one part in so many of the time.
const PARTS_OF_THE_RUN: u32 = 20;
/// How long the proof of a false claim may go on. A quick one ends by itself, and so has the same report every time.
const TIME_AFTER_LASSO: Duration = Duration::from_secs(3);

/// The searches of one run, at most one for each claim.
pub(super) struct Lassos<'r> {
    options: &'r Options,
    deadline: &'r Deadline,
    searches: Vec<Search>,
    /// A search that finds a lasso sets it off.
    alarm: Arc<Mutex<Cancel>>,
}

struct Search {
    system: Arc<System>,
    claim: usize,
    /// The task, and what is dropped to tell it that its result is wanted now.
    running: Option<(Tasks<Lasso>, mpsc::Sender<()>)>,
    found: Option<Box<Counterexample>>,
}

impl<'r> Lassos<'r> {
    pub fn new(options: &'r Options, deadline: &'r Deadline) -> Self {
        Self { options, deadline, searches: Vec::new(), alarm: Arc::default() }
    }

    /// A switch that is thrown soon after the next lasso is found. The rest of that claim's proof is then a waste of time.
    pub fn next_alarm(&mut self) -> Cancel {
        let switch = Cancel::new();
        *self.alarm.lock().unwrap_or_else(PoisonError::into_inner) = switch.clone();
        switch
    }

    fn position_of(&self, obligation: &Obligation) -> Option<usize> {
        let claim = obligation.liveness.as_ref()?.claim;
        let system = &obligation.query.context.system;
        self.searches.iter().position(|search| search.claim == claim && Arc::ptr_eq(&search.system, system))
    }

    /// Starts the search against the claim that `obligation` helps to prove, unless it has begun. It runs beside the
    /// other obligations, which may take all the time that is left.
    pub fn start(&mut self, obligation: &Obligation) {
        let (Some(condition), None) = (&obligation.liveness, self.position_of(obligation)) else { return };
        let system = &obligation.query.context.system;
        let limit = self.deadline.within(self.deadline.remaining() / PARTS_OF_THE_RUN);
        let search = LassoSearch::new(system, &system.liveness[condition.claim], self.options);
        let alarm = self.alarm.clone();
        let mut tasks = self.options.pool.tasks(self.deadline);
        let (patience, wanted) = mpsc::channel();
        tasks.start(move || {
            let lasso = search.run(&ROUNDS, &limit);
            if matches!(lasso, Lasso::Found(_))
                && wanted.recv_timeout(TIME_AFTER_LASSO) == Err(mpsc::RecvTimeoutError::Timeout)
            {
                alarm.lock().unwrap_or_else(PoisonError::into_inner).cancel();
            }
            lasso
        });
        self.searches.push(Search {
            system: system.clone(),
            claim: condition.claim,
            running: Some((tasks, patience)),
            found: None,
        });
    }

    /// A fair run that breaks the claim that `obligation` helps to prove. If the search has begun, it waits for the end.
    pub fn against(&mut self, obligation: &Obligation) -> Option<Box<Counterexample>> {
        let position = self.position_of(obligation)?;
        let search = &mut self.searches[position];
        if let Some((mut tasks, patience)) = search.running.take() {
            drop(patience);
            if let Some(Lasso::Found(run)) = tasks.next() {
                search.found = Some(run);
            }
        }
        search.found.clone()
    }
}
