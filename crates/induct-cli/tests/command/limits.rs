//! Past a limit comes a refusal, within a small address space and stack.

use itertools::Itertools;

use crate::support::{Desk, LOCK};

const LIMITED: &str = "ulimit -v 2000000; ulimit -s 1024; exec $INDUCT";

#[track_caller]
fn refused(name: &str, text: &str, cause: &str) {
    let header = if name.ends_with("ivy") { "#lang ivy1.7\n" } else { "" };
    Desk::with(name, [header, text].concat()).shell(&format!("{LIMITED} check {name}")).expect(2, cause);
}

/// `first`, and then 60 declarations that each use the one before twice.
fn doubling(first: &str, next: impl Fn(usize, usize) -> String, last: &str) -> String {
    format!("{first}\n{}\n{last}", (1..=60).map(|level| next(level, level - 1)).join("\n"))
}

#[test]
fn a_file_may_be_too_large() {
    refused("a.pyv", &"# padding\n".repeat(900_000), "limit of 8 MiB");
    Desk::with("none", "").shell(&format!("ln -s /dev/zero a.pyv; {LIMITED} check a.pyv")).expect(2, "limit of 8 MiB");
}

#[test]
fn nesting_may_be_too_deep() {
    let many = |text: &str| text.repeat(100_000);
    for formula in [many("("), many("forall X. "), many("true -> "), many("f("), many("1 + ")] {
        refused("a.pyv", &format!("init {formula}true"), "limit");
        refused("a.ivy", &format!("axiom {formula}true"), "limit");
    }
    refused("a.pyv", &format!("init {}true", many("!")), "limit");
    refused("a.ivy", &format!("action a = {}", many("{")), "limit");
    refused("a.ivy", &format!("action a = {{ {} {{}} }}", many("if * {} else ")), "limit");
    refused("a.ivy", &many("object a = {"), "limit");
    refused("a.ta", &format!("skel a {{ assumptions (1) {{ {} }} }}", many("(")), "limit");
}

#[test]
fn expansion_may_be_too_large() {
    let module = |this, that| format!("module m{this} = {{ instance a : m{that} instance b : m{that} }}");
    refused("a.ivy", &doubling("module m0 = { relation r }", module, "instance top : m30"), "limit");
    let action = |this, that| format!("action a{this} = {{ call a{that}; call a{that} }}");
    refused("a.ivy", &doubling("relation r\naction a0 = { r := ~r }", action, "export a30"), "limit");
    let macros = |this, that| format!("macro m{this} = {{ instantiate m{that}; instantiate m{that} }}");
    refused(
        "a.ivy",
        &doubling("relation r\nmacro m0 = { r := ~r }", macros, "action a = { instantiate m30 }\nexport a"),
        "limit",
    );
    let define = |this, that| format!("define D{this} == D{that} + D{that};");
    refused("a.pyv", &format!("sort t\nimmutable constant c: t\naxiom distinct({}c)", "c, ".repeat(6_000)), "limit");
    refused(
        "a.ta",
        &doubling("skel a { parameters N; define D0 == N;", define, "assumptions (1) { D60 > 0; } }"),
        "limit",
    );
}

#[test]
fn definitions_that_double_are_not_expanded() {
    let definition = |this, that| format!("definition d{this}(x: t) = d{that}(x) & (r(x) | d{that}(x))");
    let text =
        doubling("sort t\nmutable relation r(t)\ndefinition d0(x: t) = r(x)", definition, "theorem d60(X) -> r(X)");
    Desk::with("a.pyv", &text).shell(&format!("{LIMITED} check a.pyv")).expect(0, "proved");
    Desk::with("a.pyv", text.replace("-> r(X)", "-> !r(X)"))
        .shell(&format!("{LIMITED} check a.pyv"))
        .expect(1, "refuted");
}

#[test]
fn cycles_are_errors() {
    refused("a.ivy", "module m = { instance a : m }\ninstance top : m", "a.ivy:2");
    refused("a.ivy", "action a = { call a }\nexport a", "recurs");
    refused("a.ivy", "relation r\ndefinition r = ~r\ninvariant r", "a.ivy:3");
    refused("a.pyv", "definition a = !b\ndefinition b = a\ntheorem a", "a.pyv:");
    let desk = Desk::with("a.ivy", "#lang ivy1.7\ninclude b");
    desk.write("b.ivy", "#lang ivy1.7\ninclude a");
    desk.shell(&format!("{LIMITED} check a.ivy")).expect(2, "include");
}

#[test]
fn includes_may_be_too_deep() {
    let desk = Desk::with("f200.ivy", "#lang ivy1.7\n");
    (0..200).for_each(|level| desk.write(&format!("f{level}.ivy"), format!("#lang ivy1.7\ninclude f{}", level + 1)));
    desk.shell(&format!("{LIMITED} check f0.ivy")).expect(2, "limit");
}

#[test]
fn a_scope_may_be_too_large() {
    let desk = Desk::with("a.pyv", LOCK);
    desk.shell(&format!("{LIMITED} check a.pyv --scope node=1000000")).expect(2, "limit of 63");
    desk.shell(&format!("{LIMITED} check a.pyv --scope node=63")).expect(1, "refuted");
}
