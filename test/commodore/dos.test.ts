import { describe, expect, test } from "vitest";
import { Drive1541, SerialBus, SerialHost } from "../../src/commodore/index.js";
import { Disk } from "../../src/index.js";
import { sectorIndex } from "../support/commodore.js";
import {
  block,
  CBM_1541,
  chain,
  connect,
  diskOf,
  emptyD64,
  filesOf,
  sectorsIn,
  upload,
  withFile,
} from "../support/dos.js";
import { HABITS } from "../support/dos-habits.js";
import { blockSteps, fileSteps, runScript } from "../support/dos-script.js";
import { randomBytes } from "../support/random.js";

const error = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

/** A D64 whose BAM has only these tracks free. */
function withFreeTracks(...tracks) {
  const d64 = emptyD64();
  for (let t = 1; t <= 35; t++) if (t !== 18 && !tracks.includes(t)) block(d64, 18, 0).fill(0, 4 * t, 4 * t + 4);
  return d64;
}

test("it formats a blank disk, and then answers as Commodore's ROM does (slow)", () => {
  runScript(
    [...fileSteps(CBM_1541), ...blockSteps(CBM_1541)],
    connect(new Disk({ medium: "commodore" })),
    (step, result, wanted) => expect(result, step).toEqual(wanted),
  );
});

test.each(HABITS)("like Commodore's ROM, it %s (slow)", (_, act, result) => expect(act()).toEqual(result));

describe("where blocks go (slow)", () => {
  test("is where a stock drive puts them, over both sides of the directory, until the disk is full", () => {
    const { host, drive } = connect(diskOf(withFreeTracks(17, 19)));
    const bytes = randomBytes(1, 39 * 254);
    expect(host.save("FILE", bytes).code).toBe(0);
    expect(host.save("OVER", randomBytes(2, 255)).line).toBe("72, DISK FULL,00,00");
    expect(host.save("@:FILE", bytes).code).toBe(72);
    expect(host.command("S:OVER").code).toBe(1);
    const [file] = filesOf(sectorsIn(drive));
    expect(file.bytes).toEqual(bytes);
    expect(file.places.slice(0, 5).join(" ")).toBe("17,0 17,10 17,20 17,8 17,18");
    expect(file.places.slice(20, 24).join(" ")).toBe("17,19 19,10 19,0 19,11");
  });

  test("the directory grows in steps of three sectors, until its track is full", () => {
    const d64 = emptyD64();
    for (let entry = 0; entry < 8; entry++) block(d64, 18, 1).set([0x82, 1, 0, 0x58], 32 * entry + 2);
    const { host, drive } = connect(diskOf(d64));
    expect(host.save("NINTH", randomBytes(1, 9)).code).toBe(0);
    expect(chain(sectorsIn(drive), 18, 1).join(" ")).toBe("18,1 18,4");

    block(d64, 18, 0).fill(0, 4 * 18, 4 * 19);
    expect(connect(diskOf(d64)).host.save("NINTH", randomBytes(1, 9)).code).toBe(72);
  });

  test.each([285, 306])("a format fits its gaps to a drive that turns at %i rpm", (rpm) => {
    const { host, drive } = connect(new Disk({ medium: "commodore" }), { rpm });
    expect(host.command("N:TEST,01").code).toBe(0);
    const d64 = sectorsIn(drive);
    expect(d64.length).toBe(683 * 256); // No error bytes.
    expect(block(d64, 18, 0)).toEqual(block(emptyD64(), 18, 0));
  });
});

describe("a disk that is (slow)", () => {
  test("absent is not ready", () => {
    const { host } = connect(undefined);
    expect(host.directory().status.line).toBe("74,DRIVE NOT READY,00,00");
    expect(host.command("I").line).toMatch(/^2[01],READ ERROR,18,00/);
    expect(host.command("N:A,01").ok).toBe(false);
  });

  test("protected stays as it is", () => {
    const d64 = withFile([[1, 0]]);
    const { host, drive } = connect(Object.assign(diskOf(d64), { writeProtected: true }));
    expect(host.save("NEW", randomBytes(1, 9)).line).toBe("26, WRITE PROTECT ON,18,01");
    for (const text of ["S:FILE", "R:X=FILE", "C:X=FILE", "V", "N:A", "N:A,02"])
      expect(host.command(text).code).toBe(26);
    expect(host.directory().blocksFree).toBe(664);
    expect(sectorsIn(drive)).toEqual(d64);
  });

  test("of another DOS version is read, but not written", () => {
    const d64 = withFile([[1, 0]]);
    block(d64, 18, 0)[2] = 0x42;
    const { host } = connect(diskOf(d64));
    expect(host.load("FILE").bytes.length).toBe(254);
    expect([host.command("S:FILE").code, host.command("V").code]).toEqual([73, 73]);
  });

  test("swapped is noticed, and gets nothing that was meant for the old one, though its ID is the same", () => {
    const { host, drive } = connect(diskOf());
    host.open(2, "OLD,W");
    host.write(2, randomBytes(1, 300));
    const other = withFile([[1, 0]]);
    drive.insert(diskOf(other));
    drive.runUntilReady();
    host.close(2);
    expect(host.status().code).toBe(29);
    expect(host.directory()).toMatchObject({ files: [{ name: "FILE" }], blocksFree: 664 });
    expect(sectorsIn(drive)).toEqual(other);
  });

  test.each([
    [2, 20],
    [4, 22],
    [5, 23],
  ])("damaged with result %i ends a load with error %i", (result, code) => {
    const places = [0, 5].map((sector) => [3, sector]);
    const errors = new Uint8Array(683).fill(1);
    errors[sectorIndex(3, 5)] = result;
    const { bytes, status } = connect(diskOf(Buffer.concat([withFile(places), errors]))).host.load("FILE");
    expect([bytes.length, status.line]).toEqual([254, `${code},READ ERROR,03,05`]);
  });
});

describe("a chain that loops", () => {
  test("ends a load, a copy, a validation and a scratch with an error (slow)", () => {
    const { host } = connect(
      diskOf(
        withFile(
          [0, 1, 2, 3].map((sector) => [1, sector]),
          [1, 1],
        ),
      ),
    );
    expect(host.load("FILE").status.code).toBe(66);
    for (const text of ["C:X=FILE", "V", "S:FILE"]) expect(host.command(text).code).toBe(66);
  });

  test("in the directory ends a listing and a search", () => {
    const d64 = withFile([[1, 0]]);
    block(d64, 18, 1).set([18, 1]);
    const { host } = connect(diskOf(d64));
    expect(host.directory()).toMatchObject({ files: [{ name: "FILE" }], status: { code: 66 } });
    expect(host.load("NONE").status.code).toBe(66);
  });
});

describe("a listing", () => {
  test("shows locked files, text after the padding, and large counts", () => {
    const d64 = withFile([[1, 0]]);
    const entry = block(d64, 18, 1);
    entry[2] = 0xc2;
    entry.set(Buffer.from(",8,1"), 10);
    entry.set([44, 1], 30);
    const { host } = connect(diskOf(d64));
    expect(host.command("S:*").line).toBe("01, FILES SCRATCHED,00,00");
    expect(host.directory()).toMatchObject({
      title: "TEST",
      id: "01 2A",
      files: [{ name: "FILE", type: "PRG", blocks: 300, closed: true, locked: true }],
      lines: ['0 "TEST            " 01 2A', '300  "FILE",8,1         PRG<', "664 BLOCKS FREE."],
    });
  });
});

describe("uploaded code", () => {
  test("reads through the job queue, ends an execute job at $F969, and leaves a DOS that still works", () => {
    const d64 = withFile([[30, 7]], [0, 0x99]);
    const { host, drive } = connect(diskOf(d64));
    host.command("I");
    upload(
      host,
      `.org $0500
        lda #$42
        jmp $F969
      go:
        ldx #$50
      : sta $00,x ; Spoils the rest of page zero, but for the device's addresses and the ATN flag.
        inx
        cpx #$77
        bne :-
        lda #30
        sta $0A
        sta $0E
        lda #7
        sta $0F
        lda #$80
        sta $04
      : lda $04
        bmi :-
        lda $0701
        sta $0600
        lda #$E0
        sta $02
      : lda $02
        bmi :-
        rts`,
    );
    expect(host.command("M-E\x05\x05").code).toBe(0);
    expect([drive.peek(0x600), drive.peek(2), drive.track]).toEqual([0x99, 0x42, 30]);
    expect(host.directory().blocksFree).toBe(664);
  });

  test.each([0x00, 0xa7, 0xff])(
    "may fill all the RAM that the manual leaves it with %i, which jobs then spare (slow)",
    (value) => {
      const { host, drive } = connect(diskOf(withFile([[30, 7]])));
      const spans = [
        [0x4a, 0x76],
        [0x7d, 0xff],
        [0x146, 0x1ba],
        [0x200, 0x22f],
        [0x600, 0x7ff],
      ];
      const free = spans.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, i) => from + i));
      host.command("I");
      upload(host, ".org $0500\n: lda $0580\nbeq :-\nrts");
      host.write(15, "M-E\x00\x05");
      drive.runTo(drive.cycle + 10_000);
      for (const address of free) drive.poke(address, value);
      for (const job of [0x80, 0x90, 0xa0, 0xb0, 0xc0]) {
        for (const [address, byte] of [
          [6, 30],
          [7, 7],
          [0, job],
        ])
          drive.poke(address, byte);
        drive.runTo(drive.cycle + 2_000_000);
        expect(drive.peek(0)).toBe(1);
      }
      expect(free.filter((address) => drive.peek(address) !== value)).toEqual([]);
      drive.poke(0x580, 1);
      expect([host.save("NEW", "XY").code, host.load("FILE").bytes.length]).toEqual([0, 254]);
    },
  );

  test("finds each GCR code's nibble in the tables at $F8A0 and $F8C0", () => {
    const codes = [10, 11, 18, 19, 14, 15, 22, 23, 9, 25, 26, 27, 13, 29, 30, 21];
    const { drive } = connect(undefined);
    for (let code = 0; code < 32; code++) {
      const nibble = codes.indexOf(code);
      expect([drive.peek(0xf8a0 + code), drive.peek(0xf8c0 + code)]).toEqual(
        nibble < 0 ? [255, 255] : [nibble << 4, nibble],
      );
    }
  });

  test("runs from a utility file, if its sums are right (slow)", () => {
    const { host, drive } = connect(diskOf());
    const record = [0x00, 0x05, 0x05, 0xa9, 0xf0, 0x85, 0x14, 0x60]; // LDA #$F0, STA $14, RTS
    const sum = record.reduce((total, byte) => total + byte) % 255;
    host.save("&GOOD,U", Uint8Array.of(...record, sum));
    host.save("&BAD,U", Uint8Array.of(...record, sum + 1));
    host.save("&SHORT,U", Uint8Array.of(...record));
    expect([host.command("&BAD").code, host.command("&SHORT").code, drive.peek(0x14)]).toEqual([50, 51, 0]);
    expect([host.command("&GOOD").code, drive.peek(0x14)]).toEqual([0, 0xf0]);
  });
});

describe("the host", () => {
  test.each([1_022_727, 8_000_000])(
    "copies a file between two drives on one bus, with a clock of %i Hz (slow)",
    (hostHz) => {
      const source = withFile([[1, 0]]);
      block(source, 1, 0).set(randomBytes(1, 254), 2);
      const drives = [source, emptyD64()].map(
        (d64, n) => new Drive1541({ hostHz, device: 8 + 3 * n, disk: diskOf(d64) }),
      );
      const bus = new SerialBus(drives);
      const { bytes } = new SerialHost(bus).load("FILE");
      expect(new SerialHost(bus, { device: 11 }).save("COPY", bytes).code).toBe(0);
      expect(filesOf(sectorsIn(drives[1]))).toMatchObject([{ name: "COPY", bytes: randomBytes(1, 254) }]);
      expect(sectorsIn(drives[0])).toEqual(source);
    },
  );

  test("follows a drive whose number has been changed, and names one that is absent", () => {
    const { host, drive } = connect(diskOf());
    host.write(15, "M-W\x77\x00\x02\x29\x49");
    expect(() => host.status()).toThrow(error("timeout", "device 8 is not present"));
    expect(() => host.command("I")).toThrow(error("timeout", "device 8 is not present"));
    expect(new SerialHost(drive, { device: 9 }).status().code).toBe(0);
  });

  test("gives up on a drive that never comes back", () => {
    const { host } = connect(diskOf(), { timeoutSeconds: 1 });
    upload(host, ".org $0500\njmp *");
    expect(() => host.command("U3")).toThrow(error("timeout", "has not answered in 1 emulated seconds"));
  });

  test("refuses what cannot be sent", () => {
    const { host } = connect(diskOf());
    for (const call of [() => host.load(""), () => host.load("€"), () => host.read(16), () => host.save("A", null)]) {
      expect(call).toThrow(expect.objectContaining({ code: "bad-argument" }));
    }
  });
});
