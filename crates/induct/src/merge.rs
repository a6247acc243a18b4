//! Joins the reports of shards.

use itertools::Itertools;

use crate::{Error, Part, Report, Verdict};

impl Report {
    /// The report that one run would have given, from those of all its [shards](crate::Options::shard), in any order.
    ///
    /// It refuses a set that is incomplete, that has a shard twice, or whose shards checked different obligations.
    pub fn merge(shards: impl IntoIterator<Item = Report>) -> Result<Report, Error> {
        let mut shards = shards.into_iter().collect_vec();
        shards.sort_by_key(|report| report.part.as_ref().and_then(|part| part.shard));
        let first = shards.first().ok_or_else(|| Error::plain("there are no reports to merge"))?.clone();
        let refuse = |why: String| Err(Error::plain(format!("cannot merge the reports on {}: {why}", first.file)));
        let Some(whole @ Part { shards: Some(count), .. }) =
            first.part.clone().filter(|_| shards.iter().all(|report| report.verdict != Verdict::Error))
        else {
            return refuse("one is an error, or is not a shard's".to_owned());
        };
        let numbers = shards.iter().filter_map(|report| report.part.as_ref()?.shard).collect_vec();
        let is_alike = |report: &Report| {
            report.format == 1
                && report.scope == first.scope
                && report.part.clone().map(|part| Part { shard: whole.shard, ..part }).as_ref() == Some(&whole)
        };
        if !shards.iter().all(is_alike) {
            return refuse("they come from different files, versions or options".to_owned());
        }
        if let Some(missing) = (1..=count).find(|number| !numbers.contains(number)) {
            return refuse(format!("shard {missing} of {count} is missing"));
        }
        if numbers.len() != count {
            return refuse("a shard is there twice".to_owned());
        }
        let numbered = shards.iter().flat_map(|report| report.obligations.iter().enumerate());
        let obligations =
            numbered.sorted_by_key(|(position, _)| *position).map(|(_, outcome)| outcome.clone()).collect_vec();
        if obligations.len() != whole.selected || !obligations.iter().map(|outcome| &outcome.name).all_unique() {
            return refuse("obligations are missing from a shard".to_owned());
        }
        let part =
            (whole.selected < whole.total).then_some(Part { shard: None, shards: None, fingerprint: None, ..whole });
        Ok(Report { obligations, part, ..first }.conclude())
    }
}
