//! Work on other threads, under a deadline that holds even if the work ignores it.
//!
//! Threads outlast one piece of work, because making a thread's Z3 context costs more than most queries.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use induct_logic::STACK_BYTES;

use crate::Deadline;

/// How long work may run on after its deadline, before it is abandoned.
pub const GRACE: Duration = Duration::from_millis(500);
/// How often a thread that waits looks whether the work has been cancelled.
const POLL: Duration = Duration::from_millis(20);

/// Does some work, and returns what reports its result.
type Job = Box<dyn FnOnce() -> Box<dyn FnOnce()> + Send>;
type IdleThreads = Mutex<Vec<Sender<Job>>>;

/// Clones share their threads, which end when the last clone is dropped.
#[derive(Clone, Default)]
pub struct Pool(Arc<IdleThreads>);

impl Pool {
    /// An empty group of tasks, whose results are waited for until `deadline`.
    pub fn tasks<T: Send + 'static>(&self, deadline: &Deadline) -> Tasks<T> {
        let (sender, receiver) = mpsc::channel();
        Tasks { pool: self.clone(), deadline: deadline.clone(), sender, receiver, running: 0 }
    }

    /// The result of `work`, unless it panics or ignores the deadline.
    pub fn supervise<T: Send + 'static>(
        &self,
        deadline: &Deadline,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let mut tasks = self.tasks(deadline);
        tasks.start(work);
        tasks.next()
    }

    fn run(&self, job: Job) -> bool {
        let idle = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        if let Some(thread) = idle {
            return thread.send(job).is_ok();
        }
        let pool = Arc::downgrade(&self.0);
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || serve(job, &pool)).is_ok()
    }
}

fn serve(mut job: Job, pool: &Weak<IdleThreads>) {
    let _skipped = prefer_huge_pages();
    loop {
        let report = job();
        let (sender, receiver) = mpsc::channel();
        match pool.upgrade() {
            Some(idle) => idle.lock().unwrap_or_else(PoisonError::into_inner).push(sender),
            None => drop(sender),
        }
        // The thread is idle before the result is known, so that the work which follows finds it and its context.
        report();
        match receiver.recv() {
            Ok(next) => job = next,
            Err(_) => return,
        }
    }
}

/// A Z3 context fills 16 MiB of tables, and most of its cost is the 4,000 page faults. So this asks for huge pages in the
/// heap that glibc keeps for this thread. Returns a block that keeps later ones off the small pages at its start.
#[allow(unsafe_code)]
fn prefer_huge_pages() -> Vec<u8> {
    #[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
    {
        /// The size and the alignment of such a heap.
        const HEAP_BYTES: usize = 64 << 20;
        const HUGE_PAGE_BYTES: usize = 2 << 20;
        const CONTEXT_BYTES: usize = 28 << 20;
        // Too large for the thread's cache of freed blocks, which may hold some of another heap.
        let probe = std::hint::black_box(vec![0u8; 4096]);
        let heap = probe.as_ptr().map_addr(|address| address & !(HEAP_BYTES - 1));
        // SAFETY: this advice changes no content, and where nothing is mapped the call only fails.
        unsafe { libc::madvise(heap.cast_mut().cast(), HEAP_BYTES, libc::MADV_HUGEPAGE) };
        let skipped = std::hint::black_box(Vec::with_capacity(HUGE_PAGE_BYTES));
        // The heap is opened only as far as it has been used, and a huge page must lie wholly within that.
        drop(std::hint::black_box(Vec::<u8>::with_capacity(CONTEXT_BYTES)));
        skipped
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64")))]
    Vec::new()
}

/// Tasks that run side by side. As an iterator it gives their results in the order in which they end. A task that
/// panics has none, and nor has one that is still running a [`GRACE`] after the deadline.
pub struct Tasks<T> {
    pool: Pool,
    deadline: Deadline,
    sender: Sender<Option<T>>,
    receiver: Receiver<Option<T>>,
    running: usize,
}

impl<T: Send + 'static> Tasks<T> {
    /// Starts `work` at once, on a thread with a Z3 context of its own. Returns false if no thread can be had.
    pub fn start(&mut self, work: impl FnOnce() -> T + Send + 'static) -> bool {
        let sender = self.sender.clone();
        let job = move || -> Box<dyn FnOnce()> {
            let result = catch_unwind(AssertUnwindSafe(work)).ok();
            // Nobody listens once the task has been abandoned.
            Box::new(move || drop(sender.send(result)))
        };
        let has_started = self.pool.run(Box::new(job));
        self.running += usize::from(has_started);
        has_started
    }
}

impl<T> Iterator for Tasks<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        while self.running > 0 {
            let is_late = self.deadline.is_due();
            match self.receiver.recv_timeout(if is_late { GRACE } else { POLL }) {
                Ok(result) => {
                    self.running -= 1;
                    if result.is_some() {
                        return result;
                    }
                }
                Err(_) if is_late => self.running = 0,
                Err(_) => {}
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_that_panics_or_hangs_costs_only_its_own_result() {
        let cancel = crate::Cancel::new();
        let mut tasks = Pool::default().tasks(&Deadline::after(Duration::MAX).or(&cancel));
        tasks.start(|| panic!("as the z3 crate does when memory runs out"));
        tasks.start(|| {
            loop {
                std::thread::park();
            }
        });
        tasks.start(|| 7);
        assert_eq!(tasks.next(), Some(7));
        cancel.cancel();
        assert_eq!(tasks.next(), None);
    }
}
