//! The files and theories that are built into the binary.

use crate::proves;

#[test]
fn a_sequence_is_a_total_order_with_no_arithmetic() {
    proves(
        "
        include order
        instance time : unbounded_sequence
        action step(t:time) = {
            var u := t.next;
            assert t < u & 0 < u & ~(t < M & M < u);
            assert u.prev = t
        }
        export step",
        &[("u.prev = t", "t.prev < t"), ("u.prev = t", "u = t + 1")],
    );
}

#[test]
fn a_sequence_has_no_least_element_until_1_6() {
    proves(
        "#lang ivy1.7\ninclude order\ninstance time : unbounded_sequence\n\
         object user = { property 0 <= T:time.t }\nisolate iso_user = user with time",
        &[("1.7", "1.6")],
    );
}

#[test]
fn a_bounded_sequence_has_no_next_after_its_last() {
    proves(
        "
        include order
        instance slot : bounded_sequence(bv[2])
        action step(s:slot) = { if ~s.is_max { assert s < s.next } }
        export step",
        &[("~s.is_max", "true")],
    );
}

#[test]
fn arrays_check_their_bounds() {
    proves(
        "
        include collections
        type item
        instance index : unbounded_sequence
        instance list : array(index, item)
        action go(x:item, y:item) = {
            var l := list.empty.append(x);
            assert l.get(0) = x;
            l := l.set(0, y);
            assert l.value(0) = y
        }
        export go",
        &[("list.empty.append(x)", "list.empty"), ("l.value(0) = y", "l.value(0) = x")],
    );
}

#[test]
fn a_vector_is_instantiated_where_it_is_named() {
    proves(
        "
        include collections
        type item
        action go(v:vector[item], x:item) = { var w := v.append(x); assert w.value(v.end) = x }
        export go",
        &[("w.value(v.end)", "w.value(w.end)")],
    );
}

#[test]
fn a_partial_function_remembers() {
    proves(
        "
        include collections
        type key
        type item
        instance table : partial_function(key, item)
        action go(k:key, x:item) = { call table.remap(k, x); assert table.present(k) & table.get(k) = x }
        export go",
        &[("table.remap(k, x)", "table.remove(k)")],
    );
}

#[test]
fn the_network_delivers_only_what_was_sent() {
    proves(
        "
        include udp
        type host
        type packet = {good, bad}
        instance net : udp_simple(host, packet)
        isolate app = {
            action speak(a:host, b:host) = { call net.send(a, b, good) }
            implement net.recv { assert v = good }
            invariant ~net.spec.sent(bad, H)
        } with net
        export app.speak",
        &[("b, good", "b, bad"), ("invariant ~net.spec.sent(bad, H)", "")],
    );
}

#[test]
fn natural_deduction() {
    proves(
        "
        include deduction
        relation a, b
        property a & b -> a proof { apply introImp; apply elimAndL with q = b }",
        &[("a & b -> a", "a | b -> a")],
    );
}

#[test]
fn theories_need_no_include() {
    proves(
        "
        type node
        type quorum
        instance rank : total_order(node)
        instance circle : ring(node)
        instance votes : quorums(node, quorum)
        instance boss : partial_map(node, node)
        export boss.set
        property ~rank.le(X, Y) -> rank.le(Y, X)
        property ~circle.btw(X, Y, Y)
        property exists N. votes.member(N, Q)",
        &[("~rank.le(X, Y) ->", "rank.le(X, Y) ->"), ("btw(X, Y, Y)", "btw(X, Y, Z)"), ("exists N", "forall N")],
    );
}

#[test]
fn a_fifo_delivers_the_oldest_message() {
    proves(
        "
        type node
        type slot
        instance wire : fifo(node, slot)
        action go(a:node, b:node) = {
            var older := wire.send(a, b);
            var newer := wire.send(a, b);
            assert wire.receive(a, b) ~= newer
        }
        export go",
        &[("~= newer", "~= older")],
    );
}
