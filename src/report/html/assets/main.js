// Shows what the address asks for: `#lemma`, `#lemma/step`, or on the page of one run `#/step`.

import { html, readBlock, refill } from "./dom.js";
import { entriesOf, lemmaView, linkTo, overview } from "./report.js";
import { runView } from "./run.js";
import { walkView } from "./walk.js";

/** Browsers refuse to rewrite the address many times a second, as a held key would have them do. */
const ADDRESS_DELAY = 200;

/** @type {Page} */
const shownPage = readBlock("page");
let addressTimer = 0;

/** @param {string} anchor */
function recordStepsAt(anchor) {
  return (/** @type {number} */ number) => {
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", `${anchor}/${number}`), ADDRESS_DELAY);
  };
}

/** @param {Page} page */
function viewOf(page) {
  const [anchor, step] = location.hash.split("/");
  document.title = `${page.title} · rcnt`;
  if (page.kind === "run") return [html("h1", "", page.title), runView(page.run, Number(step), recordStepsAt("#"))];
  if (page.kind === "walk") return [html("h1", "", page.title), html("p", "summary", page.summary), walkView(page)];
  const entries = entriesOf(page);
  const entry = entries.length === 1 ? entries[0] : entries.find((own) => linkTo(own) === anchor);
  if (!entry) return overview(page, entries);
  document.title = `${entry.name} · ${document.title}`;
  return lemmaView(page, entries, entry, Number(step), recordStepsAt(linkTo(entry)));
}

function show() {
  clearTimeout(addressTimer);
  refill(document.querySelector("main") ?? document.body, viewOf(shownPage));
}

addEventListener("hashchange", () => {
  show();
  const heading = document.querySelector("h1");
  heading?.setAttribute("tabindex", "-1");
  heading?.focus();
  scrollTo(0, 0);
});
show();
