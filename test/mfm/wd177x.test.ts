/**
 * The WD177x's commands of types I and IV, its motor and its lines. Expected values are the data sheet's, unless a
 * test names Hatari or beebjit, whose authors tried real chips. wd177x-sectors and wd177x-tracks have types II and III.
 */
import { describe, expect, test } from "vitest";
import { ShugartDrive, Wd177x } from "../../src/mfm/index.js";
import { diskOf } from "../support/mfm.js";
// biome-ignore format: a list of names
import {
  BUSY, builtTrack, COMMAND, CRC, DATA, DRQ, dataOf, INDEX, LOST, MOTOR, NOT_FOUND, PROTECTED, plainTrack, Rig, SECTOR,
  SPUN_UP, STATUS, TRACK, TRACK_0, TURN_US,
} from "../support/wd177x.js";

const tracks = (density = "mfm") => [0, 1, 2, 3].map((cylinder) => plainTrack(density, cylinder));
const spinning = (options = {}) => Rig.spinning(tracks(options.density), options);
const ms = (us: number) => Math.round(us / 1000);

/** Counts the index pulses that a type I status shows, for as long as `holds`. */
function pulsesWhile(rig, holds) {
  let [count, was] = [0, rig.chip.peek(rig.us, STATUS) & INDEX];
  rig.until(() => {
    const is = rig.chip.peek(rig.us, STATUS) & INDEX;
    if (is && !was) count++;
    was = is;
    return !holds();
  }, 100);
  return count;
}

describe("type I", () => {
  test.each([
    ["1770", [6, 12, 20, 30], 30],
    ["1772", [6, 12, 2, 3], 15],
  ])("a %s steps every %j ms, and settles for %i (beebjit, Hatari) (slow)", (model, ratesMs, settleMs) => {
    for (const [rate, stepMs] of ratesMs.entries()) {
      const rig = spinning({ model });
      expect(ms(rig.seek(3, rate).us)).toBe(3 * stepMs);
      expect(rig.stepsUs.map((us) => us - rig.stepsUs[0])).toEqual([0, 1000 * stepMs, 2000 * stepMs]);
    }
    // An ID ends every 0.7 ms, so a verify takes hardly longer than the settling.
    const ids = builtTrack("mfm", (writer, field) => {
      for (let i = 0; i < 250; i++) {
        writer.fill(0, 12);
        field(0xfe, [0, 0, 1, 1]);
      }
    });
    for (const command of [0x04, 0xc4]) {
      const { us } = Rig.spinning([ids], { model }).run(command);
      expect(us / 1000 - settleMs).toBeGreaterThan(0);
      expect(us / 1000 - settleMs).toBeLessThan(1.2);
    }
    expect(Rig.spinning([ids], { model }).run(0xc0).us).toBeLessThan(1200);
  });

  test("Seek moves by the difference of the data and track registers, in and out", () => {
    const rig = spinning();
    expect(rig.seek(10).status).toBe(MOTOR | SPUN_UP);
    expect([rig.drive.track, rig.read(TRACK)]).toEqual([10, 10]);
    rig.write(TRACK, 50).seek(47);
    expect([rig.drive.track, rig.read(TRACK)]).toEqual([7, 47]);
  });

  test("Restore steps out until track 0, whatever the track register holds", () => {
    const rig = spinning();
    rig.seek(5);
    const { status, us } = rig.write(TRACK, 2).run(0x00);
    expect([status, ms(us), rig.drive.track, rig.read(TRACK)]).toEqual([MOTOR | SPUN_UP | TRACK_0, 30, 0, 0]);
  });

  test.each([
    [0x0a, 0],
    [0x0e, NOT_FOUND],
  ])("Restore %i gives up after 255 steps with no track 0, and only with V is that an error", (command, error) => {
    const rig = spinning();
    rig.chip.selectDrive(rig.us, 1);
    const { status, us } = rig.run(command);
    expect([status & (NOT_FOUND | TRACK_0 | BUSY), ms(us)]).toEqual([error, 255 * 2]);
  });

  test.each([
    ["Step In", 0x40, 6, 5],
    ["Step In with u", 0x50, 6, 6],
    ["Step Out", 0x60, 4, 5],
    ["Step Out with u", 0x70, 4, 4],
  ])("%s moves one cylinder, and Step goes on the same way", (_, command, cylinder, register) => {
    const rig = spinning();
    const way = cylinder - 5;
    rig.seek(5);
    expect([ms(rig.run(command).us), rig.drive.track, rig.read(TRACK)]).toEqual([6, cylinder, register]);
    rig.run(0x20);
    expect([rig.drive.track, rig.read(TRACK)]).toEqual([cylinder + way, register]);
    rig.run(0x30);
    expect([rig.drive.track, rig.read(TRACK)]).toEqual([cylinder + 2 * way, register + way]);
  });

  test("a step out at track 0 gives no pulse, and zeroes the track register", () => {
    const rig = spinning();
    expect([ms(rig.write(TRACK, 9).run(0x70).us), rig.read(TRACK)]).toEqual([0, 0]);
  });

  test("a command with nothing to do is still busy for 90 µs (Hatari)", () => {
    const rig = spinning().write(COMMAND, 0x00);
    expect([rig.wait(89).intrq, rig.read(STATUS) & BUSY]).toEqual([false, BUSY]);
    expect([rig.wait(100).intrq, rig.read(STATUS) & BUSY]).toEqual([true, 0]);
  });

  describe.each(["fm", "mfm"])("verify in %s", (density) => {
    const errorsOf = ({ status }) => status & (NOT_FOUND | CRC);

    test.each([0x14, 0x54])("passes on the right track, after command %i", (command) => {
      expect(errorsOf(spinning({ density }).write(DATA, 2).run(command))).toBe(0);
    });

    test("is a seek error at the fifth index pulse on the wrong one (Hatari)", () => {
      const result = spinning({ density }).run(0x44);
      expect([errorsOf(result), ms(result.us + 5000)]).toEqual([NOT_FOUND, 1000]);
    });

    test("goes past wrong and bad IDs to a good one (Hatari)", () => {
      const track = plainTrack(density, 0, { 1: { cylinder: 7 }, 2: { cylinder: 7 }, 3: { badCrc: "id" } });
      expect(errorsOf(Rig.spinning([track], { density }).run(0x04))).toBe(0);
    });

    test("adds a CRC error if the only IDs that match are bad", () => {
      const others = { cylinder: 7 };
      const track = plainTrack(density, 0, { 1: others, 2: others, 3: { badCrc: "id" }, 4: others });
      expect(errorsOf(Rig.spinning([track], { density }).run(0x04))).toBe(NOT_FOUND | CRC);
    });
  });

  test("its status follows the index, track 0 and write protect pins (Hatari, beebjit)", () => {
    const other = new ShugartDrive();
    const rig = spinning({ others: [other] });
    rig.until(() => rig.read(STATUS) & INDEX);
    const pulseUs = rig.until(() => !(rig.read(STATUS) & INDEX));
    expect(pulseUs).toBeGreaterThanOrEqual(1500);
    expect(pulseUs).toBeLessThanOrEqual(4000);
    expect(ms(pulseUs + rig.until(() => rig.read(STATUS) & INDEX))).toBe(200);
    rig.seek(1);
    rig.disk.writeProtected = true;
    expect(rig.read(STATUS)).toBe(MOTOR | SPUN_UP | PROTECTED);
    rig.chip.selectDrive(rig.us, 1);
    expect(rig.read(STATUS) & TRACK_0).toBe(TRACK_0);
    rig.chip.selectDrive(rig.us, undefined);
    expect(rig.read(STATUS)).toBe(MOTOR | SPUN_UP);
  });

  test("a swap shows as write protection for over 16 frames, which is all that TOS looks at (Hatari)", () => {
    const rig = spinning();
    rig.until(() => !rig.drive.motor, 1000);
    expect(rig.read(STATUS) & PROTECTED).toBe(0);
    rig.drive.insert(diskOf());
    expect(rig.until(() => !(rig.read(STATUS) & PROTECTED), 1000)).toBeGreaterThan(16 * 20_000);
  });
});

describe("the motor", () => {
  test("from rest, a command waits for six index pulses before it steps", () => {
    const rig = new Rig(diskOf(...tracks())).write(DATA, 1).write(COMMAND, 0x10);
    expect(rig.wait(10_000).read(STATUS) & (MOTOR | SPUN_UP | BUSY)).toBe(MOTOR | BUSY);
    expect(pulsesWhile(rig, () => rig.drive.track === 0)).toBe(6);
    expect(rig.read(STATUS) & SPUN_UP).toBe(SPUN_UP);
  });

  test.each([0x80, 0xa0, 0xc0, 0xe0, 0xf0])("command %i waits for them too, but not with h", (command) => {
    const firstDrqUs = (flags) => {
      const rig = new Rig(diskOf(...tracks())).write(COMMAND, command | flags);
      return rig.until(() => rig.drq, 16);
    };
    expect(firstDrqUs(0)).toBeGreaterThan(5 * TURN_US);
    expect(firstDrqUs(0x08)).toBeLessThan(3 * TURN_US);
  });

  test("with h, a seek starts the motor and steps at once", () => {
    const rig = new Rig(diskOf(...tracks()));
    expect([ms(rig.seek(1, 0x08).us), rig.drive.motor]).toEqual([6, true]);
  });

  test("it stops at the ninth idle pulse; spin-up stays set, and track 0 clears (Hatari, beebjit)", () => {
    const rig = spinning();
    expect(ms(5000 + rig.until(() => !rig.drive.motor, 100))).toBe(9 * 200);
    expect(rig.read(STATUS)).toBe(SPUN_UP);
  });

  test("each command starts that count again", () => {
    const rig = spinning().wait(8 * TURN_US);
    rig.run(0x00);
    expect([rig.wait(8 * TURN_US).drive.motor, rig.wait(TURN_US).drive.motor]).toEqual([true, false]);
  });

  test.each([0x80, 0x88])("with no disk, command %i stays busy, and goes on when one comes (Hatari)", (command) => {
    const rig = new Rig(undefined).write(COMMAND, command).wait(60_000_000);
    expect([rig.intrq, rig.read(STATUS)]).toEqual([false, MOTOR | BUSY]);
    expect(rig.chip.nextRequestCycle(rig.us + 60_000_000)).toBe(rig.us + 60_000_000);
    rig.drive.insert(diskOf(...tracks()));
    expect(rig.serve()).toMatchObject({ status: MOTOR, bytes: dataOf(0, 1) });
  });

  test("with no disk it never stops, and the drive shows as protected (Hatari)", () => {
    const rig = new Rig(undefined);
    rig.run(0x08);
    expect(rig.wait(60_000_000).read(STATUS) & (MOTOR | PROTECTED | INDEX)).toBe(MOTOR | PROTECTED);
  });
});

describe("Force Interrupt", () => {
  test("D0 stops a read at once, clears only busy, and raises no INTRQ (beebjit)", () => {
    const rig = spinning().write(COMMAND, 0x80);
    rig.until(() => rig.drq);
    expect(rig.wait(100).read(STATUS)).toBe(MOTOR | LOST | DRQ | BUSY);
    expect(rig.write(COMMAND, 0xd0).read(STATUS)).toBe(MOTOR | LOST | DRQ);
    rig.read(DATA);
    expect([rig.wait(TURN_US).drq, rig.intrq]).toEqual([false, false]);
  });

  test("it stops a seek where the head is", () => {
    const rig = spinning().write(DATA, 40).write(COMMAND, 0x10).wait(15_000).write(COMMAND, 0xd0).wait(TURN_US);
    expect([rig.drive.track, rig.read(TRACK), rig.read(STATUS) & BUSY]).toEqual([3, 3, 0]);
  });

  test("it shuts the write gate, which leaves a bad CRC and the next sector whole", () => {
    const rig = spinning().write(COMMAND, 0xa0);
    rig.until(() => rig.drq);
    rig.write(DATA, 0).wait(3000).write(COMMAND, 0xd0);
    expect([rig.readSector(1).status, rig.readSector(2).status]).toEqual([MOTOR | CRC, MOTOR]);
  });

  test("when idle, it gives a type I status, starts the motor and clears spin-up (Hatari, beebjit)", () => {
    const rig = spinning();
    expect(rig.readSector(9).status).toBe(MOTOR | NOT_FOUND);
    expect(rig.wait(5000).write(COMMAND, 0xd0).read(STATUS)).toBe(MOTOR | TRACK_0);
    rig.run(0x00);
    expect(rig.wait(30 * TURN_US).read(STATUS)).toBe(SPUN_UP);
    expect([rig.write(COMMAND, 0xd0).read(STATUS) & ~INDEX, rig.drive.motor]).toEqual([MOTOR | TRACK_0, true]);
  });

  test("D4 interrupts at every index pulse, until another command", () => {
    const rig = spinning().write(COMMAND, 0xd4);
    for (const waitMs of [195, 200]) {
      expect(ms(rig.until(() => rig.intrq, 20))).toBe(waitMs);
      expect(rig.read(STATUS) & INDEX).toBe(INDEX);
    }
    expect(rig.write(COMMAND, 0xd0).wait(2 * TURN_US).intrq).toBe(false);
  });

  test.each([0xd0, 0x80])("D8 holds INTRQ until command %i, and then a status read (Hatari)", (command) => {
    const rig = spinning().write(COMMAND, 0xd8);
    rig.read(STATUS);
    expect(rig.intrq).toBe(true);
    expect(rig.write(COMMAND, command).wait(50).intrq).toBe(true);
    rig.read(STATUS);
    expect(rig.intrq).toBe(false);
  });

  test("or until a second command (Hatari)", () => {
    expect(spinning().write(COMMAND, 0xd8).write(COMMAND, 0xd0).wait(50).write(COMMAND, 0x80).intrq).toBe(false);
  });
});

describe("the registers and lines", () => {
  test("INTRQ falls at a status read or a command, and not at a peek or another register", () => {
    const rig = spinning().write(COMMAND, 0x00).wait(1000);
    for (const register of [TRACK, SECTOR, DATA]) rig.read(register);
    rig.chip.peek(rig.us, STATUS);
    expect(rig.intrq).toBe(true);
    expect(rig.write(COMMAND, 0x00).intrq).toBe(false);
    rig.wait(1000).read(STATUS);
    expect(rig.intrq).toBe(false);
  });

  test.each([
    [110, 9],
    [1000, 0],
  ])("a Seek %i µs into a Restore leaves the head at %i: for 900 clocks it takes its place (Hatari)", (us, track) => {
    const rig = spinning();
    rig.seek(3);
    rig.write(COMMAND, 0x00).wait(us);
    if (track > 0) rig.write(DATA, track);
    rig.run(0x10);
    expect([rig.drive.track, rig.read(TRACK)]).toEqual([track, track]);
  });

  test("a command is ignored during a read", () => {
    const rig = spinning().write(SECTOR, 4).write(COMMAND, 0x80).wait(1000);
    expect([rig.run(0x50).bytes, rig.drive.track]).toEqual([dataOf(0, 4), 0]);
  });

  test("the track and data registers take writes while busy (beebjit)", () => {
    const rig = spinning().write(DATA, 40).write(COMMAND, 0x10).wait(1000).write(DATA, 2);
    rig.serve();
    expect(rig.drive.track).toBe(2);
    expect(rig.write(TRACK, 7).write(COMMAND, 0x80).wait(TURN_US).write(TRACK, 2).serve().bytes).toEqual(dataOf(2, 1));
  });

  test("a reset ends the command, sets the sector register to 1, and leaves track and data (Hatari, beebjit)", () => {
    const rig = spinning().write(TRACK, 5).write(SECTOR, 6).write(DATA, 7).write(COMMAND, 0x80).wait(1000);
    rig.chip.reset();
    expect([STATUS, TRACK, SECTOR, DATA].map((register) => rig.read(register))).toEqual([0, 5, 1, 7]);
    expect([rig.wait(10 * TURN_US).intrq, rig.drive.motor]).toEqual([false, false]);
  });

  test("the board's lines choose the drive and the side", () => {
    const other = new ShugartDrive();
    const disk = diskOf();
    disk.setTrack(0, 1, plainTrack("mfm", 0, { 1: { data: Uint8Array.from(dataOf(9, 9)) } }));
    other.insert(disk);
    const rig = spinning({ others: [other] });
    rig.chip.selectDrive(rig.us, 1);
    rig.chip.selectHead(rig.us, 1);
    expect(rig.readSector(1).bytes).toEqual(dataOf(9, 9));
    rig.seek(2);
    expect([rig.drive.track, other.track]).toEqual([0, 2]);
  });

  test("a wrong model, density or register is refused by name", () => {
    const chip = new Wd177x({ hostHz: 1e6 });
    expect(() => new Wd177x({ hostHz: 1e6, model: "1793" })).toThrow(/model/);
    expect(() => chip.setDensity(0, "gcr")).toThrow(/density/);
    expect(() => chip.read(0, 4)).toThrow(/register/);
  });
});

describe.each(["fm", "mfm"])("nextRequestCycle in %s", (density) => {
  test.each([0x14, 0x80, 0xa0, 0xc0, 0xe0, 0xf0])(
    "gives the very cycle of each request of command %i (slow)",
    (command) => {
      const rig = spinning({ density }).write(DATA, 2).write(COMMAND, command);
      const writes = command === 0xa0 || command === 0xf0;
      for (let i = 0; i < 300 && !rig.intrq; i++) {
        const dueUs = rig.chip.nextRequestCycle(rig.us + 2 * TURN_US);
        expect(rig.wait(dueUs - 1 - rig.us).drq || rig.intrq).toBe(false);
        expect(rig.wait(1).drq || rig.intrq).toBe(true);
        if (writes) rig.write(DATA, i % 50 === 0 ? 0xf7 : 0);
        else rig.read(DATA);
      }
    },
  );
});
