//! From TLA+ to a first-order transition system.
//!
//! NOTE(tla-encoding): the encoding only has to be right in one direction. Take any behaviour of the module, for any
//! constants. Let each uninterpreted sort be all the values that there are, and give each symbol the meaning that its
//! comment states. Then the behaviour is an execution of the system. So what is proved of the system is true of the
//! module. Three things make that so:
//!
//! - A formula becomes a [`Truth`](model::truth::Truth): when it is certainly true, and when certainly false. Where TLA+
//!   leaves a value unspecified it is neither. A step needs only not to be certainly false; a claim must be certainly true.
//! - Each variable has a [`Shape`](model::shape::Shape), which is inferred from the values that `Init` and `Next` give
//!   it. That each such value is specified and has the shape is an assertion, which is proved like any other.
//! - What has no better form is an *atom*, of which nothing is assumed. Symbols say whether it is a number, what its
//!   members are, and so on. Atoms have separate sorts only if they are never compared.

pub(crate) mod actions;
pub(crate) mod meaning;
pub(crate) mod model;
pub(crate) mod problem;
pub(crate) mod rounds;
pub(crate) mod sorted;
