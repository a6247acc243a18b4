//! Tests of the `induct` command, as one program so that it is linked once.

mod check;
mod explain;
mod faults;
mod files;
mod limits;
mod manual;
mod patience;
mod session;
mod support;
mod tla;
mod web;
