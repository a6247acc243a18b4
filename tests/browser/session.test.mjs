// The live session, and a report on a check.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { directory, induct, visit } from "./support.mjs";

const LOCK = readFileSync(new URL("../fixtures/lock.pyv", import.meta.url), "utf8").replace("-> A = B", "# <img src=x>\n  -> A = B");

test("a session goes from a CTI to a saved proof by clicks", async (context) => {
  const file = join(directory, "lock.pyv");
  writeFileSync(file, LOCK);
  const server = spawn(induct, ["session", file, "--web", "--no-cache", "--state", join(directory, "kept.json")]);
  context.after(() => server.kill());
  const [url] = await once(createInterface(server.stdout), "line");
  const { page, faults } = await visit(url);
  const press = async (name) => {
    await page.getByRole("button", { name, exact: typeof name === "string" }).first().click();
    await page.waitForSelector('main[aria-busy="false"]');
  };

  await page.waitForSelector(".badge.refuted");
  assert.equal(await page.locator(".picture:has(canvas)").count(), 2);
  assert.equal(await page.locator(".grid .cell.refuted").count(), 1);
  await press("holds");
  assert.equal(await page.locator(".facts").getByText("holds(").count(), 0);
  await press("holds");

  await press(/^holds\(node\d\)$/);
  await press("free");
  assert.match(await page.locator(".picked").innerText(), /Never all of:\s*holds\(node\d\)\s*free/);
  await press("Generalise");
  await press("Accept");
  assert.equal(await page.locator("header .badge").innerText(), "proved");
  await press("Undo");
  assert.equal(await page.locator("header .badge").innerText(), "refuted");
  await press("Redo");

  await page.getByLabel("Command").fill("add half typed");
  await page.reload();
  await page.waitForSelector(".badge.proved");
  assert.equal(await page.getByLabel("Command").inputValue(), "add half typed");
  await press("Save");
  assert.match(readFileSync(file, "utf8").slice(LOCK.length), /^invariant .*\n$/);
  assert.equal(spawnSync(induct, ["check", "--no-cache", file]).status, 0);
  assert.deepEqual(faults, []);
});

test("a report stands alone, and shows the user's text as text", async () => {
  const [file, report] = ["weak.pyv", "report.html"].map((name) => join(directory, name));
  writeFileSync(file, LOCK);
  const files = [file, "specs/broken/leader_election_shared_ids.ivy", "specs/broadcast/byz_b.ta"];
  assert.equal(spawnSync(induct, ["check", "--no-cache", "--html", report, ...files]).status, 1);
  const { page, faults } = await visit(pathToFileURL(report).href);
  assert.ok((await page.locator(".picture:has(canvas)").count()) >= 5);
  assert.match(await page.locator("article pre").first().innerText(), /<img src=x>/);
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual(faults, []);
});
