//! The Ivy front end.
//!
//! Text is parsed (`parse`); modules and objects are flattened, and names and sorts resolved (`resolve`), which runs the
//! proof scripts (`proof`); and each isolate is lowered to a system of its own (`lower`), by one assume-guarantee rule
//! (`compose`).

mod compose;
mod dialect;
mod library;
mod lower;
mod operators;
pub(crate) mod outline;
mod parse;
mod program;
mod proof;
mod ranking;
mod resolve;
mod version;
mod write;

use std::fmt;
use std::sync::Arc;

use induct_logic::{Diagnostic, Source, System};
use program::Program;
pub use program::Schema;

use crate::{Checked, FrontEnd, LoadOptions, Spec, WholeProgram};

/// Ivy 1.1 to 1.8. It is written as 1.7.
#[derive(Clone, Copy, Debug)]
pub struct Ivy;

impl FrontEnd for Ivy {
    fn read(&self, source: &Arc<Source>, options: &LoadOptions) -> Result<Spec, Vec<Diagnostic>> {
        let mut flat = resolve::expand::expand(source, options)?;
        let mut program = resolve::declare::declare(&mut flat, options)?;
        let mut spec = lower::systems::lower(&program, &compose::census::count(&flat.items, flat.version), options)?;
        spec.resolutions = std::mem::take(&mut program.resolutions).into();
        if options.isolate.is_none() {
            spec.whole_program = Some(Arc::new(Unlowered(program)));
        }
        Ok(spec)
    }

    fn text_of(&self, system: &System) -> Checked<String> {
        write::text_of(system)
    }
}

struct Unlowered(Program);

impl WholeProgram for Unlowered {
    fn system(&self) -> Checked<System> {
        lower::systems::whole_program(&self.0)
    }

    fn violations(&self) -> Checked<Vec<System>> {
        lower::systems::violations(&self.0)
    }
}

impl fmt::Debug for Unlowered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WholeProgram").finish_non_exhaustive()
    }
}
