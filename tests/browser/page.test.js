import assert from "node:assert/strict";
import { browserTest, openLemma, pageOf, script, texts } from "./harness.js";

const routing = pageOf("check", "proofs/routing.rcnt");
const senderReceiver = pageOf("check", "proofs/sender_receiver.rcnt");
const aodv = pageOf("check", "proofs/aodv_properties.rcnt", "--lemma", "mistake_one_break");
const falseClaims = pageOf("check", "tests/cases/false/claims.rcnt", "tests/cases/false/reasons.rcnt");
const formulas = pageOf("check", "tests/cases/witnesses/formulas.rcnt");

browserTest("the overview has failures first, and a lemma shows its error on the source", async (page) => {
  const text = `actions a;
lemma fine: 0 = 0;
lemma stuck: ({}, a).0 || 0 = 0 || ({}, a).0 by T2;
lemma wrong: 0 = ({}, a).0;`;
  await page.goto(pageOf("check", script("mixed.rcnt", text)));
  assert.deepEqual(await texts(page, ".entry .badge"), ["refuted", "unproved", "proved"]);
  assert.deepEqual(await texts(page, ".entry .claim"), ["0 = ({}, a).0", "({}, a).0 || 0 = 0 || ({}, a).0", "0 = 0"]);
  await openLemma(page, "wrong");
  assert.deepEqual(await texts(page, ".source pre"), ["4", "lemma wrong: 0 = ({}, a).0;"]);
  assert.deepEqual(await texts(page, ".source mark"), ["0 = ({}, a).0"]);
  await page.goBack();
  await page.locator(".entries").waitFor();
});

browserTest("stepping by key and by click lights the sender and who hears it", async (page) => {
  await page.goto(`${routing}#no_delivery`);
  assert.deepEqual(await texts(page, ".chart-heading .address"), ["A", "C", "B"]);
  assert.match((await texts(page, ".remark.fault"))[0], /deliver has become impossible/);
  assert.deepEqual(await texts(page, ".loop .number"), ["3", "4", "5", "6"]);
  assert.equal(await page.locator(".gallery .link.down").count(), 1);

  await page.keyboard.press("ArrowRight");
  assert.deepEqual(await texts(page, ".moment :is(.actor, .station.heard) text"), ["A", "C"]);
  assert.deepEqual(await texts(page, ".card del"), ["P", "M"]);
  assert.deepEqual(await texts(page, ".card ins"), ["P1", "snd(req).M1"]);

  await page.getByRole("button", { name: "Step 4:" }).click();
  assert.deepEqual(await texts(page, ".moment .actor text"), ["B"]);
  await page.keyboard.press("ArrowUp");
  assert.deepEqual(await texts(page, ".moment .station.ignored text"), ["C"]);
  assert.deepEqual(await texts(page, ":focus .number"), ["3"]);
  await page.waitForURL(/#no_delivery\/3$/);
  await page.reload();
  assert.deepEqual(await texts(page, "[aria-current] .number"), ["3"]);
});

browserTest("a link breaks, and routing tables show what changed and what the formula read", async (page) => {
  await page.goto(aodv);
  await page.getByRole("button", { name: /breaks/ }).click();
  assert.equal(await page.locator(".moment .link.cut").count(), 1);
  await page.getByRole("button", { name: "To the fault" }).click();
  assert.equal(await page.locator(".moment .link.cut").count(), 0);
  assert.deepEqual(await texts(page, ".read .key"), ["rt", "rt"]);
  assert.deepEqual(await texts(page, ".changed thead th"), ["next", "hops", "seq", "valid"]);
  assert.ok((await texts(page, ".changed td")).includes("false true"));
});

browserTest("a derivation marks what it rewrites, explains its axioms, and unfolds by keyboard", async (page) => {
  await page.goto(`${senderReceiver}#pair`);
  const clustered = page.locator(".line", { has: page.getByRole("button", { name: "Cluster" }) });
  assert.deepEqual(await texts(clustered, "> .term"), ["({}, deliver).Pair"]);

  const fact = page.locator('[data-fact="pair_2"]');
  assert.equal(await fact.locator(".finer").count(), 0);
  await fact.getByText("Unfold into").focus();
  await page.keyboard.press("Enter");
  await fact.locator(".finer").waitFor();
  assert.deepEqual(await texts(fact, ".finer .chip"), ["Dep0", "Unfold", "Dep0", "Dep5", "Dep2"]);
  const lines = fact.locator(".finer .line");
  assert.deepEqual(await texts(lines.nth(3), "> .term"), ["(B : ⟦Q⟧B : Q)"]);
  assert.deepEqual(await texts(lines.nth(3), ".rewritten"), ["Q"]);
  assert.deepEqual(await texts(lines.nth(4), ".made"), ["rcv(data_B).deliver.Q"]);

  await page.keyboard.press("Tab");
  assert.match((await texts(page, ".tip:visible"))[0], /^Dep0⟦p⟧l = rec/);
  await page.keyboard.press("Escape");
  assert.deepEqual(await texts(page, ".tip:visible"), []);
  await lines.nth(4).locator(".chip").hover();
  assert.match((await texts(page, ".tip:visible"))[0], /^Dep5/);

  const ring = `messages m;
actions a;
net Up(n: 0..299) = ({}, a).Up((n + 1) % 300);
net Same = ({}, a).Same;
lemma ring: encap(m, Up(0)) = Same;`;
  await page.goto(`${pageOf("check", script("ring.rcnt", ring))}#ring`);
  await page.getByText("Unfold how they solve").first().click();
  await page.locator(".note .finer summary").first().click();
  await page.locator(".note .chain").waitFor();
});

browserTest("a difference shows both sides, round by round", async (page) => {
  await page.goto(`${falseClaims}#moment_of_choice`);
  assert.deepEqual(await texts(page, ".round > h3"), ["Round 1", "Round 2", "Round 2"]);
  assert.match((await texts(page, ".mover.left"))[0], /does a and becomes\(\{\}, a\)\.0 \+ \(\{\}, b\)\.0/);
  assert.match((await texts(page, ".stuck.right"))[0], /cannot do b/);
});

browserTest("every kind of evidence opens, and fits a narrow window", async (page) => {
  await page.setViewportSize({ width: 360, height: 700 });
  const written = pageOf(
    "check",
    "proofs/laws.rcnt",
    "proofs/routing_by_steps.rcnt",
    "tests/cases/false/unfinished.rcnt",
  );
  for (const address of [routing, senderReceiver, falseClaims, formulas, written]) {
    await page.goto(address);
    const names = await texts(page, ".entry a");
    assert.ok(names.length > 5);
    const anchors = await page
      .locator(".entry a")
      .evaluateAll((links) => links.map((link) => link.getAttribute("href")));
    for (const [index, name] of names.entries()) {
      await page.goto(`${address}${anchors[index]}`);
      await page.getByRole("heading", { level: 1, name: `${name} ` }).waitFor();
      assert.ok((await page.locator("h2, .diagnostic, pre").count()) > 0, name);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, name);
    }
  }
});

browserTest("the dark theme is dark, and print is light and has what each step changed", async (page) => {
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(`${routing}#no_delivery`);
  assert.notEqual(await background(), "rgb(255, 255, 255)");
  assert.deepEqual(await texts(page, ".changes:visible"), []);
  await page.emulateMedia({ media: "print" });
  assert.equal(await background(), "rgb(255, 255, 255)");
  assert.equal((await texts(page, ".changes:visible"))[0], "A: P1 C: snd(req).M1");
});

browserTest("a long run draws only the rows near the chosen step", async (page) => {
  await page.goto(pageOf("simulate", "proofs/routing.rcnt", "N", "--random", "6000", "--seed", "1"));
  assert.equal(await page.locator(".row").count(), 200);
  await page.getByRole("button", { name: "Later steps" }).click();
  assert.deepEqual(await texts(page, "[aria-current] .number"), ["200"]);
  await page.getByRole("button", { name: "End", exact: true }).click();
  assert.deepEqual(await texts(page, ".caption h3"), ["Step 6000 of 6000"]);
  await page.waitForURL(/#\/6000$/);
  await page.goto(page.url().replace(/6000$/, "3501"));
  await page.getByText("1,000 steps left out").waitFor();
});

browserTest("switching a link changes which steps of a normal form remain", async (page) => {
  await page.goto(pageOf("normalize", "proofs/routing.rcnt", "N"));
  assert.deepEqual(await texts(page, "button.step code"), ["B: deliver.Q"]);
  await page.getByRole("checkbox", { name: "A → B" }).uncheck();
  assert.deepEqual(await texts(page, "button.step code"), ["A: P1, C: snd(req).M1"]);
  assert.deepEqual((await texts(page, ".blocked .quiet")).sort(), ["needs A → B up", "needs A → C down"]);
  await page.locator("button.step").click();
  assert.deepEqual(await texts(page, ".card ins"), ["P1", "snd(req).M1"]);
  await page.keyboard.press("ArrowLeft");
  assert.deepEqual(await texts(page, "h2"), ["State S0"]);

  await page.goto(pageOf("normalize", "proofs/aodv_properties.rcnt", "Aodv(rfc, {A: [C]})"));
  const changed = "A.s.sn, A.s.seen, A.s.todo, A.s.waiting, B.s.inbox, C.s.inbox";
  assert.deepEqual(await texts(page, "button.step code"), [changed]);
});

browserTest("hostile names and source are shown as text", async (page) => {
  const name = `<img src=x onerror=alert(1)>"'&amp;.rcnt`;
  const comment = "// </script><script>alert(2)</script><!-- <img src=y> $& `";
  const text = `locations prototype, constructor, 节点; messages toString(valueOf: Bool); actions alert;
proc script(innerHTML: Bool) = snd(toString(innerHTML)).0 + rcv(toString(true)).script(false);
net page = encap(Msg, [[script(true)]]@prototype || [[script(true)]]@constructor || [[0]]@节点);
lemma toString: page |= always(not at(constructor, script) or constructor.innerHTML); ${comment}
lemma größe': [[alert.0]]@节点 = rec X . [[alert.0]]@节点;`;
  const path = script(name, text);
  await page.goto(pageOf("check", path));
  assert.deepEqual(await texts(page, "h1"), [path]);
  await openLemma(page, "toString");
  await page.keyboard.press("ArrowRight");
  assert.deepEqual(await texts(page, ".chart-heading .address"), ["prototype", "constructor", "节点"]);
  assert.deepEqual(await texts(page, ".message"), ["toString(true)"]);
  assert.ok((await page.locator(".source").textContent())?.endsWith(comment));
  assert.equal(await page.locator("main :is(img, script)").count(), 0);
  await page.getByRole("link", { name: "Next: größe'" }).click();
  await page.getByRole("heading", { name: "Derivation" }).waitFor();

  await page.goto(pageOf("check", script("broken.rcnt", 'import "<svg onload=alert(3)>";')));
  assert.match((await texts(page, ".diagnostic"))[0], /there is no file .*<svg onload=alert\(3\)>/);
  await page.goto(pageOf("simulate", path, `page ${comment}`, "--random", "3", "--seed", "1"));
  assert.equal(await page.locator("h1").textContent(), `A run of page ${comment}`);
  assert.equal(await page.locator("main :is(img, script)").count(), 0);
});
