import { describe, expect } from "vitest";
import { ATN, CLK, DATA } from "../../src/commodore/index.js";
import { Disk, encodeState, openDisk, saveDisk } from "../../src/index.js";
import { connect, diskOf, filesOf, phasesThatFail } from "../support/dos.js";
import { BLOCKS, FILES, REFUSALS, runScript } from "../support/dos-script.js";
import { corpusBytes, STOCK_1541_ROM, testWith } from "./corpus.js";

const ROMS = [
  { firmware: "our DOS", needs: [], rom: () => undefined },
  { firmware: "the stock ROM", needs: [STOCK_1541_ROM], rom: () => corpusBytes(STOCK_1541_ROM) },
];
const OPCODE_DISKS = ["vice/pc64_1.d64", "vice/pc64_2.d64"];
const [SEQ, PRG, USR] = [0x81, 0x82, 0x83];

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

testWith(STOCK_1541_ROM)(
  "a long script has the same results under both ROMs, and each accepts the other's disk",
  () => {
    const images = ROMS.map(({ firmware, rom }) => {
      const session = connect(new Disk({ medium: "commodore" }), { rom: rom() });
      runScript([...FILES, ...BLOCKS, ...REFUSALS], session, (step, result, wanted) =>
        expect.soft(result, `${firmware}, step ${step}`).toEqual(wanted),
      );
      return saveDisk(session.drive.eject(), "g64");
    });
    const sectors = images.map((g64) => saveDisk(openDisk(g64), "d64"));
    expect(filesOf(sectors[0])).toEqual(filesOf(sectors[1]));

    for (const [index, { rom }] of ROMS.entries()) {
      const { host, drive } = connect(openDisk(images[1 - index]), { rom: rom() });
      for (const { name, bytes } of filesOf(sectors[1 - index])) expect(host.load(name).bytes, name).toEqual(bytes);
      expect(host.command("V").code).toBe(0);
      expect(Buffer.compare(saveDisk(drive.eject(), "d64"), sectors[1 - index])).toBe(0);
    }
  },
);
