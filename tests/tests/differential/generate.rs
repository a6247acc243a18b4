//! Seeded random systems.

use fastrand::Rng;

use crate::interpret::Instance;
use crate::system::{Action, Arities, Connective, Formula, Node, Statement, System, Update};

struct Generator {
    random: Rng,
    arities: Arities,
    has_pointer: bool,
    has_extensions: bool,
    /// Only mypyvy's sorts can be declared finite, which comparing counts needs.
    is_ivy: bool,
    is_rigid_only: bool,
}

pub fn system(seed: u64) -> System {
    let mut random = Rng::with_seed(seed);
    let (is_ivy, has_pointer, has_extensions) = (random.bool(), random.bool(), random.u8(..3) == 0);
    let arities: Arities = if has_pointer { &[0, 1, 1, 1] } else { &[1, 2, 0] };
    let mut it = Generator { random, arities, has_pointer, has_extensions, is_ivy, is_rigid_only: true };
    let axiom = if it.random.u8(..4) == 0 { it.formula(0, 2) } else { Formula::Constant(true) };
    let init = (0..arities.len() - 1).filter_map(|relation| it.initial_value(relation)).collect();
    it.is_rigid_only = false;
    let helper = it.block(1, 1, false);
    let actions = (0..it.random.usize(1..=3)).map(|_| it.action()).collect();
    let mut system = System { is_ivy, arities, has_pointer, axiom, init, helper, actions, invariants: Vec::new() };

    // Most random claims fail at once, so prefer those that two nodes cannot break.
    let pair = Instance::new(&system, 2);
    let reachable = pair.reachable();
    let holds = |claim: &Formula| reachable.iter().all(|state| pair.holds(claim, *state));
    let is_trivial = |claim: &Formula| pair.states().all(|state| pair.holds(claim, state));
    let mut invariants = Vec::new();
    for _ in 0..it.random.usize(1..=3) {
        let tries = if it.random.u8(..6) == 0 { 0 } else { 30 };
        let likely = (0..tries).map(|_| it.formula(0, 4)).find(|claim| holds(claim) && !is_trivial(claim));
        invariants.push(likely.unwrap_or_else(|| it.formula(0, 3)));
    }
    system.invariants = invariants;
    system
}

impl Generator {
    fn node(&mut self, bound: usize) -> Option<Node> {
        match self.has_pointer && !self.is_rigid_only && (bound == 0 || self.random.u8(..5) == 0) {
            true => Some(Node::Pointer),
            false => (bound > 0).then(|| Node::Bound(self.random.usize(..bound))),
        }
    }

    fn atom(&mut self, bound: usize) -> Option<Formula> {
        if self.random.u8(..5) == 0 {
            return Some(Formula::Equal(self.node(bound)?, self.node(bound)?));
        }
        let last = self.arities.len() - 1;
        let relation = if self.is_rigid_only { last } else { self.random.usize(..=last) };
        let args = (0..self.arities[relation]).map(|_| self.node(bound)).collect::<Option<_>>()?;
        Some(Formula::Holds(relation, args))
    }

    fn formula(&mut self, bound: usize, depth: usize) -> Formula {
        let Some(depth) = depth.checked_sub(1) else {
            return self.atom(bound).unwrap_or_else(|| Formula::Constant(self.random.bool()));
        };
        match self.random.u8(if bound == 0 { 0..6 } else { 2..15 }) {
            0..=2 if bound < 4 => Formula::Forall(self.formula(bound + 1, depth).into()),
            3 if bound < 4 => Formula::Exists(self.formula(bound + 1, depth).into()),
            4 | 14 if self.has_extensions && bound < 3 => self.extension(bound, depth.min(1)),
            5..=9 => {
                let connectives = [Connective::And, Connective::Or, Connective::Implies, Connective::Iff];
                let sides = [self.formula(bound, depth), self.formula(bound, depth)];
                Formula::Join(connectives[self.random.usize(..4)], sides.into())
            }
            10 | 11 => Formula::Not(self.formula(bound, depth).into()),
            _ => self.formula(bound, 0),
        }
    }

    fn extension(&mut self, bound: usize, depth: usize) -> Formula {
        match (self.node(bound).zip(self.node(bound)), self.random.u8(..6)) {
            (Some((from, to)), 0..4) => Formula::Closure(self.formula(bound + 2, depth).into(), from, to),
            (_, 4) if !self.is_ivy => Formula::Fewer([self.formula(bound + 1, 0), self.formula(bound + 1, 0)].into()),
            _ => Formula::AtLeast(self.random.usize(1..=3), self.formula(bound + 1, depth).into()),
        }
    }

    fn initial_value(&mut self, relation: usize) -> Option<Update> {
        let arity = self.arities[relation];
        let value = if self.random.bool() { Formula::Constant(false) } else { self.formula(arity, 1) };
        (self.random.u8(..8) > 0).then(|| Update::Relation(relation, vec![None; arity], Some(value)))
    }

    /// The position after the mutable relations stands for the pointer.
    fn update(&mut self, symbol: usize, bound: usize) -> Update {
        let is_chosen = self.random.u8(..6) > 0;
        if symbol == self.arities.len() - 1 {
            return Update::Pointer(self.node(bound).filter(|_| is_chosen));
        }
        let args: Vec<_> =
            (0..self.arities[symbol]).map(|_| self.node(bound).filter(|_| self.random.u8(..3) > 0)).collect();
        let open = args.iter().filter(|arg| arg.is_none()).count();
        let value = if self.random.u8(..3) == 0 {
            Formula::Constant(self.random.bool())
        } else {
            self.formula(bound + open, 2)
        };
        Update::Relation(symbol, args, (is_chosen || open > 1).then_some(value))
    }

    fn mutable_symbols(&self) -> usize {
        self.arities.len() - 1 + usize::from(self.has_pointer)
    }

    fn block(&mut self, bound: usize, depth: usize, may_call: bool) -> Vec<Statement> {
        (0..self.random.usize(1..=2 + depth / 2)).map(|_| self.statement(bound, depth, may_call)).collect()
    }

    fn statement(&mut self, bound: usize, depth: usize, may_call: bool) -> Statement {
        let (kind, inner) = (self.random.u8(..if depth == 0 { 9 } else { 15 }), depth.saturating_sub(1));
        match (kind, self.node(bound)) {
            (0 | 1, _) => Statement::Assume(self.formula(bound, 2)),
            (2, _) if self.random.bool() => Statement::Assert(self.formula(bound, 2)),
            (3 | 9, Some(node)) if may_call => Statement::Call(node),
            (10..=12, _) => {
                let condition = (kind < 12).then(|| self.formula(bound, 2));
                Statement::If(condition, self.block(bound, inner, may_call), self.block(bound, inner, may_call))
            }
            (13, _) => {
                let condition = self.formula(bound + 1, 1);
                Statement::IfSome(condition, self.block(bound + 1, inner, may_call), self.block(bound, inner, may_call))
            }
            (14, _) => Statement::Local(self.block(bound + 1, inner, may_call)),
            _ => {
                let symbol = self.random.usize(..self.mutable_symbols());
                Statement::Updates(vec![self.update(symbol, bound)])
            }
        }
    }

    fn action(&mut self) -> Action {
        let params = self.random.usize(..=2);
        if self.is_ivy {
            return Action { params, body: self.block(params, 2, true) };
        }
        let changed: Vec<_> = (0..self.mutable_symbols()).filter(|_| self.random.bool()).collect();
        let updates = changed.into_iter().map(|symbol| self.update(symbol, params)).collect();
        Action { params, body: vec![Statement::Assume(self.formula(params, 2)), Statement::Updates(updates)] }
    }
}
