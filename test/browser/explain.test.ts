import { expect, test } from "vitest";
import { hex } from "../../src/base/bytes.js";
import { saveDisk } from "../../src/index.js";
import { bootDisk, WEAK_CHECK, weakTrack } from "../support/protected.js";
import type { Driver } from "./driver.js";
import { withFreshPages } from "./fresh-page.js";

let ui: Driver;

await withFreshPages((fresh) => {
  ui = fresh;
});

test("the demo's check is explained with no ROMs, and a click goes to its decision or its reading", async () => {
  await ui.click("#explain-tab");
  await ui.click("#explain-boot");
  expect(await ui.text("#message")).toMatch(/^Booting needs .*KERNAL/);

  await ui.click("#explain-code");
  const [, address] = /^1 check that a copy would fail.* bne \$0503 at \$(\w+) checks track 24 \(weak-bits\)/.exec(
    await ui.text("#story"),
  );
  await ui.click("#story .stretch");
  expect(await ui.text("#stop")).toBe("At the check's decision");
  expect(await ui.text("#code .current")).toMatch(new RegExp(`${address}.*bne pass`));
  await ui.screenshot("explain");
  const decisionCycle = await ui.cycle();
  await ui.click("#story .reading");
  expect(await ui.text("#code .current")).toContain("lda HEAD");
  expect(decisionCycle - (await ui.cycle())).toBeLessThan(12);
});

test("a boot is explained against the user's copy, can be cancelled, and is forgotten with its disk", async () => {
  const { disk, at } = bootDisk(WEAK_CHECK, { 3: weakTrack() });
  await ui.drop({ "original.woz": saveDisk(disk, "woz") });
  await ui.click("#explain-tab");
  await ui.page.click("#explain-boot");
  await ui.click("#explain-cancel");
  expect([await ui.text("#story"), await ui.page.isVisible("#explain-boot")]).toEqual(["", true]);

  await ui.drop({ "copy.dsk": saveDisk(disk, "dsk", { lossy: true }) }, "#story");
  await ui.click("#explain-boot");
  expect(await ui.text("#story")).toMatch(/^1 check that your copy fails\. It ran on an Apple II\..*checks track 3/);
  await ui.click("#copy-forget");
  await ui.click("#explain-boot");
  await ui.click("#story .stretch");
  expect(await ui.text("#code .current")).toContain(hex(at("decide"), 4));

  await ui.drop({ "mac.dsk": new Uint8Array(819_200) });
  expect(await ui.text("#story")).toBe("");
  await ui.click("#explain-boot");
  expect(await ui.text("#message")).toMatch(/no computer that boots a 3.5-inch Apple disk: make a recording/);
});
