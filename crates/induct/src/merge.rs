//! Joins the reports of shards.

use itertools::Itertools;

use crate::{Error, Part, Report, Shard, Verdict};

impl Report {
    /// The report that one run would have given, from those of all its [shards](crate::Options::shard), in any order.
    ///
    /// It refuses a set that is incomplete, that has a shard twice, or whose shards checked different obligations.
    pub fn merge(shards: impl IntoIterator<Item = Report>) -> Result<Report, Error> {
        let mut shards = shards.into_iter().collect_vec();
        shards.sort_by_key(|report| report.shard().map(|shard| shard.index));
        let first = shards.first().ok_or_else(|| Error::plain("there are no reports to merge"))?.clone();
        let refuse = |why: String| Err(Error::plain(format!("cannot merge the reports on {}: {why}", first.file)));
        let is_whole = shards.iter().all(|report| report.verdict != Verdict::Error);
        let Some(Part { selected, total, shard: Some(Shard { count, fingerprint, .. }) }) =
            first.part.clone().filter(|_| is_whole)
        else {
            return refuse("one is an error, or is not a shard's".to_owned());
        };
        let numbers = shards.iter().filter_map(|report| Some(report.shard()?.index)).collect_vec();
        let is_alike = |report: &Report| {
            let expected = |shard: &Shard| Part {
                selected,
                total,
                shard: Some(Shard { index: shard.index, count, fingerprint: fingerprint.clone() }),
            };
            report.format == 1
                && report.scope == first.scope
                && report.part.is_some()
                && report.part == report.shard().map(expected)
        };
        if !shards.iter().all(is_alike) {
            return refuse("they come from different files, versions, scopes or patterns".to_owned());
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
        if obligations.len() != selected || !obligations.iter().map(|outcome| &outcome.name).all_unique() {
            return refuse("obligations are missing from a shard".to_owned());
        }
        // Some warnings are about what one shard has proved.
        let diagnostics = shards
            .iter()
            .flat_map(|report| &report.diagnostics)
            .unique_by(|it| (&it.file, it.line, it.column, &it.message));
        let (diagnostics, part) =
            (diagnostics.cloned().collect(), (selected < total).then_some(Part { selected, total, shard: None }));
        Ok(Report { obligations, diagnostics, part, ..first }.conclude())
    }

    fn shard(&self) -> Option<&Shard> {
        self.part.as_ref()?.shard.as_ref()
    }
}
