// Counterexamples that explain themselves, and lanes. With SCREENSHOTS set to a directory, each view is saved there.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { directory, induct, visit } from "./support.mjs";

const LAMPORT = "specs/broken/lamport_mutex_unordered.pyv";
const PAXOS = "tests/fixtures/paxos.pyv";

/** Runs a command with `--html`, and hands its page to `look`. */
async function withPage(name, status, args, look) {
  const report = join(directory, `${name}.html`);
  const run = spawnSync(induct, [...args, "--no-cache", "--timeout", "300", "--html", report], { encoding: "utf8" });
  assert.equal(run.status, status, run.stdout + run.stderr);
  const { page, faults } = await visit(pathToFileURL(report).href);
  if (process.env.SCREENSHOTS) {
    await page.locator("article:has(.sides), .inferred").first().screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  }
  await look(page);
  assert.deepEqual(faults, []);
}

const texts = (locator) => locator.allTextContents();

test("Lamport's CTI shows the facts that matter, the rest on a click, and the disjuncts that fail", () =>
  withPage("lamport-cti", 1, ["check", LAMPORT, "--only", "exchange"], async (page) => {
    const before = page.locator(".sides section").first().locator(".fact");
    const few = await before.count();
    assert.ok((await page.locator(".fact.denied").count()) > 0);
    await page.getByRole("button", { name: "All facts" }).click();
    assert.ok(2 * few < (await before.count()));
    assert.ok((await texts(page.locator(".fact.idle"))).some((fact) => fact.startsWith("clock(")));
    await page.getByRole("button", { name: "Only the facts that matter" }).click();
    assert.equal(await before.count(), few);
    assert.equal((await texts(page.locator(".causes li"))).filter((cause) => /^disjunct \d of 3 is false/.test(cause)).length, 3);
  }));

test("Chord's CTI quotes its action", () =>
  withPage("chord-cti", 1, ["check", "specs/broken/chord_fail_unguarded.pyv", "--only", "one_successor"], async (page) => {
    await page.locator(".path summary").click();
    assert.match(await page.locator(".path pre").innerText(), /^\d+transition fail/);
    assert.equal(await page.locator(".lanes").count(), 0);
  }));

test("the lines that an Ivy action took are marked", () =>
  withPage("election-cti", 1, ["check", "specs/broken/leader_election_shared_ids.ivy", "--only", "one_leader"], async (page) => {
    assert.match(await page.locator(".path .passed").innerText(), /if i = id_of\(n\).*the branch is taken/);
  }));

test("bmc draws Lamport's messages between two lanes, and a click shows a step", () =>
  withPage("lamport-lanes", 1, ["bmc", LAMPORT, "--depth", "4", "--only", "later_request"], async (page) => {
    assert.deepEqual(await texts(page.locator(".lane")), ["proc0", "proc1"]);
    assert.deepEqual((await texts(page.locator(".arrow"))).sort(), ["acknowledgement", "request"]);
    assert.match(await page.locator(".call").innerText(), /ReceiveAck/);
    await page.locator(".event").first().click();
    assert.match(await page.locator(".call").innerText(), /▸ Request/);
    await page.getByRole("button", { name: "slot", exact: true }).click();
    assert.deepEqual(await texts(page.locator(".lane")), ["slot0", "slot1"]);
  }));

test("trace draws a round of Paxos, whose messages are never taken away", () =>
  withPage("paxos-lanes", 0, ["trace", PAXOS], async (page) => {
    assert.deepEqual(await texts(page.locator(".lane")), ["node0", "no node", "node1"]);
    const labels = await texts(page.locator(".arrow"));
    assert.deepEqual(labels, ["prepared", "promised", "proposed", "voted"].flatMap((label) => [label, label]));
  }));

test("simulate draws how Paxos goes wrong if a proposer ignores the votes", () => {
  const file = join(directory, "deaf.pyv");
  writeFileSync(file, readFileSync(PAXOS, "utf8").replace("(forall R, V. !reports(q, r, R, V))", "prepared(r)"));
  return withPage("paxos-bug", 1, ["simulate", file, "--scope", "node=2,round=2,value=2,quorum=1", "--runs", "300"], async (page) => {
    assert.match(await page.locator("article h2").first().innerText(), /300 random runs, with seed 0/);
    assert.equal((await texts(page.locator(".event"))).filter((step) => step.includes(". decide(")).length, 2);
  });
});

test("bmc draws a run of Chord", () =>
  withPage("chord-lanes", 1, ["bmc", "specs/chord_first_guess.pyv", "--depth", "6", "--only", "p_inverts_s1"], async (page) => {
    assert.ok((await page.locator(".event").count()) > 1);
  }));

test("a TLA+ module has a lane for each value of a parameter, and a member of a set is a message", () => {
  const file = join(directory, "Relay.tla");
  const lines = [
    "---- MODULE Relay ----",
    "VARIABLES inbox, seen",
    'Node == {"east", "west"}',
    'Send(n) == \\E to \\in Node \\ {n} : inbox\' = [inbox EXCEPT ![to] = @ \\cup {[from |-> n]}] /\\ UNCHANGED seen',
    "Take(n) == \\E m \\in inbox[n] : inbox' = [inbox EXCEPT ![n] = @ \\ {m}] /\\ seen' = [seen EXCEPT ![n] = TRUE]",
    "Init == inbox = [n \\in Node |-> {}] /\\ seen = [n \\in Node |-> FALSE]",
    "Spec == Init /\\ [][\\E n \\in Node : Send(n) \\/ Take(n)]_<<inbox, seen>>",
    "THEOREM Spec => [](\\E n \\in Node : ~seen[n])",
    "====",
  ];
  writeFileSync(file, lines.join("\n"));
  return withPage("relay-lanes", 1, ["simulate", file], async (page) => {
    assert.deepEqual(await texts(page.locator(".lane")), ['"east"', '"west"']);
    assert.deepEqual((await texts(page.locator(".arrow"))).sort(), ["inbox.east", "inbox.west"]);
    assert.equal((await texts(page.locator(".event"))).filter((step) => /Take.*− inbox.*seen.* = TRUE/.test(step)).length, 2);
  });
});

test("infer shows its invariants, or else the real bug", async () => {
  await withPage("inferred", 0, ["infer", "tests/fixtures/lock.pyv"], async (page) => {
    assert.match(await page.locator(".inferred pre").innerText(), /^invariant .*free/);
  });
  await withPage("infer-bug", 1, ["infer", "specs/broken/lock_server_grants_twice.pyv"], async (page) => {
    assert.ok((await page.locator(".event").count()) >= 4);
  });
});
