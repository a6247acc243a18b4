// Drives the pages in headless Chromium. INDUCT names the binary, and CHROMIUM the browser if it is not on PATH.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";

export const induct = resolve(process.env.INDUCT ?? "target/debug/induct");
export const directory = mkdtempSync(join(tmpdir(), "induct-"));
const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
after(() => browser.close().then(() => rmSync(directory, { recursive: true })));

/** Opens a page, and gathers its errors and its requests to anywhere else. */
export async function visit(url) {
  const [page, faults] = [await browser.newPage(), []];
  page.on("pageerror", (error) => faults.push(error));
  page.on("request", (it) => new URL(it.url()).host === new URL(url).host || faults.push(it.url()));
  await page.goto(url);
  return { page, faults };
}
