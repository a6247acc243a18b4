//! Files with several isolates.

pub mod assumptions;
pub mod census;
pub mod composition;
pub mod isolates;
pub mod library_text;
mod modularity;
pub mod whole_program;
