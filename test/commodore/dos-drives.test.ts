import { describe, expect, test } from "vitest";
import { bytes as ROM_1571 } from "../../roms/1571/firmware.s?image";
import { bytes as ROM_1581 } from "../../roms/1581/firmware.s?image";
import { modelOfRom } from "../../src/commodore/drive/roms.js";
import { ATN, Drive1541, Drive1571, Drive1581, SerialBus, SerialHost } from "../../src/commodore/index.js";
import { SRQ } from "../../src/commodore/serial/lines.js";
import { SerialProtocol } from "../../src/commodore/serial/protocol.js";
import { Disk } from "../../src/index.js";
import {
  block,
  CBM_1571,
  CBM_1581,
  chain,
  connect,
  diskOf,
  emptyD64,
  emptyD71,
  emptyD81,
  filesOf,
  phasesThatFail,
  position,
  readRecord,
  sectorsIn,
  upload,
  withFile,
} from "../support/dos.js";
import { DRIVE_HABITS, doJob, starter, withPartition } from "../support/dos-drive-habits.js";
import { BUS_HABITS } from "../support/dos-habits.js";
import { blockSteps, fileSteps, runScript } from "../support/dos-script.js";
import { randomBytes } from "../support/random.js";

const isSame = (a, b) => Buffer.compare(a, b) === 0;

for (const [model, habit, act, result] of DRIVE_HABITS) {
  test(`like Commodore's ROM, the ${model.name} ${habit} (slow)`, () => expect(act(starter(model))).toEqual(result));
}

test("each ROM is known for its drive's", () => {
  expect([ROM_1571, ROM_1581].map(modelOfRom)).toEqual(["1571", "1581"]);
});

describe.each([CBM_1571, CBM_1581])("the $name (slow)", (model) => {
  const { Drive, format, empty } = model;
  const start = starter(model);

  test("formats a blank disk, and then answers as Commodore's ROM does", () => {
    runScript([...fileSteps(model), ...blockSteps(model)], start(new Disk({ medium: model.medium })), (step, ...both) =>
      expect(both[0], step).toEqual(both[1]),
    );
  });

  test.each(BUS_HABITS)("%s", (_, act, result) => expect(act({ Drive })).toEqual(result));

  test("answers a host with bad lines at 2 MHz, whichever phase they have", () => {
    expect(phasesThatFail(undefined, Drive, "U0>M1")).toEqual([]);
  });

  test("serves a host that clocks SRQ as it pulls ATN, and never clocks back", () => {
    const { drive } = start(withFile([[1, 0]], undefined, empty()));
    let [held, fast] = [0, 0];
    const port = {
      hostHz: drive.hostHz,
      get cycle() {
        return drive.cycle;
      },
      lines(cycle) {
        const lines = drive.lines(Math.max(cycle, drive.cycle));
        fast |= lines & SRQ;
        return lines;
      },
      pull(cycle, lines) {
        drive.pull(Math.max(cycle, drive.cycle), lines);
        for (let edge = 1; lines & ~held & ATN && edge <= 16; edge++)
          drive.pull(drive.cycle + 4, lines | ((edge % 2) * SRQ));
        held = lines;
      },
    };
    const host = new SerialHost(port);
    host.command("U0>M1");
    expect([host.load("FILE").bytes.length, fast]).toEqual([254, 0]);
  });

  test("refuses what it lacks", () => {
    const { host } = start(empty());
    const lacking = ["U0\x00\x01\x00\x01", "U0\x04", "U0\x1fFILE", "U0\x9e", "U0>B1", "U0>T", "U0>V0", "/", "/:PART"];
    expect(lacking.map((text) => host.command(text).code)).toEqual(lacking.map(() => 31));
  });

  test("takes an interleave from U0>S", () => {
    const { host, drive } = start(empty());
    expect(["U0>S\x00", "U0>S\x28", "U0>S\x04"].map((text) => host.command(text).code)).toEqual([31, 31, 0]);
    host.save("FILE", randomBytes(1, 600));
    expect(filesOf(sectorsIn(drive, format))[0].places.map(([, sector]) => sector)).toEqual([0, 4, 8]);
  });

  test("notices a swap, and gives the new disk nothing that was meant for the old", () => {
    const { host, drive } = start(empty());
    host.open(2, "OLD,W");
    host.write(2, randomBytes(1, 300));
    expect(host.status().code).toBe(0);
    const other = withFile([[1, 0]], undefined, empty());
    drive.insert(diskOf(other));
    drive.runUntilReady();
    host.close(2);
    expect(host.status().code).toBe(29);
    expect(host.directory()).toMatchObject({ files: [{ name: "FILE" }], blocksFree: model.blocksFree });
    expect(isSame(sectorsIn(drive, format), other)).toBe(true);
  });

  test("leaves a protected disk as it is", () => {
    const image = withFile([[1, 0]], undefined, empty());
    const { host, drive } = start(Object.assign(diskOf(image), { writeProtected: true }));
    const texts = ["S:FILE", "R:X=FILE", "C:X=FILE", "V", "N:A", "N:A,02"];
    expect([host.save("NEW", "X").code, ...texts.map((text) => host.command(text).code)]).toEqual(Array(7).fill(26));
    expect(isSame(sectorsIn(drive, format), image)).toBe(true);
  });

  test("ends a chain that loops", () => {
    const places = [0, 1, 2].map((sector) => [60, sector]);
    const { host } = start(withFile(places, [60, 1], empty()));
    expect([host.load("FILE").status.code, host.command("V").code]).toEqual([66, 66]);
  });

  test.each([0x8100, 0xd6d3])("stops a program that goes to %i in the ROM, by M-E or by a jump", (address) => {
    for (const target of [address, 0x500]) {
      const { host, drive } = start();
      const strays = [];
      drive.on("needsRom", (event) => strays.push(event.address));
      upload(host, `.org $0500\njmp ${address}`);
      host.write(15, Uint8Array.of(0x4d, 0x2d, 0x45, target, target >> 8));
      drive.runTo(drive.cycle + 10_000);
      expect(strays).toEqual([address]);
    }
  });
});

test("a file goes from drive to drive on one bus (slow)", () => {
  const drives = [
    new Drive1541({ device: 8, disk: diskOf(emptyD64()) }),
    new Drive1571({ device: 9, disk: diskOf(emptyD71()) }),
    new Drive1581({ device: 11, disk: diskOf(emptyD81()) }),
  ];
  const bus = new SerialBus(drives);
  const hosts = drives.map(({ device }) => new SerialHost(bus, { device, badLineUs: 77 }));
  expect(hosts[1].command("U0>M1").code).toBe(0);
  let bytes = randomBytes(1, 300);
  for (const host of hosts) {
    expect(host.save("FILE", bytes).code).toBe(0);
    ({ bytes } = host.load("FILE"));
  }
  expect(bytes).toEqual(randomBytes(1, 300));
});

describe("the 1571 in 1541 mode (slow)", () => {
  const start = starter(CBM_1571);

  test("serves a double-sided disk whole, and leaves uploaded code the lower head", () => {
    const { host, drive } = start(emptyD71([35, 70]));
    const bytes = randomBytes(1, 20 * 254);
    expect([host.save("FILE", bytes).code, host.directory().blocksFree]).toEqual([0, 14]);
    expect([host.command("V").code, host.directory().blocksFree]).toEqual([0, 1308]);
    expect(host.load("FILE").bytes).toEqual(bytes);
    upload(host, ".org $0500\nlda $180F\nsta $0600\nrts");
    host.command("U3");
    expect([drive.peek(0x600) & 0x24, drive.peek(0x22), drive.track]).toEqual([0, 35, 35]);
    expect([host.command("N:EMPTY").code, host.directory().blocksFree]).toEqual([0, 1328]);
  });

  test("reads a block of side 2 as its first command", () => {
    const { host } = start(withFile([[50, 3]], [0, 77], emptyD71()));
    host.open(2, "#");
    expect([host.command("U1 2 0 50 3").code, ...host.read(2, 2)]).toEqual([0, 0, 77]);
  });

  test("takes the first side of such a disk, with no second, for a 1541's", () => {
    const { host } = start(emptyD71().slice(0, 683 * 256));
    expect([host.save("FILE", "X").code, host.command("V").code, host.directory().blocksFree]).toEqual([0, 0, 663]);
  });
});

describe("the 1581", () => {
  const start = starter(CBM_1581);

  test("has written a file by the time that it gives the status (slow)", () => {
    const { host, drive } = start(emptyD81());
    const bytes = randomBytes(1, 23 * 254);
    expect(host.save("FILE", bytes).code).toBe(0);
    expect(filesOf(sectorsIn(drive, "d81"))[0].bytes).toEqual(bytes);
  });

  test("never pauses for as long as means the end of a file, at whichever tick the listener gets ready (slow)", () => {
    const { host, drive } = start(withFile([[1, 0]], undefined, emptyD81()));
    host.open(2, "FILE");
    const bus = new SerialProtocol(drive, 5, undefined);
    bus.attention(0x48, 0x62);
    bus.becomeListener();
    drive.runTo(drive.cycle + 5000);
    // The CPU is in its interrupt while the stack is deeper than in that wait.
    const { cpu } = drive.board;
    const waiting = cpu.s;
    let [longest, busy, ticks] = [0, 0, 0];
    while (drive.motor) {
      drive.runTo(drive.cycle + 20);
      busy = drive.board.cpu.s < waiting ? busy + 20 : 0;
      ticks += Number(busy === 20);
      longest = Math.max(longest, busy);
    }
    expect(ticks).toBeGreaterThan(200);
    expect(longest).toBeLessThanOrEqual(100);
  });

  test("reports a write that did not take, whether a command or the timer made it (slow)", () => {
    const { host, drive } = start(emptyD81());
    const stubborn = diskOf(emptyD81()).track(2, 1);
    drive.on("trackWritten", () => drive.disk.setTrack(2, 1, stubborn));
    host.open(2, "#");
    host.write(2, "NEW");
    expect(["U2 2 0 2 4", "U2 2 0 3 4"].map((text) => host.command(text).line)).toEqual([
      "00, OK,00,00",
      "25, WRITE ERROR,03,00",
    ]);
    drive.poke(0x300, 1);
    expect(doJob(drive, 0x90, 3, 4)).toBe(0);
    drive.runTo(drive.cycle + 3e6);
    expect([doJob(drive, 0xa2, 3, 4), doJob(drive, 0xa2, 3, 4)]).toEqual([7, 0]);
  });

  test("loses only a bad sector's own two blocks", () => {
    const errors = new Uint8Array(3200).fill(1).fill(5, 4, 6).fill(9, 10, 12);
    const { drive } = start(Buffer.concat([emptyD81(), errors]));
    expect([3, 4, 5, 6, 9, 10, 12].map((sector) => doJob(drive, 0x80, 1, sector))).toEqual([0, 5, 5, 0, 0, 9, 0]);
    expect([doJob(drive, 0xa0, 1, 3), doJob(drive, 0x80, 0, 0), doJob(drive, 0x80, 1, 40)]).toEqual([0, 2, 2]);
  });

  test("reads a side of a track in little more than a turn", () => {
    const { host, drive } = start(emptyD81());
    host.command("I");
    const before = drive.cycle;
    expect(doJob(drive, 0x80, 40, 30)).toBe(0);
    expect((drive.cycle - before) / drive.hostHz).toBeLessThan(0.27);
    for (let sector = 20; sector < 40; sector++) doJob(drive, 0x80, 40, sector);
    expect((drive.cycle - before) / drive.hostHz).toBeLessThan(0.27 + 20 * 0.015);
  });

  test("ends a format whose disk is taken out, and takes the next disk (slow)", () => {
    const { host, drive } = start(emptyD81());
    host.write(15, "N:GONE,01");
    drive.runTo(drive.cycle + 2e6);
    drive.eject();
    expect(host.status().code).toBe(74);
    drive.insert(diskOf(emptyD81()));
    drive.runUntilReady();
    expect(host.directory().title).toBe("TEST");
  });

  test("does not open a partition as a file (slow)", () => {
    const { host } = start(withPartition());
    const codes = [host.load("FILE").status, host.command("C:X=FILE"), host.save("@:FILE", "X")].map(
      ({ code }) => code,
    );
    expect(codes).toEqual([64, 64, 64]);
  });

  test("reads and extends a relative file that has no super side sector (slow)", () => {
    const made = start(emptyD81());
    made.host.open(2, "OLD,L,\xfe");
    made.host.write(2, "FIRST");
    made.host.close(2);
    const d81 = sectorsIn(made.drive, "d81");
    const sidesOf = (image) => chain(image, ...block(image, 40, 3).subarray(21, 23));
    block(d81, 40, 3).set(sidesOf(d81)[1], 21);

    const { host, drive } = connect(diskOf(d81), { Drive: Drive1581 });
    host.open(2, "OLD");
    const codes = [721, 3].map((record) => {
      position(host, record);
      host.write(2, "MORE");
      return host.status().code;
    });
    const records = [1, 3].map((record) => Buffer.from(readRecord(host, record).bytes).toString());
    host.close(2);
    expect([codes, records, sidesOf(sectorsIn(drive, "d81")).length]).toEqual([[52, 0], ["FIRST", "MORE"], 1]);
  });
});
