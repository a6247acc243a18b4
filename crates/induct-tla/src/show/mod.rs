//! Back from first-order logic to the user's own terms.

pub(crate) mod decode;
pub(crate) mod formula;
pub(crate) mod run;
pub(crate) mod types;
