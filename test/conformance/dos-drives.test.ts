// Our DOS and Commodore's, in the 1571 and the 1581. dos.test.ts runs the scripts of commands in all three drives.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1571 } from "../../src/commodore/index.js";
import { Disk, openDisk, saveDisk } from "../../src/index.js";
import { pullsUntil } from "../support/c64.js";
import { scratch } from "../support/cli.js";
import {
  CBM_1571,
  CBM_1581,
  connect,
  diskOf,
  filesOf,
  letCacheSettle,
  phasesThatFail,
  readRecord,
  STOCK_ROMS,
  sectorsIn,
} from "../support/dos.js";
import { DRIVE_HABITS, starter } from "../support/dos-drive-habits.js";
import { BUS_HABITS, HABITS } from "../support/dos-habits.js";
import { benchFor, ENTRY_CASES, runCase } from "../support/entry-cases.js";
import { randomBytes } from "../support/random.js";
import { C64_ROMS, c64Roms, corpusBytes, expected, hasProgram, sha256, testWith } from "./corpus.js";

const PAL_HZ = 985_248;
const scratchFile = scratch();
const diskIn = (file: string) => openDisk(corpusBytes(file), { name: file });

/** Boots the disk, and counts how often the C64 works the bus. */
function pullsIn(c64, seconds: number) {
  c64.autostart();
  const count = pullsUntil(c64, seconds);
  expect(c64.drive.needsRom).toBeUndefined();
  return count;
}

for (const [model, habit, act, result] of DRIVE_HABITS) {
  const rom = STOCK_ROMS[model.name];
  testWith(rom)(`the stock ${model.name}, from which the tests of our DOS have their results, ${habit}`, () => {
    expect(act(starter(model, corpusBytes(rom)))).toEqual(result);
  });
}

describe.each([CBM_1571, CBM_1581].flatMap((model) => ["ours", "stock"].map((dos) => ({ ...model, dos }))))(
  "a $name whose DOS is $dos",
  ({ name: model, dos, Drive, format, medium, blocksFree, empty }) => {
    const needs = dos === "stock" ? [STOCK_ROMS[model]] : [];
    const rom = () => needs.map(corpusBytes)[0];

    /** Only the stock 1571 has to be told of the second side. */
    function start(disk) {
      const session = connect(disk, { Drive, rom: rom() });
      if (model === "1571" && dos === "stock") session.host.command("U0>M1");
      return session;
    }

    for (const { file, entries, files } of expected("dos-files.json").filter(({ file }) => file.includes(format))) {
      testWith(file, ...needs)(`lists ${file}, and reads its files as other tools do`, () => {
        const { host } = start(diskIn(file));
        const listed = host.directory().files;
        expect(listed.length).toBe(entries);
        for (const wanted of files.filter(({ partition }) => !partition)) {
          const { name, type, blocks, recordLength } = wanted;
          expect(listed).toContainEqual(expect.objectContaining({ name, type, blocks }));
          if (type === "REL") host.open(2, name);
          else expect(sha256(host.load(name).bytes), name).toBe(wanted.sha256);
          for (const { record, ...facts } of wanted.records ?? []) {
            const { bytes } = readRecord(host, record);
            expect({ sha256: sha256(Buffer.concat([bytes], recordLength)), sentLength: bytes.length }).toEqual(facts);
          }
        }
      });
    }

    const VALID = { 1571: ["opencbm-filled.d71"], 1581: ["1581-demo.d81", "xd2031-rel-big.d81.gz"] };
    for (const file of VALID[model].map((name) => `commodore/${name}`)) {
      testWith(file, ...needs)(`validates ${file} with no change`, () => {
        const { host, drive } = start(diskIn(file));
        expect(host.command("V").code).toBe(0);
        letCacheSettle(drive);
        expect(Buffer.compare(sectorsIn(drive, format), saveDisk(diskIn(file), format))).toBe(0);
      });
    }

    (hasProgram("floptool") ? testWith(...needs) : test.skip)(
      "formats, saves and validates a disk that floptool reads",
      () => {
        const { host, drive } = start(new Disk({ medium }));
        if (model === "1571") host.command("U0>M1");
        const bytes = randomBytes(1, 700 * 254 - 1);
        expect(
          [host.command("N:FRESH,42"), host.save("FILE", bytes), host.command("V")].map(({ code }) => code),
        ).toEqual([0, 0, 0]);
        expect(host.directory().blocksFree).toBe(blocksFree - 700);
        letCacheSettle(drive);
        // floptool finds the sectors in the tracks as the drive wrote them.
        const disk = drive.eject();
        const [raw, rawBytes] =
          model === "1571" ? ["g64", saveDisk(disk, "g71")] : ["hfe", saveDisk(disk, "hfe", { hfeVersion: 1 })];
        const to = scratchFile(`read.${format}`);
        execFileSync("floptool", ["flopconvert", raw, format, scratchFile(`written.${raw}`, rawBytes), to], {
          timeout: 20_000,
        });
        const image = saveDisk(disk, format);
        expect(sha256(filesOf(image)[0].bytes)).toBe(sha256(bytes));
        // floptool 0.251 takes a D81's heads in the other order.
        const sides = Array.from({ length: 160 }, (_, side) => image.subarray(5120 * (side ^ 1)).subarray(0, 5120));
        const orders = model === "1581" ? [image, Buffer.concat(sides)] : [image];
        expect(orders.map((each) => sha256(each))).toContain(sha256(readFileSync(to)));
      },
    );

    // The stock 1581 differs in one: with no secondary address it says nothing.
    for (const [habit, act, result] of model === "1571" ? HABITS : BUS_HABITS.filter((_, index) => index !== 1)) {
      testWith(...needs)(habit, () => expect(act({ Drive, rom: rom() })).toEqual(result));
    }

    testWith(...needs)("answers a host with bad lines after power-on, whichever phase they have", () => {
      expect(phasesThatFail(rom(), Drive)).toEqual([]);
    });

    const withC64 = (...files) => testWith(...files, ...needs, ...C64_ROMS);

    for (const mode of model === "1571" ? ["U0>M0", "U0>M1"] : ["I"]) {
      withC64()(`lets a C64's KERNAL save, load and list, after ${mode}`, () => {
        const c64 = new C64(new Drive({ rom: rom(), disk: diskOf(empty()) }), c64Roms());
        const lines = [`OPEN1,8,15,"${mode}":CLOSE1`, "10 PRINT6*7", 'POKE46,14:SAVE"A",8', "NEW", 'LOAD"A",8', "RUN"];
        for (const line of ["", ...lines, 'LOAD"$",8', "LIST"]) {
          c64.type(line && `${line}\n`);
          c64.runTo(c64.cycle + 12 * PAL_HZ);
        }
        expect(c64.text()).toMatch(/RUN\s+42\s[^?]*7 +"A" +PRG\s+\d+ BLOCKS FREE/);
      });
    }

    if (model === "1581") {
      const { file, seconds, pulls } = expected("loaders.json").find(({ file }) => file.includes("covert"));
      withC64(file)(`runs the loader of ${file}, with its files on a D81`, () => {
        const { host, drive } = connect(diskOf(empty()), { Drive });
        for (const { name, bytes } of filesOf(corpusBytes(file))) host.save(name, bytes);
        const c64 = new C64(new Drive({ rom: rom(), disk: drive.eject() }), c64Roms());
        expect(pullsIn(c64, seconds)).toBeGreaterThan(0.8 * pulls);
      });
      return;
    }

    function c64With(disk) {
      return new C64(new Drive1571({ rom: rom(), disk }), c64Roms());
    }

    function verdictOf(c64, seconds: number) {
      while (c64.verdict === undefined && c64.cycle < seconds * PAL_HZ) c64.runTo(c64.cycle + 100_000);
      return c64.verdict;
    }

    // These are for a C128, whose fast serial puts the drive in 1571 mode. Their code runs on a C64 too.
    // VICE lists them as unstable. At 2 MHz, a bad line inside their pulse on ATN puts them out of step, under any ROM.
    // So for 1571 mode the screen is blanked.
    for (const [program, file, badTracks] of [
      ["scanner1571-35", "commodore/vice-scan35.d71", []],
      ["scanner1571-35", "commodore/vice-scan35.g71", []],
      ["scanner1571-35e", "commodore/vice-scan35err.d71", [2, 3, 9, 11, 37, 38, 44, 46]],
    ]) {
      testWith(
        file,
        ...needs,
        ...C64_ROMS,
      )(`passes VICE's ${program} on ${file}`, () => {
        const passed = (first) => {
          const c64 = c64With(diskIn(file));
          c64.runTo(3 * PAL_HZ);
          c64.type(`${first}LOAD"${program.toUpperCase()}",8,1\n`);
          c64.runTo(18 * PAL_HZ);
          c64.type("SYS7184\n");
          expect(verdictOf(c64, 120)).toBe(0);
          return c64;
        };
        passed("");
        const c64 = passed('POKE53265,11:OPEN1,8,15,"U0>M1":CLOSE1:');
        // The verdict leaves side 2 out, but each track has a mark, which is green if its block was right.
        const tracks = Array.from({ length: 70 }, (_, index) => index + 1);
        expect(tracks.filter((track) => (c64.peek(0xd800 + 15 * 40 - 1 + track) & 15) !== 5)).toEqual(badTracks);
      });
    }

    for (const { file, seconds, pulls } of expected("loaders.json")) {
      testWith(
        file,
        ...needs,
        ...C64_ROMS,
      )(`runs the 1541 loader of ${file}`, () => {
        expect(pullsIn(c64With(diskIn(file)), seconds + 3)).toBeGreaterThan(0.8 * pulls);
      });
    }

    // A 1571's memory map is not the one that openbus.prg looks for.
    for (const { prg, disk, seconds } of expected("c64-tests.json").filter(({ prg }) => !prg.includes("openbus"))) {
      withC64(prg, disk ?? prg)(`passes ${prg}`, () => {
        const c64 = c64With(disk && diskIn(disk));
        c64.autostart(corpusBytes(prg));
        expect(verdictOf(c64, 1.5 * seconds + 10)).toBe(0);
      });
    }
  },
);

/** These name the model, or show it in the power-on message. */
const isOwnTo1541 = ({ at, see }) =>
  [0xc002, 0xe5b7, 0xeaa3].includes(at[0]) || Object.values(see).some((text: string) => text.includes("1541"));

for (const each of ENTRY_CASES.filter((each) => !isOwnTo1541(each))) {
  for (const address of each.at) {
    test(`our 1571 keeps the 1541's contract of $${address.toString(16)}`, () => {
      expect(runCase(benchFor(undefined, Drive1571), each, address)).toEqual(each.see);
    });
  }
}
