//! The interactive loop with no one at the keyboard: take the best candidate for each CTI until the proof is done.

use induct::session::Status;
use induct::{Language, Options};

const TOKEN: &str = "
sort node
mutable relation holds(node)
mutable relation in_flight(node)

init holds(A) & holds(B) -> A = B
init !in_flight(N)

transition pass(from: node, to: node)
  modifies holds, in_flight
  & holds(from)
  & (new(holds(N)) <-> holds(N) & N != from)
  & (new(in_flight(N)) <-> in_flight(N) | N = to)

transition take(to: node)
  modifies holds, in_flight
  & in_flight(to)
  & (new(in_flight(N)) <-> in_flight(N) & N != to)
  & (new(holds(N)) <-> holds(N) | N = to)

safety [mutex] holds(A) & holds(B) -> A = B
";

/// Returns the text with the conjectures that prove it.
fn strengthened(text: &str) -> Result<String, Box<dyn std::error::Error>> {
    let mut session = induct::parse(Language::Mypyvy, text)?.session(&Options::new())?;
    while session.check() == Status::Refuted {
        if let Some(bug) = session.explain()? {
            return Err(format!("`{}` is false:\n{}", bug.property, bug.counterexample).into());
        }
        let candidates = session.generalise(&[])?;
        session.add(&candidates.first().ok_or("nothing excludes this CTI")?.text)?;
    }
    match session.status() {
        Status::Proved => Ok(session.text().to_owned()),
        _ => Err("the solver could not tell".into()),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", strengthened(TOKEN)?);
    Ok(())
}

#[test]
fn the_loop_proves_the_token_and_catches_a_copied_one() {
    induct::parse(Language::Mypyvy, &strengthened(TOKEN).unwrap()).unwrap().check().assert_proved();
    let copied = TOKEN.replace("holds(N) & N != from", "holds(N)");
    assert!(strengthened(&copied).unwrap_err().to_string().starts_with("`mutex` is false"));
}
