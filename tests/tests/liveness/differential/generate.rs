//! Seeded random systems, with proofs that are nearly right.
//!
//! Most actions use something up: they need a literal and make it false. Those literals are the ranks of the proof. Other
//! effects, and lines that are dropped, moved or made up, then decide whether the claim and the proof hold.

use fastrand::Rng;
use itertools::Itertools;

use super::system::{Action, Fairness, Formula, Node, System, Update};

const PARAMS: [Node; 2] = [Node::X, Node::Y];

/// What an action uses up.
#[derive(Clone, Copy)]
enum Resource {
    Flag(usize, bool),
    Member(usize, bool),
    Count,
}

impl Resource {
    fn is_there(self, node: Node) -> Formula {
        let (atom, sign) = match self {
            Resource::Flag(flag, sign) => (Formula::Flag(flag), sign),
            Resource::Member(set, sign) => (Formula::In(set, node), sign),
            Resource::Count => (Formula::CountIsZero, false),
        };
        if sign { atom } else { atom.negated() }
    }

    /// The update that makes it be there, or uses some of it up.
    fn set(self, is_there: bool) -> Update {
        let value = |sign: bool| if sign == is_there { Formula::True } else { Formula::True.negated() };
        match self {
            Resource::Flag(flag, sign) => Update::Flag(flag, value(sign)),
            Resource::Member(set, sign) => Update::At(set, Node::X, value(sign)),
            Resource::Count if is_there => Update::CountReset,
            Resource::Count => Update::CountDown,
        }
    }

    fn is_gone(self) -> Formula {
        Formula::Exists(self.is_there(Node::Z).into()).negated()
    }
}

struct Generator(Rng);

pub fn system(seed: u64) -> System {
    let mut it = Generator(Rng::with_seed(seed));
    let resources = (0..it.0.usize(2..=3)).map(|_| it.resource()).collect_vec();
    let mut actions = (0..resources.len()).map(|position| it.action(&resources[position..])).collect_vec();
    let fairness =
        actions.iter().enumerate().filter_map(|(position, action)| it.fairness(position, action)).collect_vec();
    if it.0.bool() {
        // This takes away again what the first action waits for, so that only strong fairness can force that.
        actions.push(Action { params: 1, guard: resources[1].is_gone(), updates: vec![resources[1].set(true)] });
    }
    let goal = match it.0.u8(..8) {
        0 => it.formula(&[Node::X], 2),
        1 => resources[0].is_gone(),
        2 => Formula::Or([resources[0].is_there(Node::X).negated(), it.literal(&[Node::X])].into()),
        _ => resources[0].is_there(Node::X).negated(),
    };
    System {
        is_finite: !it.one_in(4),
        init: std::array::from_fn(|_| it.0.bool().then(|| it.0.bool())),
        trigger: if it.one_in(3) { it.literal(&[Node::X]) } else { Formula::True },
        goal,
        proof: it.proof(&resources, &fairness),
        actions,
        fairness,
    }
}

impl Generator {
    fn one_in(&mut self, count: u8) -> bool {
        self.0.u8(..count) == 0
    }

    fn resource(&mut self) -> Resource {
        match self.0.u8(..5) {
            0 => Resource::Count,
            1 | 2 => Resource::Flag(self.0.usize(..2), self.0.bool()),
            _ => Resource::Member(self.0.usize(..2), self.0.bool()),
        }
    }

    fn literal(&mut self, nodes: &[Node]) -> Formula {
        let atom = match (self.0.choice(nodes), self.0.u8(..8)) {
            (Some(node), 0..4) => Formula::In(self.0.usize(..2), *node),
            (Some(_), 4) if nodes.len() > 1 => Formula::Equal(nodes[0], nodes[1]),
            (_, 5) => Formula::CountIsZero,
            _ => Formula::Flag(self.0.usize(..2)),
        };
        if self.0.bool() { atom } else { atom.negated() }
    }

    fn formula(&mut self, nodes: &[Node], depth: usize) -> Formula {
        match if depth == 0 { u8::MAX } else { self.0.u8(..8) } {
            0 => Formula::And([self.formula(nodes, depth - 1), self.formula(nodes, depth - 1)].into()),
            1 => Formula::Or([self.formula(nodes, depth - 1), self.formula(nodes, depth - 1)].into()),
            2 => Formula::Exists(self.formula(&[&[Node::Z], nodes].concat(), depth - 1).into()),
            3 => self.formula(nodes, depth - 1).negated(),
            _ => self.literal(nodes),
        }
    }

    fn update(&mut self, nodes: &[Node]) -> Update {
        let value = match self.0.u8(..3) {
            0 => Formula::True,
            1 => Formula::True.negated(),
            _ => self.literal(nodes),
        };
        match (self.0.choice(nodes), self.0.u8(..6)) {
            (Some(node), 0..3) => Update::At(self.0.usize(..2), *node, value),
            (_, 3) => Update::CountReset,
            _ => Update::Flag(self.0.usize(..2), value),
        }
    }

    /// It uses up the first of `resources`, and may have to wait until the second is used up.
    fn action(&mut self, resources: &[Resource]) -> Action {
        let resource = resources[0];
        let fewest = usize::from(matches!(resource, Resource::Member(..)));
        let params = if self.one_in(5) { 2 } else { self.0.usize(fewest..=1) };
        let nodes = &PARAMS[..params];
        let mut guard = if self.one_in(8) { Formula::True } else { resource.is_there(Node::X) };
        match (resources.get(1), self.0.u8(..8)) {
            (Some(next), 0..5) => guard = Formula::And([guard, next.is_gone()].into()),
            (_, 5) => guard = Formula::And([guard, self.formula(nodes, 2)].into()),
            _ => {}
        }
        let others = (0..self.0.usize(..=3).saturating_sub(1)).map(|_| self.update(nodes));
        let updates = [resource.set(false)].into_iter().chain(others).unique_by(Update::symbol).collect();
        Action { params, guard, updates }
    }

    fn fairness(&mut self, position: usize, action: &Action) -> Option<Fairness> {
        if self.one_in(8) {
            return None;
        }
        let named = (0..action.params).map(|_| !self.one_in(4)).collect_vec();
        let nodes = PARAMS.iter().zip(&named).filter(|(_, is_named)| **is_named).map(|(node, _)| *node).collect_vec();
        let when = self.one_in(10).then(|| self.formula(&nodes, 1));
        Some(Fairness { action: position, is_strong: self.0.bool(), named, when })
    }

    fn helpful(&mut self, fairness: &Fairness) -> String {
        let mut args = Vec::new();
        for is_named in &fairness.named {
            args.push(if !is_named {
                "*"
            } else if self.one_in(if fairness.action == 0 { 2 } else { 8 }) {
                "X"
            } else {
                "Y"
            });
        }
        let when = if self.one_in(8) { format!(" when {}", self.literal(&PARAMS)) } else { String::new() };
        format!("helpful t{}({}){when}", fairness.action, args.join(", "))
    }

    fn proof(&mut self, resources: &[Resource], fairness: &[Fairness]) -> Vec<String> {
        let is_staged = !self.one_in(4);
        let mut lines = Vec::new();
        for (position, resource) in resources.iter().enumerate() {
            lines.push(match resource {
                Resource::Count => "rank c".to_owned(),
                _ => format!("rank {}", resource.is_there(Node::Y)),
            });
            if let Some(fairness) = fairness.iter().find(|fairness| is_staged && fairness.action == position) {
                lines.push(self.helpful(fairness));
            }
        }
        if self.one_in(4) {
            lines.truncate(self.0.usize(1..=lines.len()));
        }
        let positions = [self.0.usize(..lines.len()), self.0.usize(..lines.len())];
        match self.0.u8(..10) {
            0 => drop(lines.remove(positions[0])),
            1 => lines.swap(positions[0], positions[1]),
            2 => lines.insert(positions[0], format!("rank {}", self.formula(&PARAMS, 1))),
            _ => {}
        }
        match self.0.u8(..8) {
            0 => lines.push(format!("while {}", self.formula(&[Node::X], 1))),
            1..4 => lines.push("while true".to_owned()),
            _ => {}
        }
        lines
    }
}
