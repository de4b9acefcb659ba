import { execFileSync } from "node:child_process";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { Disk2, Disk2Host, Iwm, SonyDrive, SonyHost, Swim } from "../../src/apple/index.js";
import { JobQueue, READ, SEEK, WRITE } from "../../src/commodore/1541/job-queue.js";
import { Drive1541 } from "../../src/commodore/index.js";
import { openDisk } from "../../src/index.js";
import { describeBreakpoint, parseBreakpoint } from "../../src/inspect/breakpoint-text.js";
import { Debugger, Inspector } from "../../src/inspect/index.js";
import { DataSeparator } from "../../src/mfm/index.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { diskOf, pcTrack } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

function sony(Chip, model, disk) {
  const drive = new SonyDrive({ model });
  drive.insert(disk);
  const device = new Chip({ drives: [drive] });
  return { device, work: () => new SonyHost(device).readTrack(2) };
}

/** Each device, some work on track 2 by a host of its own, and the mark of that track's headers. */
const HOSTED = {
  1541() {
    const device = new Drive1541({ disk: randomCommodoreDisk(1).disk });
    const jobs = new JobQueue(device);
    return { device, work: () => [jobs.run(SEEK, 2), jobs.run(READ, 2, 3)], mark: [0x52] };
  },
  "Disk II"() {
    const device = new Disk2();
    device.drives[0].insert(openDisk(randomBytes(1, 143_360), { name: "a.do" }));
    return { device, work: () => new Disk2Host(device).readTrack(2), mark: [0xd5, 0xaa, 0x96, null, null, 0xab, 0xaa] };
  },
  IWM: () => ({
    ...sony(Iwm, "800k", openDisk(new Uint8Array(409_600), { name: "a.dsk" })),
    mark: [0xd5, 0xaa, 0x96, 0x9a],
  }),
  SWIM: () => ({
    ...sony(Swim, "superdrive", diskOf(pcTrack(0), pcTrack(1), pcTrack(2))),
    mark: [0xa1, 0xa1, 0xa1, 0xfe, 2],
  }),
  separator() {
    const device = new DataSeparator({ hostHz: 7_093_790 });
    device.insert(diskOf(pcTrack(0), pcTrack(1), pcTrack(2)));
    const work = () => {
      device.setMotor(0, true);
      for (const cycle of [100, 200]) device.step(cycle, 1);
      device.startRead(300, { sync: 0x4489 });
      return device.read(1_000_000);
    };
    return { device, work, mark: [0xfe, 2] };
  },
};

test.each(Object.keys(HOSTED))(
  "%s: is watched while its host drives it, and works just as it would unwatched (slow)",
  (name) => {
    const [watched, twin] = [HOSTED[name](), HOSTED[name]()];
    const inspector = new Inspector(watched.device);
    const seen = { motor: [], step: [], break: [] };
    for (const kind of Object.keys(seen)) inspector.watch(kind, (event) => seen[kind].push(event));
    inspector.breakOn({ kind: "position", track: 2 });
    const onMark = inspector.breakOn({ kind: "bytes", pattern: watched.mark, afterSync: true });

    expect(watched.work()).toEqual(twin.work());
    expect(JSON.stringify(watched.device.save(), withoutDisks)).toBe(JSON.stringify(twin.device.save(), withoutDisks));
    expect(seen.motor[0].on).toBe(true);
    expect(seen.step.at(-1).track).toBe(2);
    const arrival = seen.break.findLastIndex(({ event }) => event.kind === "step");
    expect(seen.break[arrival + 1]).toMatchObject({
      breakpoint: onMark,
      track: 2,
      event: { value: watched.mark.at(-1) },
    });
    expect(new Set(inspector.recent(1e6).map(({ kind }) => kind))).toContain("pulse");
  },
);

const withoutDisks = (key: string, value: unknown) => (key === "disk" ? undefined : value);

test("events name the same cycle and instruction whether the host or the debugger runs a 1541 (slow)", () => {
  const [byHost, byDebugger] = [Inspector, Debugger].map((Kind) => {
    const drive = new Drive1541({ hostHz: 1e6, disk: randomCommodoreDisk(1).disk });
    const jobs = new JobQueue(drive);
    jobs.run(SEEK, 18);
    jobs.post(0, READ, 18, 1);
    const inspector = new Kind(drive);
    const events = [];
    for (const kind of ["byte", "sync", "access"]) inspector.watch(kind, (event) => events.push(JSON.stringify(event)));
    if (Kind === Debugger) inspector.run(60_000);
    else drive.runTo(drive.cycle + 60_000);
    return events;
  });
  expect(byHost.length).toBeGreaterThan(2000);
  expect(byHost).toEqual(byDebugger);
});

test("a write is seen from the gate's opening to its closing, and a detached inspector sees nothing (slow)", () => {
  const drive = new Drive1541({ disk: randomCommodoreDisk(1).disk });
  const jobs = new JobQueue(drive);
  jobs.run(SEEK, 18);
  const inspector = new Inspector(drive);
  const [gate, hits] = [[], []];
  inspector.watch("write", (event) => gate.push(event));
  inspector.watch("break", ({ cycle }) => hits.push(cycle));
  inspector.breakOn({ kind: "write" });
  jobs.run(WRITE, 18, 4);
  inspector.detach();
  jobs.run(WRITE, 18, 5);
  expect(gate.map(({ active }) => active)).toEqual([true, false]);
  expect(hits).toEqual([gate[0].cycle]);
  // Five bytes of sync and 325 of GCR, at 28 cycles each in this zone, and perhaps the nine of the gap before.
  const bytes = (gate[1].cycle - gate[0].cycle) / 28;
  expect(bytes >= 330 && bytes < 342).toBe(true);
});

test("after the device is restored, recent events do not include its lost future", () => {
  const { device, work } = HOSTED.separator();
  const inspector = new Inspector(device);
  work();
  const state = device.save();
  device.runTo(1_100_000);
  device.restore(state);
  device.runTo(1_010_000);
  const cycles = inspector.recent(50_000).map(({ cycle }) => cycle);
  expect([cycles.length > 500, cycles.every((cycle) => cycle <= 1_010_000)]).toEqual([true, true]);
});

test("a register access carries the host's own cycle", () => {
  const iwm = new Iwm({ hostHz: 2_800_000, drives: [new SonyDrive()] });
  const inspector = new Inspector(iwm);
  const accesses = [];
  inspector.watch("access", ({ cycle, register, write }) => accesses.push([cycle, register, write]));
  iwm.read(1001, 13);
  iwm.write(2 ** 33 + 7, 15, 0x1f);
  expect(accesses).toEqual([
    [1001, 13, false],
    [2 ** 33 + 7, 15, true],
  ]);
  expect(() => inspector.breakOn({ kind: "pc", address: 0 })).toThrow("has none");
});

test("breakpoints read back as they are written", () => {
  const texts = ["pc $0300", "write $0300-$03FF", "memory $1C00", "read register 13", "register", "step", "weak"];
  texts.push("track 10.5 head 0 angle 90", "angle 0", "sync", "sync > 40", "sync bytes D5 AA ??", "write", "slip");
  texts.push("read bytes D5", "read sync bytes 52", "write bytes FF 55");
  expect(texts.map((text) => describeBreakpoint(parseBreakpoint(text)))).toEqual(texts);
  expect(parseBreakpoint(" Bytes  $52 ?? ")).toEqual({ kind: "bytes", pattern: [0x52, null] });
  for (const text of ["", "track", "bytes 123", "sync < 4"]) expect(() => parseBreakpoint(text)).toThrow("is not a");
});

test("a bare address is hex if asked, and decimal otherwise; other numbers are always decimal", () => {
  const read = (text, hexAddresses) => describeBreakpoint(parseBreakpoint(text, { hexAddresses }));
  const typed = {
    "pc 0503": "pc $0503",
    C600: "pc $C600",
    "c64 pc c000": "host pc $C000",
    "pc 0x10": "pc $0010",
    "write 300-3ff": "write $0300-$03FF",
    "drive read $1C01": "drive read $1C01",
    "M-E 0500": "command M-E $0500",
    "B-E": "command B-E",
    "register 13": "register 13",
    "track 18 angle 90": "track 18 angle 90",
    "sync > 40": "sync > 40",
    "job read 18/10": "job read 18/10",
  };
  for (const [text, meaning] of Object.entries(typed)) expect(read(text, true)).toBe(meaning);
  expect(read("pc 0503", false)).toBe("pc $01F7");
  expect(() => read("pc C600", false)).toThrow("needs its $, as in $C600");
  expect(() => read("pc 1e3", false)).toThrow("needs its $");
  expect(() => read("pc 49152", true)).toThrow("end at $FFFF");
});

test("bitslip/inspect holds no chip", async () => {
  const { metafile } = await build({
    entryPoints: ["src/inspect/index.ts"],
    bundle: true,
    write: false,
    metafile: true,
  });
  const files = Object.keys(metafile.inputs);
  expect(files).toContain("src/inspect/debugger.ts");
  expect(
    files.filter((file) =>
      /^src\/(commodore(?!\/serial\/(lines|codes))|apple|mfm|mos6502|sound|inspect\/session)\//.test(file),
    ),
  ).toEqual([]);
});

test("the example runs (slow)", () => {
  const output = execFileSync(process.execPath, ["examples/debugger.mjs"], { encoding: "utf8" });
  expect(output).toMatch(/sync of 4\d cells.*\nheader byte \$52 on track 18.*\n.*\nthe same state again: true\n/);
});
