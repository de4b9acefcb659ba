import { expect, test } from "vitest";
import { openDisk, saveDisk } from "../../src/index.js";
import { randomD71, randomD81 } from "../support/later-disks.js";
import type { Driver } from "./driver.js";
import { withFreshPages } from "./fresh-page.js";

let ui: Driver;

await withFreshPages((fresh) => {
  ui = fresh;
});

test("a G71 opens in a 1541, and a 1571 shows its second side and saves it as a D71", async () => {
  await ui.drop({ "both.g71": saveDisk(openDisk(randomD71(), { name: "a.d71" }), "g71") });
  expect([await ui.text("#hardware"), await ui.text("#message")]).toEqual([
    "1541",
    expect.stringContaining("1571 reads both"),
  ]);
  await ui.select("#via", "1571");
  await ui.click("#side");
  await ui.breakOn("sync bytes 52");
  await ui.press(" ", "b", "b", "b", "b");
  expect([await ui.text("#side"), await ui.text("#registers")]).toEqual(["Head 1", expect.stringContaining("head 1")]);
  await ui.screenshot("1571");
  await ui.select("#format", "d71");
  expect(Buffer.from((await ui.download()).bytes).equals(randomD71())).toBe(true);
});

test("a D81 opens in a 1581, stops at a command of its chip, and comes back after a reload", async () => {
  await ui.drop({ "small.d81": randomD81() });
  await ui.enter("#track", "39");
  await ui.breakOn("command read sector 7");
  await ui.press(" ");
  await ui.click("#bus-tab");
  expect([await ui.text("#hardware"), await ui.text("#bus > :last-child")]).toEqual([
    "1581",
    expect.stringContaining("Read Sector: track 39, sector 7"),
  ]);
  await ui.press("s", "s", "s", "b", "b", "b", "b");
  await ui.screenshot("1581");
  const cycle = await ui.cycle();
  await ui.reload();
  expect([await ui.text("#hardware"), await ui.cycle()]).toEqual(["1581", cycle]);
  const { name, bytes } = await ui.download();
  expect([name, Buffer.from(bytes).equals(randomD81())]).toEqual(["small.d81", true]);
});
