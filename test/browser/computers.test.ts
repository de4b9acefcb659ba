import { mkdirSync } from "node:fs";
import { afterAll, afterEach, expect, test } from "vitest";
import { saveDisk } from "../../src/formats/save.js";
import { randomDosDisk } from "../support/apple2.js";
import { assembleForC64, KERNAL_LABELS, OWN_ROMS } from "../support/c64.js";
import { scratch } from "../support/cli.js";
import { startWorkbench } from "../support/workbench.js";
import { Driver, launch } from "./driver.js";

const browser = await launch();
const file = scratch();
const woz = saveDisk(randomDosDisk(1).disk, "woz");
const ROM_FILES = { "k.bin": OWN_ROMS.kernal, "b.bin": OWN_ROMS.basic, "c.bin": OWN_ROMS.chargen };
let ui: Driver;

afterAll(() => browser.close());
afterEach(async () => {
  await ui.page.close();
  expect(ui.faults).toEqual([]);
});

const screen = () => ui.picture("#screen");

test("a C64 boots a disk, stops at the head and on a command, and steps back in either CPU", async () => {
  ui = await Driver.open(browser);
  await ui.click("#boot");
  expect(await ui.text("#message")).toMatch(/needs a C64's KERNAL \(8192 bytes\), .*BASIC.* and .*character ROM/);
  await ui.drop({ ...ROM_FILES, "mac.rom": new Uint8Array(0x10000).fill(7) });
  expect(await ui.text("#message")).toMatch(/k.bin is a C64's KERNAL.*Not needed: mac.rom/);

  await ui.reload();
  await ui.click("#roms");
  expect(await ui.text("#shelved")).toMatch(/a 1541's ROM not given: 16384 bytes .*KERNAL k.bin/);
  await ui.press("Escape");
  for (const breakpoint of ["track 17", "M-W"]) await ui.breakOn(breakpoint);
  await ui.click("#boot");
  expect([await ui.text("#stop"), await ui.page.inputValue("#track"), await ui.page.inputValue("#focus")]).toEqual([
    "Stopped by: track 17",
    "17",
    "drive",
  ]);
  const [atStep, early] = [await ui.cycle(), await screen()];
  await ui.press("Shift+I", "Shift+I");
  expect([(await ui.cycle()) < atStep, await ui.page.inputValue("#track")]).toEqual([true, "17.5"]);

  await ui.press(" ", " ");
  expect([await ui.text("#stop"), await ui.page.inputValue("#focus")]).toEqual(["Stopped by: command M-W", "host"]);
  expect(await ui.text("#bus")).toMatch(/LISTEN 8 OPEN 0 name "\*" UNLISTEN .*job read 17\/0.*M-W \$1C00: 65$/);
  expect(await screen()).not.toBe(early);
  mkdirSync(".cache/screenshots", { recursive: true });
  await ui.page.screenshot({ path: ".cache/screenshots/c64.png" });
  const overflowing = await ui.page.$$eval(
    "header, h2",
    (all) => all.filter((each) => each.scrollWidth > each.clientWidth).length,
  );
  expect(overflowing).toBe(0);
  await ui.press("Shift+R", "Shift+R");
  expect(await ui.text("#cpu")).toContain(`PC ${(KERNAL_LABELS.get("done") - 3).toString(16).toUpperCase()}`);
  await ui.press("Shift+Space");
  expect(await ui.cycle()).toBe(atStep);

  await ui.press(" ", "u");
  const computer = () => Promise.all([ui.cycle(), ui.text("#cpu"), ui.page.inputValue("#focus"), screen()]);
  const before = await computer();
  await ui.reload();
  expect(await computer()).toEqual(before);
});

test("the screen takes keys and a joystick, and sent code can be saved", async () => {
  ui = await Driver.open(browser);
  const waits = assembleForC64(
    `lda #$ff\nsta CIA1 + DDRA\nlda #$7f\nsta CIA1
    : lda CIA1 + PRB\ncmp #$ef\nbne :-
    : lda CIA1\ncmp #$7b\nbne :-
    lda #0\nsta VERDICT\n: jmp :-`,
    0x810,
  );
  await ui.drop(ROM_FILES);
  const dropped = ui.drop({ "waits.prg": Uint8Array.of(0x10, 8, ...waits.bytes) });
  await ui.page.waitForFunction(() => /PC 081/.test(document.querySelector("#cpu").textContent));
  await ui.page.click("#screen");
  await ui.page.keyboard.press("Space");
  await ui.page.selectOption("#arrows", "joystick");
  await ui.page.keyboard.press("ArrowLeft");
  await dropped;
  expect(await ui.text("#stop")).toContain("wrote 0 to $D7FF");

  await ui.click("#source-tab");
  await ui.page.selectOption("#examples", "drive-code");
  await ui.settle();
  await ui.click("#assemble");
  expect(await ui.text("#stop")).toBe("Stopped by: pc pass");
  const { name, bytes } = await ui.download("#bus button");
  expect([name, ...bytes]).toEqual(["drive-0500.prg", 0, 5, 0x0e, 4, 5, 0x60, 0x21]);
});

test("an Apple disk boots with no ROM at all, to a breakpoint at the head", async () => {
  ui = await Driver.open(browser);
  await ui.drop({ "a.woz": woz });
  await ui.breakOn("bytes D5 AA AD");
  await ui.click("#boot");
  expect([await ui.text("#stop"), await ui.text("#cpu"), await ui.text("#message")]).toEqual([
    "Stopped by: bytes D5 AA AD",
    expect.stringMatching(/^PC C6/),
    expect.stringMatching(/an Apple II, since .*IIe's ROM \(16384 bytes\)/),
  ]);
});

test("the command serves its ROMs and a recording, which plays forwards and backwards", async () => {
  const polls = Array.from({ length: 9000 }, (_, i) => `R ${400_000 + 7 * i} 12 @${0xb944}\n`).join("");
  mkdirSync(file("roms"));
  file("roms/k.bin", OWN_ROMS.kernal);
  const recording = file("boot.rec", `H apple2 1021800\nR 0 9\n${polls}E 470000\n`);
  const server = await startWorkbench([
    file("a.woz", woz),
    "--replay",
    recording,
    "--roms",
    file("roms"),
    "--port",
    "0",
  ]);
  try {
    ui = await Driver.open(browser, server.url);
    await ui.breakOn("bytes D5 AA 96");
    await ui.press(" ");
    const first = await ui.cycle();
    await ui.click("#breakpoints button");
    await ui.press(" ");
    expect([await ui.text("#stop"), await ui.text("#registers")]).toEqual([
      "The recording has ended",
      expect.stringContaining("host's PC B944"),
    ]);
    await ui.breakOn("bytes D5 AA 96");
    await ui.press("Shift+Space");
    expect([await ui.text("#stop"), (await ui.cycle()) > first]).toEqual(["Stopped by: bytes D5 AA 96", true]);
    const before = [await ui.cycle(), await ui.text("#registers")];
    await ui.reload();
    expect([await ui.cycle(), await ui.text("#registers")]).toEqual(before);
    await ui.click("#roms");
    expect(await ui.text("#shelved")).toContain("KERNAL k.bin");
    await ui.drop({ "c64.rec": "H c64 985248\nE 9\n" });
    expect(await ui.text("#message")).toMatch(/c64.rec: line 1 .*another machine/);
  } finally {
    server.stop();
  }
});
