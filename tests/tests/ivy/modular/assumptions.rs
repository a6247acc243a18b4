//! What is assumed without a proof must not be something that the program can make false.

use induct::{Language, Options, Verdict};
use induct_tests::changed;

use crate::{check, file, proves, refuses};

fn bounded(text: &str) -> Verdict {
    induct::parse(Language::Ivy, &file(text)).unwrap().bmc(2, &Options::new()).verdict
}

#[test]
fn the_librarys_native_code_calls_back_between_any_two_steps() {
    let timer = "
include timeout
instance timer : timeout_sec
individual late : bool
after init { late := false }
implement timer.timeout { late := false & late }
conjecture ~late
action idle = {}
export idle";
    for version in ["1.6", "1.7", "1.8"] {
        let text = format!("#lang ivy{version}{timer}");
        proves(&text, &[("false & late", "true")]);
        assert_eq!(bounded(&changed(&text, "false & late", "true")), Verdict::Refuted);
    }
    let seen = "
include udp
type address
type packet
instance net : udp_simple(address, packet)
object host = {
    individual heard : bool
    after init { heard := false }
    implement net.recv { heard := false & heard }
    invariant ~heard
}
isolate iso = host with net, net.impl
export net.send";
    proves(seen, &[("false & heard", "true")]);
}

#[test]
fn the_librarys_native_code_does_not_make_its_host_trusted() {
    let text = "#lang ivy1.6
include timeout
object host = {
    action timeout
    instantiate timeout_wrapper
    action go = { assert false }
}
object other = { conjecture true }
isolate iso = other
export host.go";
    refuses(text, 6, "no isolate proves this");
}

#[test]
fn a_trusted_isolate_vouches_only_for_its_own_code() {
    let text = "#lang ivy1.6
object given = { action idle = {} }
object beside = { action go = { ensures false } }
trusted isolate iso = given with beside
export beside.go";
    refuses(text, 3, "no isolate proves this");
}

#[test]
fn a_trusted_isolate_does_not_vouch_for_a_monitor_that_has_only_come_into_its_sight() {
    let given = "#lang ivy1.8
trusted isolate given = { var on : bool  after init { on := true }  invariant on  action tick = {} }
export given.tick
";
    let watcher = "isolate watcher = {
    var seen : bool
    after init { seen := true }
    after given.tick { seen := true | seen; ensure seen }
    invariant seen
}";
    let assigning = changed(watcher, "after given.tick {", "after given.tick { given.on := true;");
    for watcher in [assigning, format!("global {{ {watcher} }}")] {
        let text = format!("{given}{watcher}");
        proves(&text, &[("true | seen", "*")]);
        refuses(&changed(&text, "ensure", "assert"), 7, "no isolate proves this");
    }
}

#[test]
fn a_sort_with_a_hidden_infinite_interpretation_cannot_be_counted() {
    let text = "
finite type turn
isolate turns = { implementation { interpret turn -> {0..3} } }
isolate user = {
    relation few(X:turn)
    relation many(X:turn)
    axiom few(X) -> many(X)
    property count(X:turn. few(X)) <= count(X:turn. many(X))
}";
    proves(text, &[("<=", "<")]);
    refuses(&changed(text, "{0..3}", "int"), 8, "declared finite");
}

#[test]
fn the_environment_is_not_trusted_with_a_postcondition_or_a_loop_that_a_monitor_reaches() {
    let with = |callee: &str| {
        format!(
            "
isolate inner = {{ {callee} }}
action outer(y:bool)
before outer {{ call inner.take(y) }}
action other = {{ call inner.take(true) }}
export outer
export other"
        )
    };
    proves(&with("action take(y:bool) = { ensure y | ~y }  delegate take"), &[("y | ~y", "y")]);
    proves(&with("action take(y:bool)  before take { while false invariant y | ~y {} }"), &[("y | ~y", "y")]);
}

#[test]
fn values_of_two_variants_differ_although_their_shared_fields_agree() {
    let text = "#lang ivy1.8
class shape = { field visible : bool }
subclass circle of shape = { field round : bool }
subclass square of shape = { field sharp : bool }
export action go(c:circle, s:square) = { var x:shape := c; var y:shape := s; assert x ~= y }";
    proves(text, &[("x ~= y", "x.visible ~= y.visible")]);
}

#[test]
fn a_sort_with_no_room_for_its_values_is_refused() {
    refuses("\ntype e = {a}\nvariant u of e", 3, "cannot have variants");
    refuses("\ntype e\ninterpret e -> bv[1]\nvariant u of e", 4, "cannot have variants");
    refuses("\ntype e = {a, b}\ndestructor f(X:e) : bool", 3, "cannot have fields");
    refuses("\ntype t = struct { has(Y:t) : bool }", 2, "cannot be indexed by `t`");
    refuses("\ntype t\nvariant s of t = struct { has(Y:t) : bool }", 3, "cannot be indexed by `t`");
    let boxed = "
include collections
instance index : unbounded_sequence
type t
instance list : array(index, t)
destructor has(X:t, Y:list) : bool";
    refuses(boxed, 6, "cannot be indexed by `list`");
    let text = "
type key
type t = struct { has(Y:key) : bool, next : t }
export action go(x:t, k:key) = { x.has(k) := true; assert x.has(k) }";
    proves(text, &[(":= true", ":= false")]);
}

#[test]
fn a_witness_does_not_prove_that_there_is_one() {
    let invariant = "
type t
relation p(X:t)
after init { p(X) := true }
invariant exists X. p(X) named w
export action clear = { p(X) := p(X) }";
    assert_eq!(bounded(invariant), Verdict::Proved);
    assert_eq!(bounded(&changed(invariant, ":= p(X)", ":= false")), Verdict::Refuted);
    let property = "\ntype t\nrelation p(X:t)\nproperty exists X:t. p(X) named w\ninvariant exists X. p(X)";
    assert_eq!(bounded(property), Verdict::Refuted);
}

#[test]
fn an_axiom_cannot_choose_a_witness() {
    let text = "\ntype t = {a, b}\nindividual d : t\nproperty exists Y:t. Y ~= d named w\naxiom w = d";
    refuses(text, 5, "`w` is chosen by a property");
}

#[test]
fn what_is_given_of_every_state_cannot_be_assigned() {
    refuses("\nindividual x : bool\naxiom [s] { property x }\naction a = { x := false }", 3, "an action assigns `x`");
    refuses("\ntype t\nvariant u of t\naction a = { (X:t *> Y:u) := true }", 4, "tells the variants apart");
    let order = "
include collections
type t
relation earlier(X:t, Y:t)
definition (X:t < Y:t) = earlier(X, Y)
instance list : array(t, bool)
action unsort = { earlier(X, Y) := false }";
    refuses(order, 7, "of which a trusted property speaks");
    let report = check("\nindividual x : bool\ntrusted isolate t = { property x }\nexport action a = { x := false }");
    assert!(report.diagnostics.iter().any(|it| it.render(false).contains("of which a trusted property speaks")));
}

#[test]
fn a_property_that_rests_on_an_axiom_about_state_is_not_used_in_the_middle_of_a_step() {
    let text = "#lang ivy1.6
object a = {
    individual p : bool
    object impl = { axiom p }
    object spec = { property [holds] p }
    action go = { p := false; call c.relay; p := true }
}
object c = { action relay = { call b.copy } }
object b = {
    individual flag : bool
    after init { flag := true }
    action copy = { flag := a.p }
    conjecture flag
}
isolate ia = a
isolate ib = b with a
isolate ic = c
export a.go";
    refuses(text, 4, "this axiom is about state");
}

#[test]
fn claims_that_nothing_reaches_are_pointed_out() {
    let unexported = "#lang ivy1.6
macro fail = { assert false }
object a = { action go = { instantiate fail }  conjecture true }
isolate iso = a";
    let report = check(unexported);
    assert!(report.diagnostics.iter().any(|it| it.render(false).contains("never calls `a.go`")));
    assert!(report.trusted.iter().any(|it| it.line == 2));
    assert_eq!(check(&format!("{unexported}\nexport a.go")).verdict, Verdict::Refuted);
}

#[test]
fn old_of_an_objects_parameter_is_its_value_at_the_call() {
    let text = "\ntype t\nobject o(x:t) = { export action go(y:t) = { var was := x; x := y; assert old x = was } }";
    proves(text, &[("old x = was", "old x = y")]);
}

#[test]
fn an_axiom_about_state_is_not_used_in_the_middle_of_a_step_even_unseen() {
    let text = "#lang ivy1.6
object a = {
    individual p : bool
    object impl = { axiom p }
    action go = { p := false; call b.put(false); p := true }
}
object b = {
    action put(x:bool)
    object spec = { before put { assert x } }
    object impl = { individual flag : bool  after init { flag := true }  implement put { flag := x }  conjecture flag }
}
isolate ia = a with b
isolate ib = b
export a.go";
    refuses(text, 4, "this axiom is about state");
    let instances = "#lang ivy1.6
type t
relation r(X:t)
axiom r(X) -> r(Y)
object p(self:t) = { after init { if ~r(self) { r(self) := true }; assert false } }";
    refuses(instances, 5, "assigns a symbol of an axiom");
}

#[test]
fn a_range_or_a_sort_of_the_library_has_no_variants() {
    refuses("\ntype t = {0..max}\nvariant u of t", 3, "cannot have variants");
    refuses("\ninclude order\ninstance t : iterable\nvariant u of t", 4, "cannot have variants");
    refuses("\ninclude collections\ntype t\ninstance p : path(t, bool)\nvariant u of p", 5, "cannot have variants");
}

#[test]
fn a_witness_names_the_first_variable_and_no_other() {
    refuses("\ntype t = {a, b}\nproperty exists Y:t, Z:t. Z = a named w", 3, "`Y` is not used");
    let text = "\ntype t = {a, b}\nproperty exists Y:t, Z:t. Y = a & Z = b named w\nproperty w = a";
    proves(text, &[("property w = a", "property w = b")]);
}

#[test]
fn a_precondition_that_only_a_timer_could_meet_is_listed_as_trusted() {
    let text = "
include timeout
instance timer : timeout_sec
individual ready : bool
after init { ready := false }
implement timer.timeout { require ready }
invariant ~ready";
    let report = check(text);
    assert!(report.trusted.iter().any(|it| it.line == 6));
    assert!(report.diagnostics.iter().any(|it| it.render(false).contains("this is not proved")));
}

#[test]
fn the_program_cannot_make_the_librarys_promises_false() {
    refuses("\ntype t\ninstance rank : total_order(t)\ndefinition rank.le(X, Y) = false", 4, "cannot be defined");
    let monitor = "\ninclude order\ninstance index : iterable\nbefore index.next { x := index.max }";
    refuses(monitor, 4, "a monitor cannot assign `x`");
    let early = "
include collections
type key
individual some_key : key
individual nothing : bool
after init { call table.lemma(some_key) }
instance table : map(key, bool, nothing)";
    refuses(early, 6, "before it has initialised");
    let chosen = "
include order
instance n : iterable
axiom [choose] { type t  function p(X:t) : bool  fresh individual c : t  property exists X. p(X)  property p(c) }
property n.succ(A, B) proof { instantiate choose with t = bool, p(Y) = Y, c = n.succ(A, B) }";
    refuses(chosen, 5, "is not fresh");
}

#[test]
fn a_monitor_may_watch_the_library_but_not_come_between_its_conditions() {
    let map = "
include collections
instance m : map(bool, bool, false)
var reads : bool
before m.get { reads := true }
export action go(b:bool) = { call m.set_(true, b); var v := m.get(true); assert v = b }";
    proves(map, &[("v = b", "v")]);
    refuses(&changed(map, "reads := true", "y := true"), 5, "a monitor cannot assign `y`");
    refuses(&changed(map, "reads := true", "call m.set_(true, true)"), 5, "a monitor cannot assign");
    let packet = "\ninclude udp\ntype address\nbefore net.recv { v := true }\ninstance net : udp_simple(address, bool)";
    refuses(packet, 4, "a monitor cannot assign `v`");
}

#[test]
fn a_finite_sort_or_one_in_a_parameterised_container_may_lack_room_too() {
    refuses("\nfinite type t\ntype n\ndestructor f(X:t) : n", 4, "`t` is finite");
    refuses("\nfinite type t\nvariant u of t", 3, "`t` is finite");
    let boxed = "
include collections
instance index : unbounded_sequence
type t
type host
instance list(H:host) : array(index, t)
destructor has(X:t, Y:list) : bool";
    refuses(boxed, 7, "cannot be indexed by `list`");
}

#[test]
fn a_monitor_of_an_export_proves_the_preconditions_of_a_nested_isolate() {
    let text = "
isolate inner = { action take(x:bool) = { require x } }
export action outer = {}
before outer { call inner.take(true) }";
    proves(text, &[("take(true)", "take(false)")]);
}

#[test]
fn the_program_cannot_capture_a_name_in_the_librarys_text() {
    let array = "\ninclude collections\ntype index\ninstance list : array(index, bool)\n";
    refuses(&format!("{array}function list.spec.end(A:list) : index"), 5, "would hide the library's `end`");
    refuses(&format!("{array}relation _is_unbounded(X:index) = true"), 5, "would hide the library's `_is_unbounded`");
}

#[test]
fn an_action_that_the_library_specifies_cannot_be_mixed_into_another() {
    let text = "
include collections
instance m : partial_function(bool, bool)
action both(x:bool) returns (x:bool)
mixin m.get before both";
    refuses(text, 5, "cannot be mixed into `both`");
    let into_library = "#lang ivy1.8
include collections
include numbers
instance m : partial_function(uint[8], bool)
mixin uint[8].is_max before m.get";
    refuses(into_library, 5, "cannot be mixed into `m.get`");
}

#[test]
fn a_monitor_cannot_disturb_a_call_that_the_library_makes() {
    let text = "#lang ivy1.8
include network
instance net : tcp.net(bool)
instance sock : net.socket
var counted : bool
after index.next { counted := true }
export action put(dst:tcp.endpoint, m:bool, n:bool) = { call sock.send(dst, m); call sock.send(dst, n); assert counted }";
    proves(text, &[("assert counted", "assert m = n")]);
    refuses(&changed(text, "counted := true", "y := x"), 6, "a monitor cannot assign `y`");
}

#[test]
fn each_call_for_which_only_the_library_answers_is_listed() {
    let text = "
include udp
instance net : udp_simple(bool, bool)
instance other : udp_simple(bool, bool)
object net = { ... before recv { call other.recv(true, true) } }
object net = { ... before recv { call other.recv(true, false) } }
export net.send";
    let report = check(text);
    for line in [5, 6] {
        assert!(report.trusted.iter().any(|it| it.line == line), "{report}");
    }
}

#[test]
fn what_the_library_is_given_cannot_be_defined_against_it() {
    let order = "#lang ivy1.5
include collections
type t
definition (X:t <= Y:t) = false
instance list : array(t, bool)";
    refuses(order, 4, "the library speaks of this `<=`");
    let circle = "
include collections
object list = {
    type this
    function end(A:this) : key
    function value(A:this, I:key) : bool
    definition value(A, I) = ~part.value(kept(I), I)
}
type key
function kept(I:key) : part
instance part : segment(key, bool, list)
export action cut(x:list, e:key) = { var y := part.make(x, 0, e) }";
    refuses(circle, 7, "cannot be defined from `part.value`");
}

#[test]
fn no_index_of_a_segment_may_hold_that_segment() {
    let text = "
include collections
instance part : segment(key, bool, list)
type inner
type key = struct { held : inner }
object list = {
    type this
    destructor value(A:this, I:key) : bool
    function end(A:this) : key
}
definition (X:key < Y:key) = true
export action cut(x:list, k:key) = { var y := part.make(x, k, k); assert part.value(y, k) = x.value(k) }";
    proves(text, &[("= x.value(k)", "~= x.value(k)")]);
    refuses(&changed(text, "held : inner", "held : part"), 3, "which may hold a `part`");
}

#[test]
fn what_is_added_to_a_library_isolate_cannot_assume_an_axiom_about_state_in_mid_step() {
    let text = "#lang ivy1.6
include order
individual calm : bool
after init { calm := true }
axiom calm
instance place : unbounded_sequence
ADDED
action turn(n:place.t) = { if 0 < n { n := place.prev(n); n := place.next(n) } }
conjecture calm
export turn";
    check(&changed(text, "ADDED", "")).assert_proved();
    let added = "object place = { ... object impl = { ...
        individual ok : bool
        after init { ok := true }
        after prev { calm := * }
        after next { ok := calm; calm := true }
        conjecture ok
    } }";
    refuses(&changed(text, "ADDED", added), 5, "this axiom is about state");
}

#[test]
fn nothing_that_is_assumed_may_bound_the_librarys_sockets() {
    let network = "\ninclude tcp\ntype host\ninstance net : tcp_network(host, bool)\n";
    refuses(&format!("{network}axiom X:net.socket = Y"), 5, "never to run out");
    refuses(&format!("{network}trusted isolate few = {{ property X:net.socket = Y }}"), 5, "never to run out");
    refuses(
        &format!(
            "{network}relation same(X:net.socket, Y:net.socket) = (X = Y)\nrelation one = forall X, Y. same(X, Y)\naxiom one"
        ),
        7,
        "never to run out",
    );
}

#[test]
fn an_ordered_map_needs_an_iterator_of_the_library() {
    let text = "
include collections
object key = {
    type this
    alias t = this
    object iter = {
        type t = struct { is_end : bool, val : key }
        relation done(V:key, P:t)
        relation ahead(V:key, P:t)
        relation between(L:t, V:key, H:t)
    }
}
instance m : ordered_map(key, bool)
export action go(i:key.iter.t) = { require ~i.is_end; var j := m.next(i) }";
    refuses(text, 13, "only with an iterator of the library");
    refuses(
        &changed(&changed(text, "object iter", "object pos"), "    }\n}", "    } alias iter = pos\n}"),
        13,
        "iterator",
    );
}

#[test]
fn a_hash_relation_needs_the_librarys_vector() {
    let text = "
include hash
type key
module vector(item) = {
    type this
    type place
    function end(A:this) : place = 0
    function value(A:this, I:place) : item
}
autoinstance vector[item] : vector(item)
instance table : hash_rel(key, key)";
    refuses(text, 11, "only with a vector of the library");
}

#[test]
fn the_programs_names_do_not_capture_those_in_the_librarys_text() {
    let network = "#lang ivy1.8
include network
include numbers
type message
object app = {
    instance index : unsigned_bit_vector(1)
    instance net : tcp.net(message)
    instance sock : net.socket
    action go(x:message, y:message) = {
        sock.send(sock.id, x); sock.send(sock.id, x); sock.send(sock.id, y);
        assert x = x
    }
}
export app.go";
    proves(network, &[("x = x", "x = y")]);
    let array = "
include collections
instance slot : unbounded_sequence
instance list : array(slot, bool)
function nothing(A:list) : slot = 0
object list = { ... object spec = { ... alias end = nothing } }
export action go = { var a := list.append(list.empty, true); assert 0 < list.end(a) }";
    proves(array, &[("0 < list.end(a)", "false")]);
}

#[test]
fn the_library_instantiates_its_own_modules() {
    let text = "
include collections
module array_impl = { object impl = { } }
instance slot : unbounded_sequence
instance list : array(slot, bool)
interpret list -> bv[1]";
    refuses(text, 6, "already interpreted");
}

#[test]
fn a_socket_cannot_be_given_fields_or_variants() {
    let network = "\ninclude tcp\ntype address\ntype packet\ninstance net : tcp_network(address, packet)\n";
    refuses(&format!("{network}destructor secure(S:net.socket) : bool"), 6, "cannot have fields");
    refuses(&format!("{network}variant secure of net.socket"), 6, "cannot have variants");
}

#[test]
fn a_monitor_cannot_make_one_of_a_parameter_and_a_result() {
    let text = "
action copy(given:bool) returns (made:bool)
before copy(x:bool) returns (y:bool) { require x }
implement copy { made := given; assert made }
export copy";
    proves(text, &[("made := given;", "")]);
    refuses(&changed(text, "(y:bool)", "(x:bool)"), 3, "both a parameter and a result");
}

#[test]
fn the_order_of_an_index_cannot_be_defined_from_its_array() {
    let text = "
include collections
type index = {low, high}
instance list : array(index, bool)
definition (X:index < Y:index) = forall A. list.end(A) ~= Y";
    refuses(text, 5, "cannot be defined from `list.end`");
}

#[test]
fn until_1_5_the_library_asks_for_the_order_that_it_promises() {
    let text = "#lang ivy1.5
include collections
type index
instance list : array(index, bool)
action go(s:index) = { local a:list.t { if 0 <= s { a := list.create(s, true); assert 0 <= s } } }
export go";
    proves(text, &[("if 0 <= s", "if s >= 0")]);
}

#[test]
fn what_the_library_is_given_cannot_be_assigned() {
    let text = "
include collections
type index
object list = {
    type this
    function end(A:this) : index
    function value(A:this, I:index) : bool
}
instance part : segment(index, bool, list)
export action cut(x:list, e:index) = { list.value(x, I) := true; var y := part.make(x, 0, e) }";
    refuses(text, 10, "cannot be assigned");
}
