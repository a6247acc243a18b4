//! What takes time, and so runs off the main thread.

pub(crate) mod analysis;
pub(crate) mod commands;
mod repair;

/// As a main thread has.
const STACK_BYTES: usize = 8 << 20;

pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
}
