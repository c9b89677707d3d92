// Writes pages with rcnt, and opens them in Chromium. RCNT and CHROMIUM name other binaries than the usual ones.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const rcnt = process.env.RCNT ?? join(root, "target/debug/rcnt");
const folder = mkdtempSync(join(tmpdir(), "rcnt-pages-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
let pagesWritten = 0;

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Gives the path.
 * @param {string} name
 * @param {string} text
 */
export function script(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/**
 * Gives the address of the page.
 * @param {string[]} command
 */
export function pageOf(...command) {
  pagesWritten += 1;
  const path = join(folder, `${pagesWritten}.html`);
  const { status, stderr, error } = spawnSync(rcnt, [...command, "--format", "html", "-o", path], { cwd: root });
  assert.ok(status !== null && status <= 2, String(error ?? stderr));
  return pathToFileURL(path).href;
}

/**
 * A test that also fails on any message in the console, any dialog, and any request but that for a page itself.
 * @param {string} name
 * @param {(page: import("playwright-core").Page) => Promise<void>} steps
 */
export function browserTest(name, steps) {
  test(name, async () => {
    const page = await browser.newPage({ offline: true });
    /** @type {string[]} */
    const complaints = [];
    page.on("console", (message) => complaints.push(`console: ${message.text()}`));
    page.on("pageerror", (error) => complaints.push(`error: ${error.stack}`));
    page.on("dialog", (dialog) => {
      complaints.push(`dialog: ${dialog.message()}`);
      dialog.dismiss();
    });
    page.on("request", (request) => {
      const isPage = request.isNavigationRequest() && request.url().startsWith(pathToFileURL(folder).href);
      if (!isPage) complaints.push(`request: ${request.url()}`);
    });
    try {
      await steps(page);
    } finally {
      await page.close();
      assert.deepEqual(complaints, []);
    }
  });
}

/**
 * @param {import("playwright-core").Page | import("playwright-core").Locator} place
 * @param {string} selector
 */
export async function texts(place, selector) {
  return (await place.locator(selector).allTextContents()).map((text) => text.replaceAll(/\s+/g, " ").trim());
}

/**
 * Follows a link of the overview.
 * @param {import("playwright-core").Page} page
 * @param {string} lemma
 */
export async function openLemma(page, lemma) {
  await page.getByRole("link", { name: lemma, exact: true }).click();
  await page.getByRole("link", { name: "All lemmas" }).waitFor();
}
