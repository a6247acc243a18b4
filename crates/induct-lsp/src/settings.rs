//! What the command line chooses.

use std::time::Duration;

use induct::{Loader, Options, Report};

/// How the server loads, checks and draws.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Reads the models. The server adds the unsaved texts.
    pub loader: Loader,
    /// For every check.
    pub options: Options,
    /// The time for checking one file, and for finding one conjecture.
    pub timeout: Duration,
    /// The time for inference.
    pub timeout_of_inference: Duration,
    /// A report as a web page.
    pub page: fn(&Report) -> Result<String, String>,
}
