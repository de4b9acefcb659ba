import { afterAll, afterEach, expect, test } from "vitest";
import { bytes as OUR_ROM } from "../../roms/1541/firmware.s?image";
import { scratch } from "../support/cli.js";
import { startWorkbench } from "../support/workbench.js";
import { Driver, launch } from "./driver.js";
import { WRITE_SECTOR } from "./programs.js";

const browser = await launch();
const file = scratch();
const blankD64 = new Uint8Array(174_848);
let ui: Driver;

afterAll(() => browser.close());
afterEach(async () => {
  await ui.page.context().close();
  expect(ui.faults).toEqual([]);
});

const PANELS = ["#name", "#firmware", "#clock", "#place", "#cpu", "#memory", "#registers", "#breakpoints"];
const shown = () => Promise.all([...PANELS.map((id) => ui.text(id)), ui.page.inputValue("#source")]);

test("a reload brings back the disk and its writes, the ROM, the breakpoints, the patches and the code", async () => {
  ui = await Driver.open(browser);
  await ui.drop({ "blank.d64": blankD64, "dos.bin": OUR_ROM, "write.s": WRITE_SECTOR, "value.inc": "VALUE = $5A" });
  await ui.breakOn("write");
  await ui.press(" ", "t");
  await ui.enter("#address", "$0700 DE AD");
  await ui.page.fill("#source", '.include "value.inc"\n  lda #VALUE');
  await ui.settle();
  const before = await shown();
  expect(before.join()).toMatch(/^blank.d64 \(changed\),dos.bin,.*0700 DE AD.*pc pass × write/);

  await ui.reload();
  expect([await shown(), await ui.text("#message")]).toEqual([before, "Your session with blank.d64 is back."]);
  await ui.screenshot("resumed");
  await ui.press(" ");
  expect([await ui.text("#stop"), await ui.text("#code .current")]).toEqual([
    "Stopped by: pc pass",
    expect.stringContaining("pass jmp pass"),
  ]);
  expect((await ui.download()).bytes[(2 * 21 + 4) * 256]).toBe(0x2a);
  expect(await ui.text("#examples")).toContain("check");
  await ui.click("#load");
  expect(await ui.text("#code .current")).toContain("lda #$5A");
  expect(ui.questions).toEqual(["Leave?"]);
});

test("each tab keeps its own session, a new one takes up the latest, and any can start afresh", async () => {
  const context = await browser.newContext();
  const first = await Driver.open(context);
  await first.drop({ "first.st": new Uint8Array(737_280) });
  await first.press("]");
  ui = await Driver.open(context);
  expect([await ui.text("#name"), await ui.page.inputValue("#track")]).toEqual(["first.st", "1"]);
  await ui.drop({ "second.d64": blankD64 });
  await first.reload();
  expect(await first.text("#name")).toBe("first.st");

  first.answers.push(true);
  await Promise.all([first.page.waitForEvent("load"), first.page.click("#remedy")]);
  await first.settle();
  expect([await first.text("#name"), await first.page.isVisible("#notice"), first.faults]).toEqual(["demo", false, []]);
});

test("a served file that has changed is opened anew", async () => {
  const context = await browser.newContext();
  let port = "0";
  const breakpointsWith = async (image: Uint8Array) => {
    const server = await startWorkbench([file("a.d64", image), "--port", port]);
    port = new URL(server.url).port;
    ui = await Driver.open(context, server.url).finally(server.stop);
    const found = await ui.text("#breakpoints");
    await ui.breakOn("weak");
    return found;
  };
  await breakpointsWith(blankD64);
  expect(await breakpointsWith(blankD64)).toContain("weak");
  expect(await breakpointsWith(blankD64.with(0, 1))).not.toContain("weak");
});

test("a browser that stores nothing says so, and asks before a reload", async () => {
  const context = await browser.newContext();
  await context.addInitScript(() => {
    indexedDB.open = () => {
      throw new DOMException("access is denied", "SecurityError");
    };
  });
  ui = await Driver.open(context);
  await ui.breakOn("weak");
  expect(await ui.text("#message")).toMatch(/a reload would lose it: access is denied/);
  await ui.reload();
  expect(ui.questions).toEqual(["Leave?"]);
});
