//! What each operation of TLA+ does to symbolic values.

mod atoms;
pub(crate) mod chosen;
mod counting;
mod equality;
mod expressions;
mod functions;
mod infer_shape;
mod sets;
mod storage;
mod values;
