//! Deadlines and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::Pool;

/// How long work may run on after it has been told to stop, before it is abandoned.
pub(crate) const GRACE: Duration = Duration::from_millis(500);

/// Stops a running check from another thread. Clones share one switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the work. What is not decided by then is unknown.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// When a piece of work must end.
#[derive(Clone, Debug)]
pub struct Stop {
    deadline: Instant,
    switches: Vec<Cancel>,
}

impl Stop {
    /// After `time`.
    pub fn after(time: Duration) -> Self {
        const FOREVER: Duration = Duration::from_secs(10 * 365 * 24 * 3600);
        Self { deadline: Instant::now() + time.min(FOREVER), switches: Vec::new() }
    }

    /// As this, or after `time` if that is sooner.
    pub fn within(&self, time: Duration) -> Self {
        Self { deadline: self.deadline.min(Self::after(time).deadline), switches: self.switches.clone() }
    }

    /// As this, or when `switch` is thrown.
    pub fn or(mut self, switch: &Cancel) -> Self {
        self.switches.push(switch.clone());
        self
    }

    /// Whether the work must end now.
    pub fn is_due(&self) -> bool {
        self.is_cancelled() || Instant::now() >= self.deadline
    }

    /// Whether a switch has been thrown.
    pub fn is_cancelled(&self) -> bool {
        self.switches.iter().any(Cancel::is_cancelled)
    }

    /// The time until the deadline.
    pub fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub(crate) fn is_overdue_by(&self, time: Duration) -> bool {
        Instant::now() >= self.deadline + time
    }

    /// Why the work ended, for a report.
    pub fn reason(&self) -> String {
        if self.is_cancelled() { "interrupted" } else { "out of time; try a longer `--timeout`" }.to_owned()
    }

    /// Starts `work` on a thread of its own, which has a Z3 context of its own.
    pub fn spawn<T: Send + 'static, F: FnOnce() -> T + Send + 'static>(
        &self,
        pool: &Pool,
        work: F,
    ) -> impl FnOnce() -> Option<T> + use<T, F> {
        let (sender, receiver) = mpsc::channel();
        // If the thread cannot start or panics, the sender is dropped and there is no result.
        pool.run(move || drop(sender.send(work())));
        let stop = self.clone();
        move || {
            while !stop.is_due() {
                match receiver.recv_timeout(Duration::from_millis(20)) {
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    finished => return finished.ok(),
                }
            }
            receiver.recv_timeout(GRACE).ok()
        }
    }

    /// The result of `work`, unless it fails or ignores this stop.
    pub fn supervise<T: Send + 'static>(&self, pool: &Pool, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        self.spawn(pool, work)()
    }
}
