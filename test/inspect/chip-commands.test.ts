import { describe, expect, test } from "vitest";
import { UPD_COMMAND_NAMES } from "../../src/chips/upd765/commands.js";
import { WD_COMMAND_NAMES } from "../../src/chips/wd177x/wording.js";
import { Drive1541 } from "../../src/commodore/index.js";
import { ShugartDrive } from "../../src/drive/shugart-drive.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { describeBreakpoint, parseBreakpoint } from "../../src/inspect/breakpoint-text.js";
import { Inspector, Recorder } from "../../src/inspect/index.js";
import { sourceOf } from "../../src/inspect/recording/pieces.js";
import { openRecording } from "../../src/inspect/recording/recording.js";
import { openSession, replaySession } from "../../src/inspect/session.js";
import { FloppyHost } from "../../src/mfm/hosts/floppy-host.js";
import { Upd765 } from "../../src/mfm/upd765.js";
import { Wd177x } from "../../src/mfm/wd177x.js";
import { diskOf, sectorPlans } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";
import { cpcDisk, cpcSession, driveWith, recorded, stSession } from "./chip-sessions.js";

const disk = cpcDisk();
const cpc = cpcSession(disk);
const st = stSession(disk);
const replayOf = async (text, of = disk) => replaySession(of, await openRecording(sourceOf(Buffer.from(text)), of), {});
const breakOn = (session, text) => session.breakOn(parseBreakpoint(text, session));

describe("commands and results (slow)", () => {
  test("a CPC's are logged with their place and PC, and its polls once", async () => {
    const session = await replayOf(cpc.text);
    session.fastForward(session.endCycle);
    const events = session.recentCommands();
    expect(cpc.polls).toBeGreaterThan(1000);
    expect(events.filter(({ times }) => times)).toMatchObject([{ name: "Sense Interrupt Status", times: cpc.polls }]);
    // The status bytes are the data sheet's: end of cylinder; and a data error in the data field.
    expect(events.slice(-4)).toMatchObject([
      { kind: "command", name: "Read Data", toTrack: 2, sector: 0xc2, track: 2, pc: 0x1300 },
      { kind: "result", failed: false, sector: 0xc2, bytes: [0x40, 0x80, 0, 2, 0, 0xc2, 2] },
      { kind: "command", bytes: [0x46, 0, 2, 0, 0xc3, 2, 0xc3, 0x2a, 0xff] },
      { kind: "result", failed: true, sector: 0xc3, bytes: [0x40, 0x20, 0x20, 2, 0, 0xc3, 2] },
    ]);
    expect([events.length < 15, session.recentBus(), session.replay.warnings]).toEqual([true, [], []]);
  });

  test("the log is the same whether it is run, skimmed, or gone back to amid the polls", async () => {
    const [slow, fast] = [await replayOf(cpc.text), await replayOf(cpc.text)];
    const amid = 1_053_000;
    slow.run(amid);
    fast.fastForward(fast.endCycle);
    const whole = fast.recentCommands();
    fast.goTo(amid);
    expect(fast.recentCommands()).toEqual(slow.recentCommands());
    expect(fast.recentCommands().find(({ times }) => times).times).toBeLessThan(cpc.polls);
    for (const session of [slow, fast]) session.run(session.endCycle);
    expect([slow.recentCommands(), fast.recentCommands()]).toEqual([whole, whole]);
  });

  test("a result that Force Interrupt brings belongs to the command that it ends", async () => {
    const session = await replayOf(st);
    session.fastForward(session.endCycle);
    expect(session.recentCommands().slice(-3)).toMatchObject([
      { kind: "command", name: "Read Sector", sector: 7 },
      { kind: "command", name: "Force Interrupt" },
      { kind: "result", name: "Read Sector", toTrack: 2, sector: 7 },
    ]);
  });

  test("an Inspector hears them on a host's own chip", () => {
    const chip = new Wd177x({ hostHz: 2_000_000, drives: [driveWith(disk)] });
    const inspector = new Inspector(chip);
    const hits = [];
    inspector.breakOn({ kind: "result", name: "Read Sector", failed: true });
    inspector.watch("break", ({ event }) => hits.push([event.toTrack, event.sector]));
    new FloppyHost(chip).readTrack(2);
    expect(hits).toEqual([[2, 0xc3]]);
  });
});

describe("breakpoints", () => {
  test.each([
    ["cpc", "command read data 2/$C3", { kind: "command", sector: 0xc3 }],
    ["cpc", "command sector &c2", { kind: "command", sector: 0xc2 }],
    ["cpc", "command seek 2", { name: "Seek", pc: 0x1100 }],
    ["cpc", "failed result", { kind: "result", sector: 0xc3 }],
    ["cpc", "result read 2/194", { kind: "result", failed: false }],
    ["st", "command read sector 7", { kind: "command", sector: 7 }],
    ["st", "command force interrupt track 2", { bytes: [0xd0] }],
    ["st", "failed result read sector", { sector: 0xc3, text: "CRC error" }],
  ])("on a %s, %s fires once, at one cycle, forwards and backwards (slow)", async (host, text, event) => {
    const session = await replayOf(host === "cpc" ? cpc.text : st);
    breakOn(session, text);
    const stop = session.fastForward(session.endCycle);
    expect(stop).toMatchObject({ reason: "breakpoint", event });
    expect(session.fastForward(session.endCycle).reason).toBe("cycles");
    expect(session.runBack()).toEqual(stop);
    expect(session.runBack().reason).toBe("start");
    session.goTo(stop.cycle - 3000);
    expect(session.run(5000)).toEqual(stop);
  });

  test.each([
    ["command", { kind: "command" }],
    ["command read track", { name: "read track" }],
    ["command read track 5", { name: "read track", track: 5 }],
    ["command read track 5 sector 7", { name: "read", track: 5, sector: 7 }],
    ["command read 5/*", { name: "read", track: 5 }],
    ["command  Read Sector 0/7", { name: "read sector", track: 0, sector: 7 }],
    ["command read sector 0", { name: "read sector", sector: 0 }],
    ["result write sector $c1 failed", { kind: "result", name: "write sector", sector: 0xc1, failed: true }],
    ["failed", { kind: "result", failed: true }],
  ])("%s is read, and written so that it reads the same", (text, fields) => {
    const syntax = { commandNames: WD_COMMAND_NAMES };
    const breakpoint = parseBreakpoint(text, syntax);
    expect(breakpoint).toEqual({ kind: "command", ...fields });
    expect(parseBreakpoint(describeBreakpoint(breakpoint), syntax)).toEqual(breakpoint);
  });

  test("what is not the chip's is refused with what is", () => {
    const syntax = { commandNames: UPD_COMMAND_NAMES };
    const inspector = new Inspector(new Upd765({ hostHz: 1e6 }));
    expect(() => parseBreakpoint("command restore", syntax)).toThrow(/no command "restore", only Read Data, /);
    expect(() => parseBreakpoint("command read data 5", syntax)).toThrow("track 5, sector $C1");
    expect(() => parseBreakpoint("command read data c1", syntax)).toThrow("sector $C1");
    expect(() => inspector.breakOn({ kind: "result", name: "Read Sector" })).toThrow("only Read Data");
    expect(() => inspector.breakOn({ kind: "command", text: "M-W" })).toThrow("a Commodore drive's");
    expect(() => inspector.breakOn({ kind: "command", sector: 256 })).toThrow("sector");
    const commodore = new Inspector(new Drive1541());
    expect(() => commodore.breakOn({ kind: "command", name: "read" })).toThrow("by its text");
    expect(() => commodore.breakOn({ kind: "result" })).toThrow("needs a µPD765");
    expect(parseBreakpoint("command read data")).toEqual({ kind: "command", text: "READ DATA" });
  });
});

describe.each(["upd765", "wd1772"])("a head that a %s holds (slow)", (via) => {
  const small = (count, sizeCode, length) =>
    sectorPlans(0, 0, count).map((plan) => ({ ...plan, sizeCode, data: length && plan.data.subarray(0, length) }));
  const turnOf = async (track, turns = 1) => {
    const session = await openSession(diskOf(track), { via });
    const seen = { byte: [], result: [] };
    for (const kind of Object.keys(seen)) session.watch(kind, (event) => seen[kind].push(event));
    session.run(turns * 200_000);
    return seen;
  };

  test.each([
    ["MFM", sectorPlans(), 100_000, "mfm"],
    ["MFM with next to no gap", small(32, 0, 128), 100_000, "mfm"],
    ["high density", sectorPlans(0, 0, 18), 200_000, "mfm"],
    ["FM", small(10, 1, 256), 50_000, "fm"],
  ])("reads each sector of %s in one turn", async (_, plans, cellCount, modulation) => {
    const { result } = await turnOf(ibmTrack(plans, cellCount, modulation));
    expect(result.map(({ sector, failed }) => [sector, failed]).sort(([a], [b]) => a - b)).toEqual(
      plans.map(({ sector }) => [sector, false]),
    );
  });

  test.each([
    ["sectors run over the next", small(12, 3, 200)],
    ["IDs have no data", small(12, 2, undefined)],
  ])("frames each ID where %s", async (_, plans) => {
    const bytes = Buffer.from((await turnOf(ibmTrack(plans, 100_000))).byte.map(({ value }) => value));
    const lacking = plans.filter(({ sector, sizeCode }) => !bytes.includes(Buffer.of(0xfe, 0, 0, sector, sizeCode)));
    expect(lacking).toEqual([]);
  });

  test("goes on asking on a track with no sector", async () => {
    const { byte, result } = await turnOf(ibmTrack([], 100_000), 2.1);
    if (via === "upd765") expect(result).toMatchObject([{ name: "Read ID", failed: true }]);
    // Read Track gives 6,250 bytes in each turn.
    else expect(byte.length).toBeGreaterThan(12_500);
  });
});

describe("a Recorder", () => {
  const odd = { rpm: 288, flutterPercent: 1, spinUpMs: 120, cylinders: 40, heads: 1, seed: 77 };

  test.each([
    ["cpc", (drives) => new Upd765({ hostHz: 4e6, drives, alwaysReady: true, cellNs: 2050 })],
    ["pc", (drives) => new Upd765({ hostHz: 4_772_727, drives })],
    ["atarist", (drives) => new Wd177x({ hostHz: 8e6, drives, model: "1770" })],
    ["bbc", (drives) => new Wd177x({ hostHz: 2e6, drives, model: "1772" })],
  ])("replays a %s that is built in its own way, to the same state (slow)", async (machine, chipOn) => {
    const chip = chipOn([new ShugartDrive({ seed: 3 }), undefined, driveWith(disk, odd)]);
    const text = recorded(chip, machine, (device) => {
      const host = new FloppyHost(device, { drive: 2 });
      host.writeSector(1, 0, 0xc4, randomBytes(9, 512));
      device.setCellTime(host.cycle, 1667);
      device.runTo(Math.ceil(host.cycle / chip.hostHz) * chip.hostHz);
    });
    const session = await replayOf(text);
    session.fastForward(session.endCycle);
    expect(session.replay.warnings).toEqual([]);
    expect(session.replay.save().inner).toEqual(chip.save());
  });

  test("takes a chip of the host's own class", () => {
    class OwnChip extends Wd177x {
      constructor() {
        super({ hostHz: 2e6, model: "1770", drives: [driveWith(disk)] });
      }
    }
    expect(recorded(new OwnChip(), "bbc", () => {})).toContain("# via wd1770");
  });

  test("keeps the write protection that the host had set", async () => {
    const drive = driveWith(disk);
    drive.disk.writeProtected = true;
    const session = await replayOf(recorded(new Wd177x({ hostHz: 8e6, drives: [drive] }), "atarist", () => {}));
    expect([session.writeProtected, disk.writeProtected]).toEqual([true, false]);
  });

  test("says what it cannot hold", async () => {
    const options = { machine: "cpc", write() {} };
    const chipOn = (...drives) => new Upd765({ hostHz: 4e6, drives });
    expect(() => new Recorder(chipOn(driveWith(disk), driveWith(disk)), options)).toThrow("2 drives hold one");
    const used = chipOn(driveWith(disk));
    used.setMotor(0, true);
    expect(() => new Recorder(used, options)).toThrow("make the Recorder first");
    const recorder = new Recorder(chipOn(driveWith(disk)), options);
    recorder.device.drives[0].eject();
    expect(recorder.endedBy).toMatch("ejected");
    await expect(replayOf(cpc.text.replace('"loaded":0', '"loaded":2'))).rejects.toThrow(/a drive that it lacks/);
  });
});
