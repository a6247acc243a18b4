//! Weakens quantified formulas to some of their instances. A proof rests on this code, unlike on the search in
//! [`herbrand`](crate::herbrand), which only picks the instances.

pub(crate) mod bounded_instances;
pub(crate) mod few_values;
pub(crate) mod ground;
pub(crate) mod orders;
pub(crate) mod parts;
