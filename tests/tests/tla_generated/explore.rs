//! The states and the steps of one instance, and whether an execution is one of its own.

use std::collections::BTreeSet;

use crate::evaluate::{Evaluator, Scope, State, Step};
use crate::syntax::{Binder, Claim, Expr};

/// A state, or a step into one, and how many steps lead there.
pub struct Point {
    pub before: Option<State>,
    pub state: State,
    pub depth: usize,
    /// Whether the state has not been reached before.
    pub is_new: bool,
}

pub struct Exploration {
    /// By depth.
    pub points: Vec<Point>,
    /// Whether it has all up to the depth that was asked for.
    pub is_complete: bool,
}

impl<'m> Evaluator<'m> {
    fn defined(&self, from_end: usize) -> &'m Expr {
        &self.module.definitions[self.module.definitions.len() - from_end].body
    }

    /// The variable that `expr` is, if the formula around it is to give it a value.
    fn open(&self, expr: &'m Expr, scope: &Scope<'m>, is_target: bool, built: &State) -> Option<usize> {
        match (expr, scope.unfold(expr)) {
            (_, Some((body, inside))) => self.open(body, &inside, is_target, built),
            (Expr::Prime(operand), _) => self.open(operand, scope, true, built),
            (Expr::Name(name, _), _) if is_target => self.variable(name).filter(|it| built[*it].is_none()),
            _ => None,
        }
    }

    /// The ways to go on with `built` that make `formula` true: after `now`, or with no `now` at first.
    fn solve(&self, formula: &'m Expr, scope: &Scope<'m>, now: Option<&State>, built: &State) -> Vec<State> {
        if let Some((body, inside)) = scope.unfold(formula) {
            return self.solve(body, &inside, now, built);
        }
        let step = Step { now: now.unwrap_or(built), next: built };
        let solve = |formula| self.solve(formula, scope, now, built);
        let open = |expr| self.open(expr, scope, now.is_none(), built);
        let with = |variable: usize, value| {
            let mut state = built.clone();
            state[variable] = Some(value);
            state
        };
        match formula {
            Expr::List("/\\", parts) => parts.iter().fold(vec![built.clone()], |ways, part| {
                ways.iter().flat_map(|way| self.solve(part, scope, now, way)).collect()
            }),
            Expr::List(_, parts) => parts.iter().flat_map(solve).collect::<BTreeSet<_>>().into_iter().collect(),
            Expr::If(parts) => solve(&parts[if self.holds(&parts[0], scope, step) { 1 } else { 2 }]),
            Expr::Case(..) if self.arm(formula, scope, step).is_some() => {
                solve(self.arm(formula, scope, step).unwrap())
            }
            Expr::Case(..) => {
                self.met_unspecified.set(true);
                Vec::new()
            }
            Expr::Bind(Binder::Exists, bounds, body) => {
                let bindings = self.bindings(bounds, scope, step);
                let ways = bindings.iter().flat_map(|(_, inside)| self.solve(body, inside, now, built));
                ways.collect::<BTreeSet<_>>().into_iter().collect()
            }
            Expr::Infix(left, "=", right) if open(left).is_some() => {
                vec![with(open(left).unwrap(), self.value(right, scope, step))]
            }
            Expr::Infix(left, "\\in", right) if open(left).is_some() => {
                self.members(right, scope, step).iter().map(|it| with(open(left).unwrap(), it.clone())).collect()
            }
            Expr::Prefix("UNCHANGED", kept) => {
                let mut state = built.clone();
                let parts = if let Expr::Tuple(parts) = &**kept { parts } else { std::slice::from_ref(&**kept) };
                for variable in parts.iter().filter_map(|part| self.open(part, scope, true, built)) {
                    state[variable] = step.now[variable].clone();
                }
                self.holds(formula, scope, Step { next: &state, ..step }).then_some(state).into_iter().collect()
            }
            _ => self.holds(formula, scope, step).then(|| built.clone()).into_iter().collect(),
        }
    }

    /// Breadth first, until there are about `limit` points.
    pub fn explore(&self, depth: usize, limit: usize) -> Exploration {
        let empty = vec![None; self.module.variables.len()];
        let mut seen = BTreeSet::new();
        let mut points = Vec::new();
        let mut reach = |points: &mut Vec<Point>, before: Option<&State>, depth| {
            let formula = self.defined(if before.is_some() { 1 } else { 2 });
            for state in BTreeSet::from_iter(self.solve(formula, &self.scope, before, &empty)) {
                points.push(Point { before: before.cloned(), is_new: seen.insert(state.clone()), state, depth });
            }
        };
        reach(&mut points, None, 0);
        let mut position = 0;
        while let Some(point) = points.get(position).filter(|point| point.depth < depth) {
            if points.len() > limit || self.gave_up.get() {
                points.truncate(limit);
                return Exploration { points, is_complete: false };
            }
            if point.is_new {
                let (state, depth) = (point.state.clone(), point.depth);
                reach(&mut points, Some(&state), depth + 1);
            }
            position += 1;
        }
        Exploration { points, is_complete: true }
    }

    /// Whether a claim holds at a point, if it says anything new there.
    pub fn judge(&self, claim: &'m Claim, Point { before, state, is_new, .. }: &Point) -> Option<bool> {
        let now = if claim.is_about_steps { before.as_ref()? } else { is_new.then_some(state)? };
        let holds = self.holds(&claim.formula, &self.scope, Step { now, next: state });
        Some(holds || (claim.is_about_steps && now == state))
    }

    /// The fewest steps that break a claim.
    pub fn first_violation(&self, claim: &'m Claim, exploration: &Exploration) -> Option<usize> {
        let broken = exploration.points.iter().filter(|point| self.judge(claim, point) == Some(false));
        broken.map(|point| point.depth).min()
    }

    pub fn satisfies_assumptions(&self) -> bool {
        let none = Step { now: &Vec::new(), next: &Vec::new() };
        self.module.assumptions.iter().all(|assumption| self.holds(assumption, &self.scope, none))
    }

    /// Why these states are no execution that breaks the claim, if they are none. It evaluates, and solves nothing.
    pub fn objection(&self, claim: &'m Claim, states: &[State]) -> Option<String> {
        let holds = |formula, now, next| self.holds(formula, &self.scope, Step { now, next });
        if !self.satisfies_assumptions() {
            return Some("an assumption is false".to_owned());
        }
        if !holds(self.defined(2), &states[0], &states[0]) {
            return Some("the first state is not initial".to_owned());
        }
        if let Some(index) = states.windows(2).position(|it| it[0] != it[1] && !holds(self.defined(1), &it[0], &it[1]))
        {
            return Some(format!("step {index} is none of `Next`"));
        }
        let mut last = states.iter().rev().cloned();
        let point = Point { state: last.next()?, before: last.next(), depth: 0, is_new: true };
        (self.judge(claim, &point) != Some(false)).then(|| "the claim holds at its end".to_owned())
    }
}
