//! The forms that TLA+ values take in first-order logic.

pub(crate) mod layout;
pub(crate) mod numbers;
pub(crate) mod shape;
pub(crate) mod signature;
pub(crate) mod symbolic;
pub(crate) mod truth;
