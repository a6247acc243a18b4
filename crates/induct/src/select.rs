//! Which obligations a run is about.

use itertools::Itertools;
use sha2::{Digest, Sha256};

use crate::{Error, Options, Part, Shard};

/// Whether `name` contains `pattern`, in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    pattern.split('*').try_fold(name, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
}

impl Options {
    pub(crate) fn is_partial(&self) -> bool {
        !self.only.is_empty() || self.shard.is_some()
    }

    pub(crate) fn selects(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|pattern| matches(pattern, name))
    }

    /// The items that `only` and `shard` pick, and a record of that if they are not all.
    pub(crate) fn select<T>(
        &self,
        all: Vec<T>,
        name: impl Fn(&T) -> &str,
        content: impl Fn(&T) -> String,
    ) -> Result<(Vec<T>, Option<Part>), Error> {
        let total = all.len();
        let chosen = all.into_iter().filter(|item| self.selects(name(item))).collect_vec();
        if chosen.is_empty() && !self.only.is_empty() {
            return Err(Error::plain(format!(
                "no obligation matches `{}`; names look like `consecution/mutex/grant`",
                self.only.join("` or `")
            )));
        }
        let mut part = Part { selected: chosen.len(), total, shard: None };
        let Some((index, count)) = self.shard else { return Ok((chosen, (part.selected < total).then_some(part))) };
        if !(1..=count).contains(&index) {
            return Err(Error::plain(format!("there is no shard {index} of {count}; they are numbered from 1")));
        }
        let digest = chosen.iter().fold(Sha256::new_with_prefix(env!("CARGO_PKG_VERSION")), |digest, item| {
            digest.chain_update(content(item))
        });
        part.shard = Some(Shard { index, count, fingerprint: format!("{:x}", digest.finalize()) });
        Ok((chosen.into_iter().skip(index - 1).step_by(count).collect(), Some(part)))
    }
}
