//! The `induct` command. This is the only crate that prints or exits.

mod args;
mod commands;
mod console;
mod files;

use clap::Parser;

fn main() {
    env_logger::Builder::from_default_env().filter_module("z3", log::LevelFilter::Off).init();
    let status = commands::run(args::Args::parse().command);
    exit(status.into());
}

/// Exits without running Z3's destructors, under which a solver that ignored its deadline would still be running.
#[allow(unsafe_code)]
fn exit(status: i32) -> ! {
    // SAFETY: `_exit` takes no pointer and does not return. All output has been flushed as it was written.
    unsafe { libc::_exit(status) }
}
