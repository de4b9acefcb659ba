import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Driver } from "./driver.js";
import { withFreshPages } from "./fresh-page.js";

let ui: Driver;

await withFreshPages((fresh) => {
  ui = fresh;
});

const source = () => ui.page.inputValue("#source");

test("the user's source and disk are not replaced without a question", async () => {
  await ui.drop({ "mine.s": "  nop ; mine" });
  await ui.drop({ "mine.do": new Uint8Array(143_360) });
  expect([await source(), ui.questions]).toEqual(["  nop ; mine", []]);

  await ui.select("#examples", "autosync");
  expect([await source(), await ui.text("#name")]).toEqual(["  nop ; mine", "mine.do"]);
  ui.answers.push(true, false);
  await ui.select("#examples", "autosync");
  expect([(await source()).includes("mine"), await ui.text("#name")]).toEqual([false, "mine.do"]);
  expect(ui.questions).toEqual([
    "Replace mine.s in the editor?",
    "Replace mine.s in the editor?",
    "The example comes with a disk of its own. Replace mine.do?",
  ]);
});

test("the editor numbers its lines, and an error names the code that it is in", async () => {
  await ui.page.fill("#source", `${"  nop\n".repeat(59)}  lda #$1234\n${"  nop\n".repeat(40)}`);
  await ui.press("Control+Enter");
  expect(await ui.text("#message")).toMatch(/^your code, line 60\b/);
  const [mark, box] = await Promise.all(
    ["#line-numbers mark", "#source"].map((id) => ui.page.locator(id).boundingBox()),
  );
  const scrolled = await ui.page.$eval("#source", ({ scrollTop }) => scrollTop);
  // Lines are 18 pixels high, below 6 of padding.
  expect([await ui.text("#line-numbers mark"), Math.floor((mark.y - box.y + scrolled - 6) / 18) + 1]).toEqual([
    "60",
    60,
  ]);
  await ui.screenshot("editor-error");

  ui.answers.push(true);
  await ui.drop({ "mine.s": "  lda #$1234" });
  expect(await ui.text("#message")).toMatch(/^mine.s, line 1\b/);
});

test("Space runs after Enter in the memory box, and in the track box", async () => {
  await ui.page.fill("#address", "300");
  await ui.press("Enter", " ");
  expect(await ui.text("#stop")).toBe("Stopped by: pc pass");
  await ui.breakOn("sync");
  await ui.page.fill("#track", "3");
  await ui.press("Enter", " ");
  expect([await ui.text("#stop"), await ui.page.inputValue("#track")]).toEqual(["Stopped by: sync", "3"]);
});

test("the footer says one thing at a time", async () => {
  await ui.drop({ "loop.s": "loop: jmp loop" });
  await ui.page.click("#run");
  const footer = () => ui.page.locator("footer").ariaSnapshot();
  await expect.poll(footer).toMatch(/status: Running\n/);
  // A file that is slow to read keeps the page at work while the machine runs.
  await ui.page.evaluate(() => {
    File.prototype.arrayBuffer = () => new Promise(() => {});
  });
  await ui.page.setInputFiles("#picker", { name: "slow.d64", mimeType: "", buffer: Buffer.alloc(1) });
  await expect.poll(footer, { timeout: 30_000 }).toContain("Working…");
  expect(await footer()).not.toContain("Running");
});

test("mutes end with the song, and the status line stays in a small window", async () => {
  await ui.page.setViewportSize({ width: 1100, height: 600 });
  const expectToFit = async (name: string) => {
    await ui.settle();
    await ui.screenshot(name);
    const { y, height } = await ui.page.locator("footer").boundingBox();
    const tooWide = await ui.page.$$eval("header, h2", (all) =>
      all.filter((each) => each.scrollWidth > each.clientWidth),
    );
    expect([y + height <= 600, tooWide]).toEqual([true, []]);
  };
  await ui.press("i");
  await expectToFit("1100x600");

  const tune = readFileSync("examples/tune.spf");
  const mutedCount = () => ui.page.locator("#scopes [aria-pressed=true]").count();
  await ui.drop({ "one.spf": tune });
  await ui.click("#scopes button");
  expect(await mutedCount()).toBe(1);
  await ui.drop({ "two.spf": tune });
  expect(await mutedCount()).toBe(0);
  await expectToFit("1100x600-song");
});
