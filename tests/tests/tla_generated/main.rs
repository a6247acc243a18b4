//! Generated TLA+ modules.

mod regressions;
