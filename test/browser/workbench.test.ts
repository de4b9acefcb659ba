import { mkdirSync } from "node:fs";
import { gzipSync, zipSync } from "fflate";
import { afterAll, afterEach, beforeEach, describe, expect, test } from "vitest";
import { bytes as OUR_ROM } from "../../roms/1541/firmware.s?image";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { openDisk } from "../../src/formats/open.js";
import { saveDisk } from "../../src/formats/save.js";
import { period, vgm, volume, wait, write } from "../sound/songs.js";
import { randomDosDisk } from "../support/apple2.js";
import { bitslip, scratch } from "../support/cli.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { scpFile, scpTurn } from "../support/mfm.js";
import { macHighDensityImage } from "../support/sony.js";
import { startWorkbench } from "../support/workbench.js";
import { Driver, launch } from "./driver.js";
import { WRITE_SECTOR } from "./programs.js";

const browser = await launch();
const file = scratch();
const demo = saveDisk(demoDisk(), "g64", { lossy: true });
const blankD64 = new Uint8Array(174_848);
const SCREENSHOTS = ".cache/screenshots";
let ui: Driver;

afterAll(() => browser.close());
afterEach(async () => {
  await ui.page.close();
  expect(ui.faults).toEqual([]);
});

const machine = async () =>
  Promise.all([...["#clock", "#place", "#registers"].map((id) => ui.text(id)), ui.picture("#strip")]);

describe("from file://", () => {
  beforeEach(async () => {
    ui = await Driver.open(browser);
  });

  test("opens on the demo disk, and fits both screens", async () => {
    expect(await ui.text("#name")).toBe("demo");
    expect(await ui.text("#findings")).toMatch(/bad sector tracks 5 and 24.*weak bits track 24/);
    mkdirSync(SCREENSHOTS, { recursive: true });
    for (const [width, height] of [
      [1280, 800],
      [1920, 1080],
    ]) {
      await ui.page.setViewportSize({ width, height });
      await ui.press("i");
      await ui.page.screenshot({ path: `${SCREENSHOTS}/${width}x${height}.png` });
      const size = await ui.page.evaluate(() => [document.body.scrollWidth, document.body.scrollHeight]);
      expect(size).toEqual([width, height]);
    }
    await ui.press(" ");
    expect(await ui.text("#stop")).toBe("Stopped by: pc pass");
  });

  test("drop a disk, set a breakpoint, run, step back", async () => {
    await ui.drop({ "Disk É.D64.gz": gzipSync(blankD64) });
    expect(await ui.text("#verdict")).toBe("No sign of copy protection.");
    await ui.breakOn("track 1 angle 200");
    await ui.press(" ");
    expect(await ui.text("#breakpoints .hit span")).toBe("track 1 angle 200");
    expect(await ui.text("#place")).toMatch(/^200\.00\d°, 300 rpm/);

    await ui.press("b", "b");
    const [atByte, cycle] = [await machine(), await ui.cycle()];
    await ui.press("ArrowLeft");
    // Eight cells of 3.25 us.
    expect(cycle - (await ui.cycle())).toBe(26);
    expect(await machine()).not.toEqual(atByte);
    await ui.press("ArrowRight");
    expect(await machine()).toEqual(atByte);
    await ui.press("s", "Shift+ ");
    expect(await ui.text("#place")).toMatch(/^200\.00/);
  });

  test("while it runs, the disk turns and the page answers", async () => {
    await ui.drop({ "blank.d64": blankD64 });
    const [cycle, disk] = [await ui.cycle(), await ui.picture("#disk")];
    await ui.page.click("#run");
    await expect.poll(() => ui.cycle(), { timeout: 60_000 }).toBeGreaterThan(cycle + 100_000);
    expect(await ui.text("#run")).toBe("Pause");
    await ui.press(" ");
    expect([await ui.text("#run"), await ui.text("#stop")]).toEqual(["Run", "Paused"]);
    expect(await ui.picture("#disk")).not.toBe(disk);
  });

  test("a finding, a key or a click on the disk moves the head", async () => {
    const track = () => ui.page.inputValue("#track");
    await ui.click(".finding >> text=bad sector");
    expect([await track(), await ui.text("#place")]).toEqual(["5", expect.stringMatching(/^12[01]\./)]);
    await ui.press("]");
    expect(await track()).toBe("5.5");
    const { x, y, width, height } = await ui.page.locator("#disk").boundingBox();
    await ui.page.mouse.click(x + width / 2 + Math.min(width, height) * 0.465, y + height / 2);
    await ui.settle();
    expect([await track(), await ui.text("#place")]).toEqual(["1", expect.stringMatching(/^2(09|1[01])\./)]);
    const strip = await ui.picture("#strip");
    await ui.press("-");
    expect(await ui.picture("#strip")).not.toBe(strip);
  });

  test("the page is busy from a zoom until its frame is drawn", async () => {
    const busy = await ui.page.locator("#zoom-out").evaluate((button: HTMLElement) => {
      button.click();
      return document.body.ariaBusy;
    });
    expect(busy).toBe("true");
    await ui.settle();
  });

  test("drive code writes a sector, and the download has it", async () => {
    await ui.drop({ "blank.d64": blankD64 });
    await ui.page.fill("#source", "  nop\n  lda #$1234");
    await ui.press("Control+Enter");
    expect(await ui.text("#message")).toContain("line 2");
    await ui.page.fill("#source", WRITE_SECTOR);
    await ui.press("Control+Enter");
    expect([await ui.text("#stop"), await ui.text("#name")]).toEqual(["Stopped by: pc pass", "blank.d64 (changed)"]);
    await ui.enter("#address", "BUFFERS");
    expect(await ui.text("#memory")).toMatch(/^0300 2A/);

    // Asked whether to lose the write, the user declines.
    await ui.drop({ "demo.g64": demo });
    const { name, bytes } = await ui.download();
    expect([name, bytes[(2 * 21 + 4) * 256], await ui.text("#name")]).toEqual(["blank.d64", 0x2a, "blank.d64"]);
  });

  test("a download that would lose something asks first", async () => {
    await ui.page.selectOption("#format", "d64");
    await ui.click("#download");
    expect(await ui.text("#message")).toContain("D64 would lose");
    expect((await ui.download("#remedy")).name).toBe("demo.d64");
  });

  test("a dropped ROM powers the drive on, and a dropped program is loaded", async () => {
    await ui.drop({ "my dos.bin": OUR_ROM });
    expect(await ui.text("#firmware")).toBe("my dos.bin");
    await ui.drop({ "main.s": '.include "value.inc"\n  lda #VALUE\npass: jmp pass', "value.inc": "VALUE = $5A" });
    await ui.press(" ");
    expect(await ui.text("#cpu")).toMatch(/^PC 0302 A 5A/);
    await ui.enter("#address", "301 77");
    expect(await ui.text("#code")).toContain("lda #$77");
  });

  test("a program that needs Commodore's ROM is said to", async () => {
    await ui.drop({ "stray.s": "  jmp $D6D3" });
    await ui.press(" ");
    expect(await ui.text("#stop")).toMatch(/this program needs Commodore's ROM.*\$D6D3/);
    await ui.page.screenshot({ path: `${SCREENSHOTS}/needs-rom.png` });
  });

  test.each([
    ["blank.do", 143_360, "Disk II", "bytes D5 AA 96"],
    ["blank.img", 819_200, "IWM", "bytes D5 AA 96"],
    ["blank.st", 737_280, "data separator", "bytes A1 FE"],
  ])("%s goes to its own hardware", async (name, size, hardware, breakpoint) => {
    const original = openDisk(new Uint8Array(size), { name });
    await ui.drop({ [name]: new Uint8Array(size) });
    expect(await ui.text("#hardware")).toBe(hardware);
    expect(await ui.page.isVisible("#code")).toBe(hardware === "Disk II");
    await ui.breakOn(breakpoint);
    await ui.press(" ");
    expect(await ui.text("#stop")).toBe(`Stopped by: ${breakpoint}`);
    const atHit = await machine();
    await ui.press("Shift+B", "b");
    expect(await machine()).toEqual(atHit);
    const saved = await ui.download();
    expect(encodingOf(openDisk(saved.bytes, saved)).name).toBe(encodingOf(original).name);
  });

  test("every controller that suits a disk is offered, and takes the disk where it is", async () => {
    const offered = async () => (await ui.page.locator("#via option").allInnerTexts()).slice(1);
    const chips = ["µPD765", "WD1772", "WD1770", "1581"];
    await ui.drop({ "mac.img": macHighDensityImage() });
    expect([await ui.text("#hardware"), await offered()]).toEqual(["SWIM", ["data separator", ...chips]]);
    await ui.press("]", "]");
    await ui.select("#via", "separator");
    expect([await ui.text("#hardware"), await offered()]).toEqual(["data separator", ["SWIM", ...chips]]);
    expect(await ui.text("#stop")).toBe("Holding the head on track 2");

    await ui.drop({ "blank.do": new Uint8Array(143_360) });
    expect(await offered()).toEqual(["IWM", "SWIM"]);
    await ui.select("#via", "swim");
    ui.answers.push(true);
    await ui.select("#examples", "autosync");
    await ui.click("#assemble");
    expect([await ui.text("#hardware"), await ui.text("#stop")]).toEqual(["SWIM", "Stopped by: pc pass"]);
    await ui.page.screenshot({ path: ".cache/screenshots/controllers.png" });

    await ui.drop({ "blank.d64": new Uint8Array(174_848) });
    expect(await offered()).toEqual(["1571"]);
  });

  test("a test ROM comes with its disk, and passes", async () => {
    await ui.drop({ "blank.do": new Uint8Array(143_360) });
    ui.answers.push(true);
    await ui.select("#examples", "e7-bit-slip");
    await ui.click("#assemble");
    expect([await ui.text("#name"), await ui.text("#stop")]).toEqual(["e7-bit-slip", "Stopped by: pc pass"]);
  });

  test("a song plays, with a scope for each voice", async () => {
    const notes = write(...period(0, 254), volume(0, 0), ...period(1, 127), volume(1, 2));
    await ui.press("Escape");
    await ui.drop({ "tune.vgm": vgm([...notes, ...Array(120).fill(wait(44_100)).flat()]) });
    await expect.poll(() => ui.text("#song-time"), { timeout: 60_000 }).toMatch(/^0:(0[1-9]|[1-5]\d) \/ 2:00/);
    await ui.click("#play");
    const swings = await ui.page.locator("#scopes canvas").evaluateAll((scopes) =>
      scopes.map((scope) => {
        const { data } = scope.getContext("2d").getImageData(100, 0, 100, scope.height);
        const rowOf = (index) => Math.floor(index / 400);
        return rowOf(data.findLastIndex(Boolean)) - rowOf(data.findIndex(Boolean));
      }),
    );
    expect(swings.map((pixels) => pixels > 20)).toEqual([true, true, false, false]);
    expect(await ui.text("#play")).toBe("Play");
  });

  test("a bad file gets the command line's message, and the disk stays", async () => {
    const before = await machine();
    const files = { "cut.g64": demo.subarray(0, 100), "notes.txt": "hello", "empty.woz": "", "cut.vgm": "Vgm " };
    for (const [name, content] of Object.entries(files)) {
      await ui.drop({ [name]: content });
      const { stderr } = bitslip(["info", file(name, content)]);
      const [cause] = (await ui.text("#message")).split(". The page takes");
      expect(cause).toBe(stderr.slice(stderr.indexOf(name)).trim());
    }
    await ui.drop({ "a.dms": "DMS!" });
    expect(await ui.text("#message")).toMatch(/DMS archive.*The page takes disk images \(.*\.woz.*songs/);
    await ui.breakOn("whenever");
    expect(await ui.text("#message")).toContain("is not a breakpoint");
    expect([await ui.text("#name"), await machine()]).toEqual(["demo", before]);
  });

  test("a zip of several images asks which one", async () => {
    await ui.drop({ "all.zip": zipSync({ "x/<b>one.g64": demo, "x/two.d64": blankD64 }) });
    expect(await ui.page.locator("#choice option").allTextContents()).toEqual(["x/<b>one.g64", "x/two.d64"]);
    await ui.page.screenshot({ path: `${SCREENSHOTS}/entries.png` });
    await ui.page.selectOption("#choice", { index: 1 });
    await ui.click("#remedy");
    expect([await ui.text("#name"), await ui.page.isVisible("#notice")]).toEqual(["two.d64", false]);
  });

  test("a capture of a flippy disk offers its side B", async () => {
    const [front, back] = [randomCommodoreDisk(1).disk.track(1), randomDosDisk(1).disk.track(0)].map((track) =>
      scpTurn(track),
    );
    await ui.drop({ "flippy.scp": scpFile({ 0: [front], 1: [back.reverse()] }) });
    expect([await ui.text("#facts"), await ui.text("#remedy")]).toEqual([
      expect.stringContaining("Commodore"),
      "Open side B",
    ]);
    await ui.click("#remedy");
    expect(await ui.text("#facts")).toContain("Apple");
  });

  test("markup and escape codes in names stay text", async () => {
    const disk = openDisk(new Uint8Array(143_360), { name: "blank.do" });
    disk.metadata.set("title", "<marquee>title</marquee>");
    await ui.drop({ "<marquee>\x1b[2J.woz": saveDisk(disk, "woz") });
    expect(await ui.text("#name")).toBe("<marquee>\\x1B[2J.woz");
    expect(await ui.text("#facts")).toContain("<marquee>title</marquee>");
    await ui.drop({ "<marquee>.g64": "bad" });
    expect(await ui.text("#message")).toMatch(/^<marquee>\.g64: /);
    expect(await ui.page.locator("marquee").count()).toBe(0);
  });
});

test("served, it opens the file that was named", async () => {
  const name = `"><b> $& 'é.g64`;
  const server = await startWorkbench([file(name, demo)]);
  ui = await Driver.open(browser, server.url);
  server.stop();
  expect(await ui.text("#name")).toBe(name);
  expect(await ui.text("#findings")).toContain("weak bits");
});
