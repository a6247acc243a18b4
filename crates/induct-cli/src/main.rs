//! The `induct` command. This is the only crate that prints or exits.

mod args;
mod commands;
mod completion;
mod console;
mod export;
mod files;
mod session;
mod watch;

use clap::Parser;

fn main() {
    env_logger::Builder::from_default_env().filter_module("z3", log::LevelFilter::Off).init();
    tune_allocator();
    let status = commands::run(args::Args::parse().command);
    exit(status.into());
}

/// By default glibc grows a thread's heap a page at a time, which costs a small proof a third of its time.
#[allow(unsafe_code)]
fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes two integers, and no other thread is running yet.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, 8 << 20);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
    }
}

/// Exits without running Z3's destructors, under which a solver that ignored its deadline would still be running.
#[allow(unsafe_code)]
fn exit(status: i32) -> ! {
    // SAFETY: `_exit` takes no pointer and does not return. All output has been flushed as it was written.
    unsafe { libc::_exit(status) }
}
