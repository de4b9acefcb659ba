import { expect, test } from "vitest";
import { COLOURS } from "../../src/draw/palette.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { openDisk } from "../../src/formats/open.js";
import { saveDisk } from "../../src/formats/save.js";
import { diskOf } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";
import type { Driver } from "./driver.js";
import { withFreshPages } from "./fresh-page.js";
import { WRITE_SECTOR } from "./programs.js";

const blankDo = new Uint8Array(143_360);
let ui: Driver;

await withFreshPages((fresh) => {
  ui = fresh;
});

test("addresses are hex, a track must exist, and Reset shows where the CPU will start", async () => {
  for (const line of ["pc 0503", "pc C600", "read 1C01-1C02", "sync > 40", "track 99"]) await ui.breakOn(line);
  expect([await ui.text("#breakpoints"), await ui.text("#message")]).toEqual([
    "pc pass × pc fail × pc $0503 × pc $C600 × read $1C01-$1C02 × sync > 40 ×",
    expect.stringContaining("no track 99"),
  ]);

  await ui.enter("#address", "FFFC");
  const [, low, high] = (await ui.text("#memory")).split(" ");
  await ui.click("#reset");
  expect([await ui.text("#cpu"), await ui.text("#code .current")]).toEqual([
    expect.stringMatching(`^PC ${high}${low} `),
    expect.stringMatching(`^${high}${low} `),
  ]);
});

test("write protection is shown, and can be lifted", async () => {
  const disk = Object.assign(openDisk(blankDo, { name: "blank.do" }), { writeProtected: true });
  // Motor on, a second's wait, and then write mode for a while.
  const writes = `
        lda $C0E9
        ldy #0
:       jsr wait
        dey
        bne :-
        lda $C0ED
        lda #$FF
        sta $C0EF
        lda $C0EC
        jsr wait
        lda $C0EE
pass:   jmp pass
wait:   dex
        bne wait
        rts`;
  await ui.drop({ "locked.woz": saveDisk(disk, "woz"), "writes.s": writes });
  expect(await ui.text("#message")).toMatch(/^locked.woz: it is write-protected/);
  await ui.screenshot("protected");
  await ui.press(" ");
  expect([await ui.page.isChecked("#protected"), await ui.text("#name"), await ui.text("#stop")]).toEqual([
    true,
    "locked.woz",
    "Stopped by: pc pass",
  ]);
  await ui.click("#protected");
  await ui.click("#assemble");
  expect([await ui.page.isChecked("#protected"), await ui.text("#name"), await ui.text("#stop")]).toEqual([
    false,
    "locked.woz (changed)",
    "Stopped by: pc pass",
  ]);
});

/** Whether the strip's lanes of bits and of bytes have anything in that colour, in the 60 pixels before the head. */
const lanesHave = (colour: string) =>
  ui.page.$eval(
    "#strip",
    (canvas, wanted) =>
      [0.72, 0.84].map((share) => {
        const x = 74 + 0.72 * (canvas.width - 74) - 62;
        const { data } = canvas.getContext("2d").getImageData(x, share * canvas.height, 60, 4);
        const colours = Array.from(new Uint32Array(data.buffer), (_, i) =>
          Array.from(data.subarray(4 * i, 4 * i + 3), (level) => level.toString(16).padStart(2, "0")).join(""),
        );
        return wanted ? colours.includes(wanted.slice(1)) : new Set(colours).size > 1;
      }),
    colour,
  );

test("a write is stepped by the byte and the cell, and fills the lanes", async () => {
  await ui.drop({ "blank.d64": new Uint8Array(174_848), "write.s": WRITE_SECTOR });
  await ui.breakOn("write");
  await ui.press(" ", "b", "b", "b");
  expect(await ui.page.getAttribute("#writing", "class")).toBe("on");
  const cyclesOf = async (key: string) => -(await ui.cycle()) + (await ui.press(key).then(() => ui.cycle()));
  // A cell of track 3 takes 3.25 us.
  expect([await cyclesOf("b"), await cyclesOf("Shift+B")]).toEqual([26, -26]);
  expect([3, 4]).toContain(await cyclesOf("c"));
  await ui.screenshot("writing");
  expect([await lanesHave(""), await lanesHave(COLOURS.bad)]).toEqual([
    [true, true],
    [false, true],
  ]);
});

test("the bytes that the CPU read are marked, in the lane and in the log", async () => {
  await ui.page.setViewportSize({ width: 1700, height: 900 });
  await ui.press("i", "i", "i");
  // The check has stored those that it has read so far.
  const count = Number(/Y (\w\w)/.exec(await ui.text("#cpu"))[1]);
  const stored = (await ui.text("#memory")).split(" ").slice(1, 1 + count);
  const marked = await ui.page.locator('#log mark[title="Read at $052C"]').allTextContents();
  expect([count > 3, marked.slice(0, count)]).toEqual([true, stored]);
  expect(await lanesHave(COLOURS.header)).toEqual([false, true]);
  await ui.screenshot("read-marks");
});

test("a Copylock track is framed from its own sync words, or from the one that is typed", async () => {
  const words = [0x8a91, 0x8a44, 0x8a45, 0x8a51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951];
  const writer = new ClockedWriter();
  // Each gap has two cells over, so no sector is in step with the one before.
  for (const [i, word] of words.entries())
    writer
      .put(2, 2)
      .fill(0, 48)
      .word(word)
      .data([i, 0xc0, 0xde, ...randomBytes(i + 1, 510)]);
  await ui.drop({ "copylock.hfe": saveDisk(diskOf(writer.fillTo(0, 100_000).finish()), "hfe", { lossy: true }) });
  await ui.breakOn("bytes ?? C0 DE");
  const nextSector = async () => {
    await ui.press("t");
    expect(await ui.text("#stop")).toBe("Stopped by: bytes ?? C0 DE");
    return /(\w\w) (?:[\d.]+° )?C0 (?:[\d.]+° )?DE$/.exec(await ui.text("#log"))[1];
  };
  expect([await nextSector(), await nextSector(), await nextSector()]).toEqual(["00", "01", "02"]);
  expect(await ui.text("#own-syncs")).toContain("8A91 8A44");
  await ui.screenshot("copylock");

  await ui.enter("#sync-word", "8914");
  await ui.click("#breakpoints button");
  await ui.reload();
  await ui.breakOn("sync bytes ?? C0 DE");
  await ui.press("t");
  expect([await ui.page.inputValue("#sync-word"), await ui.text("#log")]).toEqual([
    "8914",
    expect.stringMatching(/ 06 C0 DE$/),
  ]);
});

test("a run back shows how far it has come, and a cancel returns to where it began", async () => {
  await ui.drop({
    "blank.do": blankDo,
    "loop.s": "  lda $C0E9\nloop: lda $C0EB\n  lda $C0EA\n: dex\n  bne :-\n  beq loop",
  });
  await ui.select("#speed", "1000");
  await ui.page.click("#run");
  await expect.poll(() => ui.cycle(), { timeout: 90_000 }).toBeGreaterThan(25_000_000);
  await ui.press(" ");
  const cycle = await ui.cycle();
  // The disk has no weak bits, and the search for them is a slow one, since the program keeps changing drives.
  await ui.breakOn("weak");
  await ui.page.click("#run-back");
  await ui.page.waitForFunction(() => document.querySelector("progress:not([hidden])")?.value > 0);
  const label = await ui.text("#run");
  await ui.press("Escape");
  expect([label, await ui.text("#stop"), await ui.cycle(), await ui.page.isVisible("#progress")]).toEqual([
    "Cancel",
    "Run back was cancelled",
    cycle,
    false,
  ]);
});
