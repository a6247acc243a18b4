//! Reachable states by the million: random runs of small instances, 256 at a time.

pub(crate) mod gates;
pub(crate) mod pool;
pub(crate) mod runs;
pub(crate) mod starts;
pub(crate) mod transition;
