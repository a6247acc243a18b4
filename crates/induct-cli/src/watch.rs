//! Waiting for files to change.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use induct::Cancel;

/// How some files looked at one moment.
#[derive(PartialEq)]
pub struct Snapshot(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Snapshot {
    pub fn of(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let look = |path: &Path| path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
        Self(paths.into_iter().map(|path| (path.clone(), look(&path))).collect())
    }

    pub fn extend(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        self.0.extend(Self::of(paths).0);
    }

    /// Waits until a file changes. Returns false if `cancel` comes first.
    pub fn wait_for_change(&self, cancel: &Cancel) -> bool {
        loop {
            // An editor may save in several writes, so the pause also comes after the change is seen.
            let has_changed = *self != Self::of(self.0.iter().map(|(path, _)| path.clone()));
            std::thread::sleep(Duration::from_millis(80));
            if has_changed || cancel.is_cancelled() {
                return !cancel.is_cancelled();
            }
        }
    }
}
