//! Instances of one size: asking the SAT solver about them, and sampling their reachable states.

pub(crate) mod causes;
pub(crate) mod instance;
pub(crate) mod lru;
pub(crate) mod sample;
pub(crate) mod shrink;
