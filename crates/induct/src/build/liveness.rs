//! Fairness, and claims that one thing leads to another.

use induct_logic::{
    Diagnostic, FairStep, Fairness, Force, LeadsTo, LineKind, ProofLine, Span, Strength, SymbolKind, Term, Var, Waiting,
};
use itertools::Itertools;

use super::{Builder, Expr, Sort, expr};

/// Something that forces a run on: a fairness assumption, or a liveness claim. A proof can name it as
/// [helpful](Liveness::helpful).
#[derive(Clone, Debug)]
pub struct Fair {
    /// There is none after a mistake.
    source: Option<Force>,
    /// The model that it belongs to.
    model: String,
}

/// How long an action must be due before a fair run has to take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fairly {
    /// In every state from some time on.
    Weakly,
    /// In infinitely many states.
    Strongly,
}

/// A liveness claim and its proof, whose lines go from the most significant to the least.
pub struct Liveness<'b> {
    builder: &'b mut Builder,
    claim: LeadsTo,
    is_stated: bool,
}

impl Builder {
    /// Assumes that `action` is not put off for ever while it is enabled. That is assumed separately for each value of
    /// the parameters that `each` names; any value of the others will do.
    #[track_caller]
    pub fn fair<const N: usize>(&mut self, fairly: Fairly, action: &str, each: [&str; N]) -> Fair {
        self.add_fairness(fairly, action, each, |_| None)
    }

    /// As [`fair`](Self::fair), where the action is due just when `condition` holds, whether or not it is enabled.
    #[track_caller]
    pub fn fair_when<const N: usize>(
        &mut self,
        fairly: Fairly,
        action: &str,
        each: [&str; N],
        condition: impl FnOnce([&Expr; N]) -> Expr,
    ) -> Fair {
        self.add_fairness(fairly, action, each, |args| Some(condition(args)))
    }

    #[track_caller]
    fn mistake(&mut self, message: String) -> Fair {
        self.errors.push(Diagnostic::error(&Span::caller(), message));
        Fair { source: None, model: self.name.clone() }
    }

    #[track_caller]
    fn add_fairness<const N: usize>(
        &mut self,
        fairly: Fairly,
        name: &str,
        each: [&str; N],
        condition: impl FnOnce([&Expr; N]) -> Option<Expr>,
    ) -> Fair {
        let Some(action) = self.system.actions.iter().position(|action| action.name == name) else {
            return self.mistake(format!("there is no action `{name}` yet"));
        };
        let params = self.system.actions[action].params.clone();
        let mut args = vec![None; params.len()];
        let mut vars = Vec::new();
        for named in each {
            match params.iter().position(|param| param.user_name() == named) {
                Some(position) if args[position].is_none() => {
                    let var = Var::new(named, params[position].sort());
                    args[position] = Some(var.clone());
                    vars.push(var);
                }
                _ => return self.mistake(format!("`{named}` is named twice, or is no parameter of `{name}`")),
            }
        }
        let values: [Expr; N] = std::array::from_fn(|index| Expr(Term::var(&vars[index])));
        let when = self.optional_formula(condition(values.each_ref()));
        let strength = match fairly {
            Fairly::Weakly => Strength::Weak,
            Fairly::Strongly => Strength::Strong,
        };
        let step = Some(FairStep { action, args });
        self.system.fairness.push(Fairness { span: Span::caller(), strength, vars, step, when });
        Fair { source: Some(Force::Fairness(self.system.fairness.len() - 1)), model: self.name.clone() }
    }

    #[track_caller]
    fn open_formula(&mut self, formula: Term) -> Term {
        self.checked(formula.of_sort(&induct_logic::Sort::BOOL))
    }

    #[track_caller]
    fn optional_formula(&mut self, formula: Option<Expr>) -> Option<Term> {
        Some(self.open_formula(formula?.0))
    }

    /// A liveness claim for each value of `params`. `body` states it with [`Liveness::leads_to`], and gives its proof.
    ///
    /// ```
    /// use induct::build::{Builder, Fairly};
    ///
    /// let mut jobs = Builder::new("jobs");
    /// let job = jobs.sort("job");
    /// let done = jobs.relation("done", [&job]);
    /// jobs.action("finish", [("j", &job)], |step, [j]| step.set(&done, [j], true));
    /// let finish = jobs.fair(Fairly::Weakly, "finish", ["j"]);
    /// jobs.liveness("all_finish", [("j", &job)], |claim, [j]| {
    ///     claim.leads_to(true, done.of([j]));
    ///     claim.helpful(&finish, [j], true);
    /// });
    /// jobs.build()?.check().assert_proved();
    /// # Ok::<(), induct::Error>(())
    /// ```
    #[track_caller]
    pub fn liveness<const N: usize>(
        &mut self,
        name: &str,
        params: [(&str, &Sort); N],
        body: impl FnOnce(&mut Liveness, [&Expr; N]),
    ) -> Fair {
        self.claim(name);
        let is_plain = |(name, _): &(&str, &Sort)| induct_lang::is_plain_name(name);
        if !params.iter().all(is_plain) || !params.iter().map(|(name, _)| name).all_unique() {
            return self.mistake(format!("the parameters of `{name}` need different names, in small letters"));
        }
        let params = params.map(|(name, sort)| Var::new(name, &sort.0));
        let args = params.each_ref().map(|param| Expr(Term::var(param)));
        let claim = LeadsTo {
            name: name.to_owned(),
            span: Span::caller(),
            params: params.to_vec(),
            trigger: Term::bool(true),
            goal: Term::bool(false),
            waiting: Vec::new(),
            proof: Vec::new(),
            uses: Vec::new(),
        };
        let mut liveness = Liveness { builder: self, claim, is_stated: false };
        body(&mut liveness, args.each_ref());
        let Liveness { claim, is_stated, .. } = liveness;
        if !is_stated {
            return self.mistake(format!("`{name}` claims nothing: call `leads_to`"));
        }
        self.system.liveness.push(claim);
        Fair { source: Some(Force::Claim(self.system.liveness.len() - 1)), model: self.name.clone() }
    }
}

impl Liveness<'_> {
    /// A formula or term in mypyvy's syntax, in which the claim's parameters are in scope too.
    #[track_caller]
    pub fn parse(&self, text: &str) -> Expr {
        let stand_in =
            |var: &Var| induct_logic::Symbol::new(var.name(), SymbolKind::Local, Vec::new(), var.sort().clone());
        let replacements = self.claim.params.iter().map(|param| (stand_in(param), Term::var(param))).collect_vec();
        let constants = replacements.iter().map(|(constant, _)| constant.clone()).collect_vec();
        Expr(expr::parsed(&self.builder.system, &constants, text).0.replace_constants(&replacements))
    }

    /// The claim: in every fair run, each state with `trigger` is followed, then or later, by one with `goal`.
    #[track_caller]
    pub fn leads_to(&mut self, trigger: impl Into<Expr>, goal: impl Into<Expr>) {
        if self.is_stated {
            self.builder.mistake(format!("`{}` is stated twice", self.claim.name));
        }
        self.is_stated = true;
        self.claim.trigger = self.builder.open_formula(trigger.into().0);
        self.claim.goal = self.builder.open_formula(goal.into().0);
    }

    /// Something that holds from the trigger until the goal. If nothing is said to, the trigger itself must.
    #[track_caller]
    pub fn waiting(&mut self, formula: impl Into<Expr>) {
        let formula = self.builder.open_formula(formula.into().0);
        self.claim.waiting.push(Waiting { span: Span::caller(), formula });
    }

    /// Lets the proof assume a theorem in every state.
    pub fn using(&mut self, theorem: &str) {
        self.claim.uses.push(theorem.to_owned());
    }

    #[track_caller]
    fn push(&mut self, vars: Vec<Var>, kind: LineKind) {
        let mut used = Vec::new();
        for term in kind.terms() {
            used.extend_from_slice(self.builder.checked(term.clone()).free_vars());
        }
        // A variable that nothing mentions would only make a set look infinite.
        let is_hint = matches!(kind, LineKind::Least { .. });
        let vars = vars.into_iter().filter(|var| is_hint || used.contains(var)).collect();
        self.claim.proof.push(ProofLine { span: Span::caller(), vars, kind });
    }

    /// A rank for each value of the sorts. A formula stands for the finite set of the values that satisfy it, and a
    /// number must be natural.
    #[track_caller]
    pub fn rank<const N: usize>(&mut self, sorts: [&Sort; N], value: impl FnOnce([&Expr; N]) -> Expr) {
        let (vars, value) = expr::bind(sorts, value);
        if value.sort().is_bool() {
            self.push(vars, LineKind::Set { member: value, within: None });
        } else {
            self.push(vars, LineKind::Number(value));
        }
    }

    /// A rank that is a set over an infinite sort. `members` gives its formula, and then that of a larger set to which
    /// each step adds only what it can name.
    #[track_caller]
    pub fn rank_within<const N: usize>(&mut self, sorts: [&Sort; N], members: impl FnOnce([&Expr; N]) -> (Expr, Expr)) {
        let vars = own_variables(sorts);
        let (member, within) = members(values(&vars).each_ref());
        let member = self.builder.open_formula(member.0);
        let within = Some(self.builder.open_formula(within.0));
        self.push(vars.to_vec(), LineKind::Set { member, within });
    }

    /// A rank that is a position in an order on a finite sort. `before` says whether one element is at or below another.
    #[track_caller]
    pub fn rank_in(&mut self, position: &Expr, before: impl FnOnce(&Expr, &Expr) -> Expr) {
        let sort = Sort(position.0.sort().clone());
        let (vars, member) = expr::bind([&sort], |[below]| before(below, position));
        let member = self.builder.open_formula(member);
        self.push(vars, LineKind::Set { member, within: None });
    }

    /// Where `condition` holds, the step of `fair` with these arguments lowers an earlier rank or reaches the goal.
    /// If a proof names no helpful step, every fair step is one.
    #[track_caller]
    pub fn helpful<const N: usize>(&mut self, fair: &Fair, args: [&Expr; N], condition: impl Into<Expr>) {
        self.add_helpful(fair, Vec::new(), &args.map(Expr::clone), condition.into());
    }

    /// As [`helpful`](Self::helpful), for all arguments of the given sorts that meet `condition`.
    #[track_caller]
    pub fn helpful_each<const N: usize>(
        &mut self,
        fair: &Fair,
        sorts: [&Sort; N],
        condition: impl FnOnce([&Expr; N]) -> Expr,
    ) {
        let vars = own_variables(sorts);
        let args = values(&vars);
        self.add_helpful(fair, vars.to_vec(), &args, condition(args.each_ref()));
    }

    #[track_caller]
    fn add_helpful(&mut self, fair: &Fair, vars: Vec<Var>, args: &[Expr], condition: Expr) {
        if fair.model != self.builder.name {
            self.builder.mistake("this fairness assumption belongs to another model".to_owned());
        } else if let Some(source) = fair.source {
            let condition = self.builder.open_formula(condition.0);
            let args = args.iter().map(|arg| arg.0.clone()).collect();
            self.push(vars, LineKind::Helpful { source, args, condition });
        }
    }

    /// A hint for the lines that follow: if some element of a finite sort is a `member`, then one is least by `before`.
    #[track_caller]
    pub fn least(
        &mut self,
        sort: &Sort,
        member: impl FnOnce(&Expr) -> Expr,
        before: impl FnOnce(&Expr, &Expr) -> Expr,
    ) {
        let vars = own_variables([sort, sort]);
        let [one, other] = values(&vars);
        let member = self.builder.open_formula(member(&one).0);
        let before = self.builder.open_formula(before(&one, &other).0);
        self.push(vars.to_vec(), LineKind::Least { member, before });
    }
}

/// Variables for one line. A claim's parameters are in small letters, and a quantifier avoids what is free in its body.
fn own_variables<const N: usize>(sorts: [&Sort; N]) -> [Var; N] {
    let vars = Var::for_sorts(&sorts.map(|sort| sort.0.clone()));
    std::array::from_fn(|index| vars[index].clone())
}

fn values<const N: usize>(vars: &[Var; N]) -> [Expr; N] {
    vars.each_ref().map(|var| Expr(Term::var(var)))
}
