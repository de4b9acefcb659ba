import { zipSync } from "fflate";
import { expect, test } from "vitest";
import type { Driver } from "./driver.js";
import { withFreshPages } from "./fresh-page.js";
import { WRITE_SECTOR } from "./programs.js";

const blankD64 = new Uint8Array(174_848);
/** Where a D64 has track 3, sector 4. */
const OFFSET = (2 * 21 + 4) * 256;
let ui: Driver;

await withFreshPages((fresh) => {
  ui = fresh;
});

test("the verdict stands above the findings, and Sectors follows the head and shows a sector's bytes", async () => {
  expect(await ui.text("#findings-panel .scroll")).toMatch(/^Copy protection.*\. 1 bad sector/);
  await ui.click("#sectors-tab");
  expect(await ui.text("#sectors")).toMatch(/^track 24, head 0: .*18 of 19 sectors good.* sector 3 bad.*weak cells/);
  expect(await ui.text("#sectors .current")).toContain("sector 3");

  const image = blankD64.slice();
  image.set(Buffer.from("<b>HELLO"), OFFSET + 8);
  await ui.drop({ "hello.d64": image });
  await ui.enter("#track", "3");
  await ui.click("#sectors summary >> text=/^sector 4 *$/");
  expect(await ui.text("#sectors [open]")).toMatch(
    /header .*track 3 .*bytes 256 .*0008 3C 62 3E 48 45 4C 4C 4F <b>HELLO/,
  );
  await ui.click("#sectors [open] button");
  expect(await ui.text("#sectors .current")).toContain("sector 4");
  await ui.screenshot("sectors");
});

test("Diff takes a second image, shows just the sector that differs, and follows a write", async () => {
  await ui.drop({ "blank.d64": blankD64, "write.s": WRITE_SECTOR });
  await ui.drop({ "copies.zip": zipSync({ "a.d64": blankD64, "b.d64": blankD64.with(5, 1) }) }, "#diff-tab");
  await ui.page.selectOption("#choice", "a.d64");
  await ui.click("#remedy");
  expect([await ui.text("#name"), await ui.text("#copy-name"), await ui.text("#differences")]).toEqual([
    "blank.d64",
    "a.d64",
    expect.stringContaining("The sectors are the same: all 683"),
  ]);
  await ui.page.setInputFiles("#copy-picker", { name: "apple.do", mimeType: "", buffer: Buffer.alloc(143_360) });
  await ui.settle();
  expect(await ui.text("#message")).toMatch(/^apple.do: it is a 5.25-inch Apple disk.*cannot be compared/);

  await ui.press(" ");
  expect(await ui.page.isVisible("#differences")).toBe(false);
  await ui.reload();
  await ui.click("#compare");
  expect(await ui.text("#differences")).toMatch(
    /1 sector differs, on track 3\. 682 are the same.*track 3 differs sector 4 /,
  );
  await ui.screenshot("diff");
  await ui.click("#differences .stretch");
  expect(await ui.text("#stop")).toBe("Holding the head on track 3");
});
