//! Loading and checking one version of one document.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use induct::editor::claims_assume_each_other;
use induct::{Cancel, Loader, Message, Model, Options, Outcome, Report, Verdict};
use lsp_types::Position;

use super::repair::repaired;
use crate::files::text::Text;
use crate::names::Names;

/// Keys that follow each other faster than this start no work.
const PAUSE: Duration = Duration::from_millis(40);
/// One hard obligation must not keep the verdicts on all others waiting, so a short check comes first.
const FIRST_CHECK: Duration = Duration::from_secs(3);
const CHECK_OF_EDITED_CLAIM: Duration = Duration::from_secs(1);

/// What an analysis tells as it goes, in this order.
pub(crate) enum Finding {
    /// The text does not load.
    Errors(Vec<Message>),
    /// The names of what loads of it even so.
    Salvaged(Names),
    Loaded(Box<Model>, Names),
    /// Some outcomes, while others are still open.
    Early(Vec<Outcome>),
    /// What is unknown in it is still being worked on.
    Interim(Box<Report>),
    Checked(Box<Report>),
}

pub(crate) struct Analysis {
    pub path: PathBuf,
    pub text: Text,
    /// Where the user is typing, by the file's identity.
    pub edited: Option<(PathBuf, Position)>,
    /// It has the text of every open document.
    pub loader: Loader,
    pub options: Options,
    pub timeout: Duration,
    pub cancel: Cancel,
    pub tell: Arc<dyn Fn(Finding) + Send + Sync>,
}

impl Analysis {
    pub fn run(self) {
        std::thread::sleep(PAUSE);
        if self.cancel.is_cancelled() {
            return;
        }
        match self.loader.load(&self.path) {
            Ok(model) => {
                let names = Names::of(&model);
                let edited = self.edited.as_ref().and_then(|(file, position)| names.claim_at(file, *position));
                (self.tell)(Finding::Loaded(Box::new(model.clone()), names));
                if let Some(claim) = edited.filter(|_| claims_assume_each_other(&model)) {
                    self.check_alone(&model, &claim);
                }
                self.check(&model);
            }
            Err(error) => {
                (self.tell)(Finding::Errors(error.messages.clone()));
                let model = repaired(&self.loader, &self.path, &self.text, &error, &self.cancel);
                let mut names = model.as_ref().map(Names::of).unwrap_or_default();
                names.fill_from(Names::in_text(&self.path, &self.text.content));
                (self.tell)(Finding::Salvaged(names));
            }
        }
    }

    /// An edit to one claim changes the hypotheses of all others, but it is that one which the user waits for.
    fn check_alone(&self, model: &Model, claim: &str) {
        let options = self.options.clone().cancel(&self.cancel).timeout(self.timeout.min(CHECK_OF_EDITED_CLAIM));
        let mut outcomes = model.check_with(&options.audit(false).only(format!("/{claim}"))).obligations;
        outcomes.retain(|outcome| outcome.property == claim);
        (self.tell)(Finding::Early(outcomes));
    }

    fn check(&self, model: &Model) {
        let tell = self.tell.clone();
        let options = self.options.clone().cancel(&self.cancel);
        let options = options.on_refuted(move |outcome| tell(Finding::Early(vec![outcome.clone()])));
        let mut report = model.check_with(&options.clone().timeout(self.timeout.min(FIRST_CHECK)));
        let is_open = |outcome: &Outcome| outcome.verdict == Verdict::Unknown;
        let is_unfinished = report.verdict == Verdict::Unknown || report.obligations.iter().any(is_open);
        if is_unfinished && self.timeout > FIRST_CHECK && !self.cancel.is_cancelled() {
            (self.tell)(Finding::Interim(Box::new(report)));
            report = model.check_with(&options.timeout(self.timeout));
        }
        (self.tell)(Finding::Checked(Box::new(report)));
    }
}
