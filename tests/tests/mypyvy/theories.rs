//! The built-in theories of both languages, against concrete instances; and theories that a file declares.

use induct::{Language, Model, Observed, Options};
use itertools::Itertools;

use crate::{load, proves, refuses, tells_apart};

fn ivy(text: &str) -> Model {
    induct::parse(Language::Ivy, &format!("#lang ivy1.7\n{text}")).unwrap()
}

fn state(model: &Model, sizes: &[(&str, usize)], relation: &str, tuples: &[Vec<i64>]) -> Observed {
    let mut state = model.observe(sizes).unwrap();
    for tuple in tuples {
        state.insert(relation, tuple).unwrap();
    }
    state
}

fn tuples(size: usize, arity: usize) -> impl Iterator<Item = Vec<i64>> + Clone {
    (0..arity).map(|_| 0..size as i64).multi_cartesian_product()
}

/// The last word of each name, since one language writes `le_total` and the other `order.total`.
fn violations(state: &Observed) -> Vec<String> {
    state.violations().unwrap().iter().map(|name| name.rsplit(['.', '_']).next().unwrap().to_owned()).collect()
}

/// Of all the relations on `size` elements, those that break nothing.
fn instances(model: &Model, sizes: &[(&str, usize)], relation: &str, size: usize) -> Vec<Vec<Vec<i64>>> {
    tuples(size, 2).powerset().filter(|rows| violations(&state(model, sizes, relation, rows)).is_empty()).collect()
}

#[test]
fn the_total_orders_are_the_permutations() {
    let pyv = load("sort t include total_order(le, t)");
    for (model, le) in [(pyv, "le"), (ivy("type t instance o : total_order(t)"), "o.le")] {
        let ranked = |rank: Vec<i64>| tuples(3, 2).filter(|it| rank[it[0] as usize] <= rank[it[1] as usize]).collect();
        let orders: Vec<Vec<_>> = (0..3).permutations(3).map(ranked).sorted().collect();
        assert_eq!(instances(&model, &[("t", 3)], le, 3).into_iter().sorted().collect_vec(), orders);
    }
}

fn rings() -> [(Model, [&'static str; 3]); 2] {
    [
        (load("sort t include ring(btw, t)"), ["btw", "btw_next", "btw_arc"]),
        (ivy("type t instance r : ring(t)"), ["r.btw", "r.next", "r.arc"]),
    ]
}

fn clockwise(size: usize) -> Vec<Vec<i64>> {
    let distance = |from: i64, to: i64| (to - from).rem_euclid(size as i64);
    tuples(size, 3).filter(|it| it[0] != it[1] && distance(it[0], it[1]) < distance(it[0], it[2])).collect()
}

#[test]
fn every_ring_is_one_and_no_single_change_to_it_is() {
    for ((model, [btw, ..]), size) in rings().iter().cartesian_product(1..=4) {
        let ring = clockwise(size);
        assert!(violations(&state(model, &[("t", size)], btw, &ring)).is_empty());
        for flipped in tuples(size, 3) {
            let rows = tuples(size, 3).filter(|row| ring.contains(row) != (*row == flipped)).collect_vec();
            assert!(!violations(&state(model, &[("t", size)], btw, &rows)).is_empty(), "{flipped:?}");
        }
    }
}

#[test]
fn each_axiom_of_a_ring_is_needed() {
    let turn = |row: Vec<i64>| if row.contains(&1) { row } else { vec![row[0], row[2], row[1]] };
    let with_one_triple_turned = clockwise(4).into_iter().map(turn).collect();
    let both_ways = (0..3).permutations(3).collect();
    let cases = [
        (3, Vec::new(), "total"),
        (3, both_ways, "asymmetric"),
        (3, vec![vec![0, 1, 2], vec![1, 0, 2], vec![2, 0, 1]], "rotates"),
        (4, with_one_triple_turned, "transitive"),
    ];
    for ((model, [btw, ..]), (size, rows, axiom)) in rings().iter().cartesian_product(&cases) {
        assert!(violations(&state(model, &[("t", *size)], btw, rows)).contains(&axiom.to_string()), "{axiom}");
    }
}

#[test]
fn next_and_arc_go_round_the_ring() {
    for (model, [btw, next, arc]) in rings() {
        let ring = state(&model, &[("t", 4)], btw, &clockwise(4));
        let round = format!("{next}(A, B) & {next}(B, C) & {next}(C, D)");
        for (formula, truth) in [
            (format!("exists B. {next}(A, B)"), true),
            (format!("{round} -> {next}(D, A) & {btw}(A, B, C) & {arc}(D, A, C) & ~{arc}(A, D, C)"), true),
            (format!("{arc}(A, B, A) <-> A ~= B"), true),
            (format!("exists A, B. {next}(A, B) & {next}(B, A)"), false),
            (format!("exists A, B. {arc}(A, B, B)"), false),
        ] {
            assert_eq!(ring.holds(&formula).unwrap(), truth, "{formula}");
        }
    }
}

#[test]
fn quorums_meet() {
    let pyv = load("sort n sort q include quorums(member, n, q)");
    for (model, member) in [(pyv, "member"), (ivy("type n type q instance m : quorums(n, q)"), "m.member")] {
        let of = |quorums: &[&[i64]]| {
            let rows = (0..).zip(quorums).flat_map(|(quorum, nodes)| nodes.iter().map(move |node| vec![*node, quorum]));
            violations(&state(&model, &[("n", 4), ("q", quorums.len())], member, &rows.collect_vec()))
        };
        assert!(of(&[&[0, 1], &[1, 2], &[0, 2]]).is_empty());
        assert_eq!(of(&[&[0, 1], &[1, 2], &[2, 3]]), ["intersect"]);
        assert_eq!(of(&[&[]]), ["intersect"]);
    }
}

#[test]
fn a_partial_function_has_at_most_one_value() {
    let pyv = (load("sort t include partial_function(f, t, t)"), "f", "f_dom");
    for (model, map, dom) in [pyv, (ivy("type t instance f : partial_map(t, t)"), "f.map", "f.dom")] {
        let functions = instances(&model, &[("t", 2)], map, 2);
        assert!(functions.len() == 9 && functions.iter().all(|rows| rows.iter().map(|row| row[0]).all_unique()));
        let partial = state(&model, &[("t", 2)], map, &[vec![0, 1]]);
        assert!(partial.holds(&format!("{map}(A, B) -> {dom}(A) & ~{dom}(B)")).unwrap());
    }
}

#[test]
fn set_and_clear_change_one_key() {
    let declarations = "sort t include partial_function(f, t, t) mutable constant k: t";
    let pairs = [
        ("f_set(k, V) -> (f'(k, W) <-> W = V)", "f_set(k, V) -> new(f(k, V))"),
        ("f_set(k, V) & J != k -> (f'(J, W) <-> f(J, W))", "f_set(k, V) & f(k, W) -> f'(k, W)"),
        ("f_clear(k) -> (f'(J, W) <-> f(J, W) & J != k)", "f_clear(k) -> !f'(J, W)"),
    ];
    tells_apart(declarations, &Options::new(), &pairs);
    let text = "#lang ivy1.7
        type t
        instance f : partial_map(t, t)
        export action put(k:t, v:t) = { call f.set(k, v); assert f.map(k, W) <-> W = v }
        export action drop(k:t, j:t) = { assume f.dom(j) & j ~= k; call f.clear(k); assert ~f.dom(k) & f.dom(j) }
    ";
    induct_tests::proves(Language::Ivy, text, &[("f.set(k, v)", "f.set(v, k)"), (" & j ~= k", "")]);
}

#[test]
fn staying_a_function_is_proved_and_not_assumed() {
    let text = "
        sort t
        include partial_function(f, t, t)
        init !f(X, Y)
        transition put(k: t, v: t) modifies f  f_set(k, v)
    ";
    proves(text, &[("f_set(k, v)", "new(f(k, v))"), ("!f(X, Y)", "true")]);
}

#[test]
fn the_slots_of_a_channel_are_ordered() {
    let pyv = load("sort n sort s include fifo(chan, n, s)");
    for (model, le) in [(&pyv, "chan_le"), (&ivy("type n type s instance c : fifo(n, s)"), "c.order.le")] {
        assert_eq!(instances(model, &[("s", 2)], le, 2).len(), 2);
    }
    let mut channel = state(&pyv, &[("s", 4)], "chan_le", &tuples(4, 2).filter(|it| it[0] <= it[1]).collect_vec());
    channel.insert("chan", &[0, 0, 1]).unwrap().insert("chan", &[0, 0, 2]).unwrap();
    assert!(channel.holds("chan_head(A, B, S) <-> count(T. chan_le(T, S)) = 2").unwrap());
    assert!(channel.holds("chan_free(A, B, S) <-> count(T. chan_le(T, S)) = 4").unwrap());
}

#[test]
fn a_channel_delivers_in_order_what_was_sent() {
    let text = "
        sort node
        sort slot
        include fifo(chan, node, slot)
        transition send(a: node, b: node, s: slot) modifies chan  chan_send(a, b, s)
        transition shout(a: node, s: slot) modifies chan  chan_broadcast(a, s)
        transition get(a: node, b: node, s: slot) modifies chan  chan_receive(a, b, s)
        sat trace (a: node, b: node, s: slot, t: slot) { send(a, b, s) send(a, b, t) get(a, b, s) get(a, b, t) }
        unsat trace (a: node, b: node, s: slot, t: slot) { send(a, b, s) send(a, b, t) get(a, b, t) }
        sat trace (a: node, b: node, s: slot) { shout(a, s) get(a, b, s) }
        unsat trace (a: node, b: node, s: slot) { shout(a, s) assert a != b & !chan(a, b, s) }
        unsat trace (a: node) { shout(a, *) get(a, a, *) }
        unsat trace { send get get }
    ";
    load(text).traces(&Options::new()).assert_proved();
    let text = "#lang ivy1.7
        type node
        type slot
        instance c : fifo(node, slot)
        export action relay(a:node, b:node) = {
            var first := c.send(a, b);
            var second := c.send(a, b);
            var got := c.receive(a, b);
            assert got = first;
            got := c.receive(a, b);
            assert got = second
        }
        invariant ~c.holds(A, B, S)
    ";
    induct_tests::proves(Language::Ivy, text, &[("got = first", "got = second")]);
}

#[test]
fn no_name_in_the_file_takes_the_place_of_a_variable_in_a_theory() {
    let declarations = "sort t = {X, Y, Z, other} include total_order(le, t)";
    tells_apart(declarations, &Options::new(), &[("le(other, other)", "le(X, other)")]);
    refuses("sort t immutable constant X: t\ninclude total_order(le, t)", 2, "would hide");
}

#[test]
fn a_file_may_declare_a_theory_and_include_it_twice() {
    let text = "
        theory counter(n, step) {
          mutable constant n: int
          init n = 0
          transition n_up() modifies n  new(n) = n + step
          invariant [n_grows] n >= 0
        }
        immutable constant stride: int
        axiom stride > 0
        include counter(slow, 1)
        include counter(fast, stride)
        theorem slow + fast >= 0 using slow_grows, fast_grows
    ";
    proves(text, &[("stride > 0", "true")]);
}

#[test]
fn mistakes() {
    for (text, cause) in [
        ("include rings(btw, t)", "unknown theory"),
        ("include ring(btw)", "included as `ring(btw, node)`"),
        ("include ring(btw, u)", "unknown sort `u`"),
        ("include ring(btw, t) include ring(btw, t)", "declared twice"),
        ("theory total_order(le, elem) { }", "already a theory"),
        ("theory pair(a, a) { }", "bound twice"),
        ("theory endless() { include endless() } include endless()", "limit"),
        ("theory open() { sort u", "expected `}`"),
    ] {
        refuses(&format!("sort t\n{text}"), 2, cause);
    }
}
