import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decide } from "../../src/apple/disk2/sequencer.js";
import { Disk2Host } from "../../src/apple/hosts/disk2-host.js";
import { CellWriter, cellAt } from "../../src/disk/cells.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { runToStop } from "../../src/mos6502/bench.js";
import { blank525, randomDosDisk, slot6 } from "../support/apple2.js";
import { scratch } from "../support/cli.js";
import { APPLE_ROMS, appleIIPlus } from "./apple2-computer.js";
import { corpusBytes, corpusPath, expected, hasProgram, sha256, testWith } from "./corpus.js";

const VIAS = ["disk2", "iwm"] as const;
const MASTER = "apple/dos33master-woz2.woz";
const file = scratch();
const open = (name: string) => openDisk(corpusBytes(name), { name });
const good = (sectors) => sectors.filter(({ status }) => status === "good").length;
const names = existsSync(corpusPath("apple")) ? readdirSync(corpusPath("apple")).map((name) => `apple/${name}`) : [];

testWith("roms/341-0028-p6.bin")("the sequencer's rules give the P6 ROM, for every state and input", () => {
  const rom = Array.from({ length: 256 }, (_, address) => {
    const line = (n: number) => (address >> n) & 1;
    const state = line(5) | (line(0) << 1) | (line(6) << 2) | (line(7) << 3);
    const [next, action] = decide(2 * line(3) + line(2), state, line(1) === 1, line(4) === 0);
    return (next << 4) | action;
  });
  expect(rom).toEqual([...corpusBytes("roms/341-0028-p6.bin")]);
});

describe("images", () => {
  test.each(names)("%s opens, with no faulty track", (name) => {
    const disk = open(name);
    expect(disk.positions().length).toBeGreaterThan(30);
    expect(disk.positions().filter(({ track, head }) => disk.fault(track, head))).toEqual([]);
  });

  for (const entry of expected("sectors.json").filter(({ via }) => via === "disk2")) {
    testWith(entry.file)(`${entry.file} reads the same through the IWM, and with no drive`, () => {
      const disk = open(entry.file);
      expect(good(new Disk2Host(slot6(disk, {}, "iwm").card).readDisk().sectors)).toBe(entry.good);
      expect(good(encodingOf(disk).sectors(disk))).toBe(entry.good);
      if (entry.sha256) expect(sha256(saveDisk(disk, "do", { lossy: true }))).toBe(entry.sha256);
    });
  }

  testWith("apple/dos32master-woz2.woz").each(VIAS)("the 13-sector master gives 455 sectors through %s", (via) => {
    const { sectors } = new Disk2Host(slot6(open("apple/dos32master-woz2.woz"), {}, via).card).readDisk();
    expect([sectors.length, good(sectors)]).toEqual([455, 455]);
    const catalog = sectors.find(({ track, sector }) => track === 17 && sector === 12).data;
    expect(String.fromCharCode(...catalog.map((byte) => byte & 0x7f))).toMatch(/HELLO.*APPLE-TREK.*ANIMALS/s);
  });

  test.each(names.filter((name) => /\.(woz|moof|nib|do|po|2mg)$/.test(name)))("%s is saved as it was", (name) => {
    const [bytes, disk] = [corpusBytes(name), open(name)];
    const saved = saveDisk(disk, name.replace(/.*\./, ""));
    // WOZ 1 becomes WOZ 2, and a 2MG's count of blocks is put right.
    if (bytes[3] !== 0x31 && !name.endsWith("2mg")) expect(sha256(saved)).toBe(sha256(bytes));
    const again = openDisk(saved, { name });
    const tracks = (each) => each.positions().map((at) => [at, sha256(JSON.stringify(each.track(at.track, at.head)))]);
    if (disk.medium === "apple-5.25") expect(tracks(again)).toEqual(tracks(disk));
    expect([again.metadata, again.writeProtected]).toEqual([disk.metadata, disk.writeProtected]);
  });

  test.skipIf(!hasProgram("floptool")).each(VIAS)("floptool reads a disk formatted and written through %s", (via) => {
    const { image, disk } = randomDosDisk(7);
    const { card, drive } = slot6(blank525(), {}, via);
    const host = new Disk2Host(card);
    host.format();
    for (const { track, sector, data } of encodingOf(disk).sectors(disk)) host.writeSector(track, sector, data);
    const woz = file(`${via}.woz`, saveDisk(drive.eject(), "woz"));
    execFileSync("floptool", ["flopconvert", "woz", "a2_16sect_dos", woz, file(`${via}.do`)]);
    expect(sha256(readFileSync(file(`${via}.do`)))).toBe(sha256(image));
  });
});

describe("under an Apple II Plus's ROMs", () => {
  testWith(...APPLE_ROMS, MASTER).each(VIAS)("DOS 3.3 boots and INITs a blank disk, which boots, through %s", (via) => {
    const first = appleIIPlus(open(MASTER), {}, via);
    first.run(25);
    expect(first.screen()).toContain("DOS VERSION 3.3");
    first.drive.insert(blank525());
    first.run(40, 'NEW\n10 PRINT "MADE BY";" INIT"\nINIT HELLO\n');
    const woz = saveDisk(first.drive.eject(), "woz");
    for (const disk of [openDisk(woz), openDisk(saveDisk(openDisk(woz), "do"))]) {
      const second = appleIIPlus(disk, {}, via);
      second.run(15);
      expect(second.screen()).toContain("MADE BY INIT");
    }
  });

  testWith(...APPLE_ROMS, MASTER)("our boot ROM hands over as Apple's does, and DOS boots from it", () => {
    const [theirs, ours] = [{}, { cardRom: undefined }].map((roms) => appleIIPlus(open(MASTER), {}, "disk2", roms));
    const handover = ({ bench }) => {
      runToStop(bench, new Map([[0x801, "until"]]), 5e6);
      const { a, x, y, pc } = bench.cpu;
      const sector = Array.from({ length: 256 }, (_, i) => 0x800 + i);
      return {
        a,
        x,
        y,
        pc,
        memory: [0x26, 0x27, 0x2b, 0x3d, 0x41, 0x36c, 0x3d5, ...sector].map((at) => bench.peek(at)),
      };
    };
    expect(handover(ours)).toEqual(handover(theirs));
    ours.run(25);
    expect(ours.screen()).toContain("DOS VERSION 3.3");
  });

  const reaches = ({ bench }, address: number, cycles: number) =>
    runToStop(bench, new Map([[address, "until"]]), cycles) === "until";

  testWith(...APPLE_ROMS, "apple/jumpman.woz").each(VIAS)("jumpman reads its long half track, through %s", (via) => {
    const computer = appleIIPlus(open("apple/jumpman.woz"), {}, via);
    const rests = Array.from({ length: 400 }, () => {
      computer.run(0.05);
      return computer.drive.track;
    });
    expect(rests.slice(rests.indexOf(1.5))).toEqual(expect.arrayContaining([1.5, 2, 3, 4, 16]));
  });

  testWith(...APPLE_ROMS, "apple/whitehead-chess.woz").each(VIAS)("a bit timing of 31 is obeyed, through %s", (via) => {
    expect(reaches(appleIIPlus(open("apple/whitehead-chess.woz"), {}, via), 0xd285, 20e6)).toBe(true);
  });

  testWith(...APPLE_ROMS, "apple/ultima4.woz")("ultima4 sees its four zeros vary, with most seeds", () => {
    const boots = (seed?: number) => reaches(appleIIPlus(open("apple/ultima4.woz"), { seed }), 0xb83b, 5e6);
    expect(boots()).toBe(true);
    expect(Array.from({ length: 20 }, (_, i) => i + 1).filter(boots).length).toBeGreaterThanOrEqual(17);
  });

  const nibbleCopy = (disk) => [openDisk(saveDisk(disk, "nib", { lossy: true }))];
  const noNoise = (disk) => [disk, { noiseRate: 0 }];
  function skewedCopy(disk) {
    for (const { track } of disk.positions()) {
      const [cells, writer] = [disk.track(track), new CellWriter()];
      for (let i = 0; i < cells.cellCount; i++) writer.put(cellAt(cells, i + 7919 * Math.round(track) ** 2), 1);
      disk.setTrack(track, 0, writer.finish());
    }
    return [disk];
  }

  /** A program that has loaded turns the drive off and waits for a key. */
  function loads(disk, driveOptions = {}, via: "disk2" | "iwm" = "disk2") {
    const computer = appleIIPlus(disk, driveOptions, via);
    computer.run(35);
    return computer.run(5) > 0 && !computer.drive.mechanism.spindle.motorOn;
  }

  // Its title page is on whole tracks, so a copy gets that far.
  testWith(...APPLE_ROMS, "apple/bilestoad.woz")("bilestoad loads from its half tracks, which nibbleCopy lacks", () => {
    const isLoaded = (disk, via = "disk2") => {
      const computer = appleIIPlus(disk, {}, via);
      computer.run(30);
      for (let i = 0; i < 3; i++) computer.run(10, " ");
      return computer.run(1) > 0 && computer.drive.track > 10.5;
    };
    for (const via of VIAS) expect(isLoaded(open("apple/bilestoad.woz"), via)).toBe(true);
    expect(isLoaded(...nibbleCopy(open("apple/bilestoad.woz")))).toBe(false);
  });

  for (const [title, spoil] of Object.entries({
    commando: nibbleCopy,
    "blazing-paddles": skewedCopy,
    "hard-hat-mack": skewedCopy,
    "print-shop-companion": noNoise,
    "first-math": nibbleCopy,
    "frogger-spiradisc": nibbleCopy,
  })) {
    const name = `apple/${title}.woz`;
    testWith(...APPLE_ROMS, name)(`${title} passes its check, which ${spoil.name} fails`, () => {
      for (const via of VIAS) expect(loads(open(name), {}, via)).toBe(true);
      expect(loads(...spoil(open(name)))).toBe(false);
    });
  }
});
