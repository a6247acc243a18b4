//! The program can neither change what the library's text says, nor hide its own code behind the library's trust.

use induct_tests::changed;

use crate::{check, proves, refuses};

#[test]
fn an_alias_does_not_reach_the_numerals_of_a_built_in_schema() {
    let text = "
type t
interpret t -> nat
alias 1 = 0
property X:t >= 0 proof { apply ind[t] }";
    proves(text, &[(">= 0", "= 0")]);
}

#[test]
fn nothing_captures_a_numeral_or_a_question_of_the_library() {
    let resized = "
include collections
type t
interpret t -> nat
CAPTURE
export action go(s:t) = { var x := list.empty; x := x.resize(s, true); assert x.end = s }";
    for capture in [
        "property exists X:t. X = 5 named 0  instance list : array(t, bool)",
        "module wrap(0) = { instance list : array(t, bool) }  instantiate wrap(5)",
    ] {
        proves(&changed(resized, "CAPTURE", capture), &[("x.end = s", "5 <= s")]);
    }
    let appended = "#lang ivy1.8
include collections
type t
interpret t -> bv[1]
relation yes(X:t) = true
instance list : array(t, bool)
alias _is_unbounded = yes
export action go(b:bool) = { if b { var x := list.create(1, true); x := x.append(true) }; assert b | ~b }";
    proves(appended, &[("b | ~b", "~b")]);
}

#[test]
fn code_that_is_added_to_a_trusted_object_of_the_library_is_refused_or_listed() {
    let warns = |text: &str| check(text).diagnostics.iter().any(|it| it.message.contains("the library trusts"));
    let monitor = "#lang ivy1.8
include collections
instance cell : witness(bool)
isolate guarded = { action set(b:bool) = { require b } }
object cell = { ... action poke(b:bool)  before poke { call guarded.set(b) } }
export cell.poke";
    refuses(monitor, 4, "no isolate proves this");
    assert!(!warns(&changed(monitor, "call guarded.set(b)", "")));
    let implementation = "#lang ivy1.8
include order
include collections
global { instance count : bounded_sequence_spec  interpret count.t -> nat  definition count.succ(A, B) = (B = A + 1) }
instance cell : witness(bool)
object cell = { ... implement count.next { y := x } }
export action go = { var y := count.next(0); assert y ~= 0 }";
    assert!(warns(implementation));
}

#[test]
fn an_action_given_to_a_module_cannot_call_it_while_it_is_set_up() {
    let text = "#lang ivy1.8
include collections
type t = {p,q}
action zero returns (r:t) = { r := table.get(p) }
instance table : map(t, t, zero)";
    let error = induct::parse(induct::Language::Ivy, text).unwrap_err().to_string();
    assert!(error.contains("before it has initialised `table.map`"), "{error}");
}

#[test]
fn an_ordered_map_has_finitely_many_keys() {
    let text = "
include order
include collections
object key = {
    type this
    alias t = this
    interpret t -> nat
    instance iter : order_iterator(this)
}
instance all : ordered_map(key, bool)
object part(n:key) = {
    instance own : ordered_map(key, bool)
    after init { call own.set(n, true) }
}
invariant part(N).own.contains(N)";
    proves(text, &[("call own.set(n, true)", "")]);
    refuses(&changed(text, "call own.set", "call all.set"), 13, "infinitely many keys");
}

#[test]
fn a_condition_can_neither_bound_the_sockets_nor_choose_a_witness() {
    let sockets = "
include tcp
type address = {a,b}
instance net : tcp_network(address, bool)
individual only : net.socket
relation busy(S:net.socket)
after init { require ~busy(S) }
invariant ~busy(only)";
    proves(sockets, &[("require ~busy(S)", "")]);
    refuses(&changed(sockets, "require ~busy(S)", "require S = only"), 7, "never to run out");
    refuses(
        &changed(sockets, "after init { require ~busy(S)", "export action go = { assume S = only"),
        7,
        "never to run out",
    );
    let witness = "#lang ivy1.6
type t = {p,q}
property exists Y:t. Y = p named w
init w = q";
    refuses(witness, 4, "is chosen by a property");
}
