import { describe, expect } from "vitest";
import { ATN, CLK, DATA } from "../../src/commodore/index.js";
import { Disk, encodeState, openDisk, saveDisk } from "../../src/index.js";
import {
  CBM_1541,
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
import { HABITS } from "../support/dos-habits.js";
import { blockSteps, fileSteps, recordSteps, refusalSteps, runScript } from "../support/dos-script.js";
import { benchFor, ENTRY_CASES, runCase } from "../support/entry-cases.js";
import { corpusBytes, expected, STOCK_1541_ROM, sha256, testWith } from "./corpus.js";

const ROMS = [
  { firmware: "our DOS", needs: [], rom: () => undefined },
  { firmware: "the stock ROM", needs: [STOCK_1541_ROM], rom: () => corpusBytes(STOCK_1541_ROM) },
];
const OPCODE_DISKS = ["vice/pc64_1.d64", "vice/pc64_2.d64"];
const [SEQ, PRG, USR, REL] = [0x81, 0x82, 0x83, 0x84];

describe.each(ROMS)("$firmware", ({ needs, rom }) => {
  for (const file of ["commodore/vice-rpm.d64", "commodore/vice-viavarious.d64", ...OPCODE_DISKS]) {
    testWith(file, ...needs)(`loads each PRG and SEQ file of ${file} as its sectors have it`, () => {
      const d64 = corpusBytes(file);
      const { host } = connect(diskOf(d64), { rom: rom() });
      const files = filesOf(d64).filter(({ type }) => type === SEQ || type === PRG);
      expect(files.length).toBeGreaterThan(0);
      for (const { name, bytes } of files) expect(host.load(name), name).toMatchObject({ bytes, status: { code: 0 } });
    });
  }

  for (const { file, files } of expected("dos-files.json").filter(({ file }) => file.includes(".d64"))) {
    testWith(file, ...needs)(`reads the records of ${file} as other tools do`, () => {
      const { host } = connect(openDisk(corpusBytes(file), { name: file }), { rom: rom() });
      for (const { name, recordLength, count, records } of files) {
        host.open(2, name);
        for (const wanted of records) {
          const { bytes } = readRecord(host, wanted.record);
          const whole = Buffer.concat([bytes], recordLength);
          expect.soft({ record: wanted.record, sha256: sha256(whole), sentLength: bytes.length }).toEqual(wanted);
        }
        expect([count, count + 1].map((record) => readRecord(host, record).code)).toEqual([0, 50]);
        host.close(2);
      }
    });
  }

  testWith(...needs)("answers a host with bad lines, whichever phase they have", () => {
    expect(phasesThatFail(rom())).toEqual([]);
  });

  testWith(...needs)("becomes ready while the host holds ATN, and keeps its ROM out of a state without media", () => {
    const { drive, host } = connect(diskOf(), { rom: rom() });
    for (const lines of [ATN, ATN | CLK, ATN | CLK | DATA]) {
      drive.pull(drive.cycle + 5000, lines);
      drive.runTo(drive.cycle + 2000);
      drive.runUntilReady();
      drive.pull(drive.cycle, 0);
    }
    drive.runTo(drive.cycle + 5000);
    expect(host.status().code).toBe(73);
    expect(encodeState(drive.save({ media: false })).length).toBeLessThan(rom() ? 4000 : 16_000);
  });

  for (const file of OPCODE_DISKS) {
    testWith(file, ...needs)(`passes the opcode tests of ${file}, but for ANE and LXA, which vary between CPUs`, () => {
      const d64 = corpusBytes(file);
      const { host, drive } = connect(diskOf(d64), { rom: rom() });
      const tests = filesOf(d64).filter(({ name, type }) => type === USR && !/ANE|LXA/.test(name));
      expect(tests.length).toBeGreaterThan(100);
      const failed = tests.filter(({ name }) => {
        drive.poke(0x14, 0xff);
        return host.command(name).code !== 0 || drive.peek(0x14) >= 0x80;
      });
      expect(failed.map(({ name }) => name)).toEqual([]);
    });
  }
});

describe("the stock ROM, from which the tests of our DOS have their results,", () => {
  for (const each of ENTRY_CASES) {
    for (const address of each.at) {
      testWith(STOCK_1541_ROM)(`keeps the contract of $${address.toString(16)}`, () => {
        expect(runCase(benchFor(corpusBytes(STOCK_1541_ROM)), each, address)).toEqual(each.see);
      });
    }
  }

  for (const [habit, act, result] of HABITS) {
    testWith(STOCK_1541_ROM)(habit, () => expect(act({ rom: corpusBytes(STOCK_1541_ROM) })).toEqual(result));
  }
});

const SCRIPTS = [
  {
    kind: "files and blocks",
    steps: (model) => [...fileSteps(model), ...blockSteps(model), ...refusalSteps(model)],
    disk: ({ medium }) => new Disk({ medium }),
  },
  { kind: "relative files", steps: recordSteps, disk: ({ empty }) => diskOf(empty()) },
];

/** The format that keeps each drive's tracks as it wrote them. */
const RAW_FORMATS = { 1541: "g64", 1571: "g71", 1581: "hfe" };

for (const model of [CBM_1541, CBM_1571, CBM_1581]) {
  const { name: drive, Drive, format } = model;
  const roms = () => [undefined, corpusBytes(STOCK_ROMS[drive])];

  for (const { kind, steps, disk } of SCRIPTS) {
    testWith(STOCK_ROMS[drive])(
      `in a ${drive}, a script of ${kind} has the same results under both ROMs, and each accepts the other's disk`,
      () => {
        const images = roms().map((rom) => {
          const session = connect(disk(model), { Drive, rom });
          runScript(steps(model), session, (step, result, wanted) =>
            expect.soft(result, `${rom ? "stock" : "ours"}, step ${step}`).toEqual(wanted),
          );
          letCacheSettle(session.drive);
          return saveDisk(session.drive.eject(), RAW_FORMATS[drive]);
        });
        const sectors = images.map((raw) => saveDisk(openDisk(raw), format));
        // The stock ROM allocates a relative file's blocks in another order.
        const [ours, stock] = sectors.map((image) =>
          filesOf(image).map((file) => ({
            ...file,
            bytes: sha256(file.bytes),
            places: file.type === REL ? file.places.length : file.places.join(" "),
          })),
        );
        expect(ours).toEqual(stock);

        for (const [index, rom] of roms().entries()) {
          const session = connect(openDisk(images[1 - index]), { Drive, rom });
          const { host } = session;
          if (rom && model === CBM_1571) host.command("U0>M1");
          // Loading the file that fills a larger disk would take minutes.
          const files = filesOf(sectors[1 - index]).filter(({ places }) => places.length < 700);
          for (const { name, type, bytes } of files) {
            if (type !== REL) expect(sha256(host.load(name).bytes), name).toBe(sha256(bytes));
            else {
              host.open(2, name);
              expect(readRecord(host, 1).code, name).toBe(0);
              host.close(2);
            }
          }
          expect(host.command("V").code).toBe(0);
          letCacheSettle(session.drive);
          expect(Buffer.compare(sectorsIn(session.drive, format), sectors[1 - index])).toBe(0);
        }
      },
    );
  }
}
