//! The ways to answer one query. None wins on all, so the scheduler takes turns among them.

/// A way to answer a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Strategy {
    /// Z3 on the whole problem, with E-matching and model-based instantiation (MBQI).
    Z3,
    /// Z3 with E-matching alone, which can only prove.
    EMatching,
    /// Z3 with MBQI alone.
    Mbqi,
    /// Z3 on the ground instances that our own search picks.
    GroundInstances,
    /// Z3 on a few instances of the quantifiers that lead out of the decidable fragment, which can only prove.
    BoundedInstances,
    /// Z3 on the query as it is posed, with nothing substituted.
    Plain,
    /// Z3 on lemmas for closure and counting, case by case and with each well-founded induction.
    ByCases,
    /// A SAT solver on every structure within the scope.
    Scoped,
    /// A SAT solver on ever larger structures, which can only refute.
    SmallModels,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: [Strategy; 9] = [
        Strategy::Z3,
        Strategy::EMatching,
        Strategy::Mbqi,
        Strategy::GroundInstances,
        Strategy::BoundedInstances,
        Strategy::Plain,
        Strategy::ByCases,
        Strategy::Scoped,
        Strategy::SmallModels,
    ];
}
