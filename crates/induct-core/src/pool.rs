//! Threads that outlast one piece of work, because making a thread's Z3 context costs more than most queries.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use induct_logic::STACK_BYTES;

type Job = Box<dyn FnOnce() + Send>;
type Idle = Mutex<Vec<Sender<Job>>>;

/// Clones share their threads, which end when the last clone is dropped.
#[derive(Clone, Default)]
pub struct Pool(Arc<Idle>);

impl Pool {
    /// Starts `job` at once, on an idle thread or a new one. Returns false if no thread can be had.
    pub(crate) fn run(&self, job: impl FnOnce() + Send + 'static) -> bool {
        let (idle, pool) = (self.0.lock().unwrap_or_else(PoisonError::into_inner).pop(), Arc::downgrade(&self.0));
        match idle {
            Some(thread) => thread.send(Box::new(job)).is_ok(),
            None => {
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || serve(Box::new(job), &pool)).is_ok()
            }
        }
    }
}

fn serve(mut job: Job, pool: &Weak<Idle>) -> Option<()> {
    loop {
        job();
        let (sender, receiver) = mpsc::channel();
        pool.upgrade()?.lock().unwrap_or_else(PoisonError::into_inner).push(sender);
        job = receiver.recv().ok()?;
    }
}
