//! A program to transition systems, by running its code symbolically.

mod argument;
pub(crate) mod assign;
mod described;
mod instances;
pub(crate) mod invoke;
pub(crate) mod run;
pub(crate) mod systems;
mod temporal;
pub(crate) mod theory;
