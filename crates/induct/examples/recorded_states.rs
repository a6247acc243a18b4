//! Holds a Rust implementation to the invariant that is proved of its model. The evaluator judges each state.

use induct::{Error, Language, Model};

const MODEL: &str = "
sort client
mutable relation free
mutable relation holds(client)
init free & !holds(C)

transition acquire(c: client) modifies free, holds  free & !new(free) & (new(holds(C)) <-> holds(C) | C = c)
transition release(c: client) modifies free, holds  holds(c) & new(free) & (new(holds(C)) <-> holds(C) & C != c)

safety [mutex] holds(A) & holds(B) -> A = B
invariant [held_is_not_free] holds(C) -> !free
";

#[derive(Clone)]
struct Lock {
    free: bool,
    holds: [bool; 3],
    /// Without this, any client can free the lock.
    checks_owner: bool,
}

impl Lock {
    fn acquire(&mut self, client: usize) {
        self.holds[client] |= std::mem::take(&mut self.free);
    }

    fn release(&mut self, client: usize) {
        self.free |= std::mem::take(&mut self.holds[client]) || !self.checks_owner;
    }

    fn violations(&self, model: &Model) -> Result<Vec<String>, Error> {
        let mut state = model.observe(&[("client", self.holds.len())])?;
        state.set("free", &[], self.free.into())?;
        for (client, holds) in (0..).zip(self.holds) {
            state.set("holds", &[client], holds.into())?;
        }
        state.violations()
    }
}

/// What the first bad state of a short run breaks.
fn first_violations(checks_owner: bool) -> Result<Vec<String>, Error> {
    let model = induct::parse(Language::Mypyvy, MODEL)?;
    model.check().assert_proved();
    let mut lock = Lock { free: true, holds: [false; 3], checks_owner };
    for turn in 0..20 {
        if turn % 2 == 0 {
            lock.acquire(turn % 3)
        } else {
            lock.release(turn % 3)
        }
        let violations = lock.violations(&model)?;
        if !violations.is_empty() {
            return Ok(violations);
        }
    }
    Ok(Vec::new())
}

fn main() -> Result<(), Error> {
    println!("the careful lock breaks {:?}", first_violations(true)?);
    println!("the careless lock breaks {:?}", first_violations(false)?);
    Ok(())
}

#[test]
fn only_the_careless_lock_leaves_the_invariant() -> Result<(), Error> {
    assert!(first_violations(true)?.is_empty());
    // One step before two clients hold the lock.
    assert_eq!(first_violations(false)?, ["held_is_not_free"]);
    Ok(())
}
