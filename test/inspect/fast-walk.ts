/** Takes two debuggers on the same random walk. One has a watcher, so that it runs every cycle closely. */
import { isDeepStrictEqual } from "node:util";
import { CellWriter } from "../../src/disk/cells.js";
import { encodeSide } from "../../src/encodings/commodore/mfm-1581.js";
import { Disk, openDisk } from "../../src/index.js";
import { sourceOf } from "../../src/inspect/recording/pieces.js";
import { openRecording } from "../../src/inspect/recording/recording.js";
import { openSession, powerOnSession, replaySession } from "../../src/inspect/session.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { computerWith } from "../../src/systems/choose.js";
import { randomDosDisk } from "../support/apple2.js";
import { OWN_ROMS } from "../support/c64.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { randomD81 } from "../support/later-disks.js";
import { randomBytes, randomSource } from "../support/random.js";
import { cpcDisk, cpcSession } from "./chip-sessions.js";

/** Syncs of every length, bytes that are not GCR, and stretches with no flux. */
export function oddDisk(seed: number) {
  const random = randomSource(seed);
  const disk = new Disk({ medium: "commodore" });
  for (const track of [17.5, 18, 18.5]) {
    const writer = new CellWriter();
    while (writer.cellCount < 56_000) {
      for (let ones = random(5) ? random(60) : random(900); ones > 0; ones--) writer.put(1, 1);
      const mask = random(4) ? 0x49 : 0;
      writer.bytes(randomBytes(random(1e6), random(200)).map((byte) => (byte | mask) & 0xdb));
      if (random(12) === 0) writer.zeros(random(200));
    }
    disk.setTrack(track, 0, writer.finish());
  }
  return disk;
}

/** Reads some bytes, and then sets the density, the stepper, the latch, the motor and writing by what it has read. */
const FIDGET = `
        sei
        lda #$6F
        sta $1C02
again:  ldy #7
:       lda $80
        asl
        bcc *+4
        eor #$1D
        sta $80
        dey
        bne :-
        lda $80
        and #$41
        cmp #$41
        ora #$04
        sta $1C00
        rol
        and #1
        eor #1
        sta $1C0B
        lda #0
        sta $1C03
        lda #$EE
        ldx $80
        cpx #$E8
        bcc :+
        stx $1C01
        dec $1C03
        lda #$CE
:       sta $1C0C
:       bvc :-
        clv
        lda $1C01
        sta $0600,y
        iny
        bne :-
        cpx #$30
        bcs again
:       bit $1C00
        bmi :-
        jmp again`;

/** Has the firmware read and write sectors of two tracks. */
const jobs = (queue: number, header: number) => `
        lda #$B0
        ldx #18
again:  stx ${header}
        sta ${queue}
        cli
:       lda ${queue}
        bmi :-
        inc ${header + 1}
        lda ${header + 1}
        and #7
        sta ${header + 1}
        lsr
        lsr
        adc #17
        tax
        lda ${header + 1}
        lsr
        lda #$80
        bcc again
        lda #$90
        bne again`;

async function running(disk, options, source: string, origin = 0x500) {
  const session = await powerOnSession(disk, options);
  const { includes } = session.programs;
  session.start(assemble(source, { origin, include: (name) => includes[name] }));
  return session;
}

async function withTestRom(computer: string, via: string, name: string) {
  const system = computerWith(computer, via);
  const { programs } = await system.load();
  const rom = programs.testRoms.find((each) => each.name === name);
  return running(rom.disk(), { system }, rom.source, programs.defaultOrigin);
}

async function booting(disk, options) {
  const session = await powerOnSession(disk, options);
  session.reset({ startsDisk: true });
  return session;
}

async function fidgeting(seed: number, via: string) {
  const session = await running(oddDisk(seed), { via, seed }, FIDGET);
  session.poke(0x80, [1 + (seed % 255)]);
  return session;
}

function mfm1571() {
  const disk = new Disk({ medium: "commodore" });
  const sectors = Array.from({ length: 10 }, (_, i) => ({ data: randomBytes(i, 512), status: "good" }));
  disk.setTrack(3, 1, encodeSide(2, 1, sectors));
  return disk;
}

const d64 = (seed: number) => randomCommodoreDisk(seed).disk;
const d81 = () => openDisk(randomD81(), { name: "a.d81" });
const c64 = (via: string) => ({ system: computerWith("c64", via), ...OWN_ROMS });

/** Each gives the same session twice for the same seed, and says how many cycles may go by before the walk. */
export const SCENES = {
  "a 1541 held on an odd track": [(seed) => openSession(oddDisk(seed), { seed }, { track: 18 }), 0],
  "a 1541 that fidgets": [(seed) => fidgeting(seed, "1541"), 300_000],
  "a 1541's jobs": [(seed) => running(d64(seed), {}, jobs(0, 6)), 600_000],
  "a 1571 that fidgets": [(seed) => fidgeting(seed, "1571"), 600_000],
  "a 1571's jobs": [(seed) => running(d64(seed), { via: "1571" }, jobs(0, 6)), 1_200_000],
  "a 1571 held on MFM": [() => openSession(mfm1571(), { via: "1571" }, { track: 3, head: 1 }), 0],
  "a 1581's jobs": [() => running(d81(), {}, jobs(2, 11)), 1_500_000],
  "a C64 that loads": [(seed) => booting(d64(seed), c64("1541")), 1_000_000],
  "a C64 that sends drive code": [() => withTestRom("c64", "1541", "drive-code"), 50_000],
  "a C64 that switches banks": [() => withTestRom("c64", "1541", "banking"), 0],
  "an Apple II that boots": [(seed) => booting(randomDosDisk(seed).disk, {}), 1_500_000],
  "an Apple II that writes": [() => withTestRom("apple2", "disk2", "apple-write-read"), 800_000],
  "an Apple II's IWM": [(seed) => booting(randomDosDisk(seed).disk, { via: "iwm" }), 1_500_000],
  "a Mac's IWM": [(seed) => openSession(openDisk(randomBytes(seed, 409_600), { name: "a.dsk" })), 0],
  "a SWIM": [() => openSession(cpcDisk(), { via: "swim" }), 0],
  "the separator": [() => openSession(cpcDisk(), { via: "separator" }), 0],
  "a held WD177x": [() => openSession(cpcDisk(), { via: "wd1772" }), 0],
  "a CPC's recording": [
    async () => {
      const disk = cpcDisk();
      return replaySession(disk, await openRecording(sourceOf(Buffer.from(cpcSession(disk).text)), disk), {});
    },
    1_100_000,
  ],
};

/** One that may well be hit, and not at once: most are made of something that has been seen. */
function breakpointFor(session, seen, random) {
  const pick = (list) => list[random(list.length)];
  const cpu = pick(session.cpuIds);
  const access = pick([undefined, "read", "write"]);
  const bytes = session.recent(3000).filter(({ kind }) => kind === "byte");
  const pattern = bytes.slice(random(bytes.length), Infinity).map(({ value }) => (random(5) ? value : null));
  const addresses = (kind: string) => [0x300, ...seen.get(cpu === session.cpuIds[0] ? kind : `host ${kind}`)];
  const address = pick(addresses("memory"));
  const { angle, track } = session.place;
  return pick(
    [
      cpu && { kind: "pc", cpu, address: pick(addresses("pc")) },
      cpu && { kind: "pc", cpu, address: pick(addresses("pc").slice(-20)) },
      cpu && { kind: "memory", cpu, address, to: Math.min(address + random(2), 0xffff), access },
      { kind: "register", register: random(16), access },
      { kind: "position", angle: (angle + random(120)) % 360, track: pick([undefined, track]) },
      { kind: "sync", longerThan: pick([random(12), random(70), random(900)]) },
      { kind: "bytes", pattern: [random(256), ...(random(2) ? [null] : [])], access },
      { kind: "bytes", pattern: [...pattern.slice(0, 1 + random(2)), null], access: pick([undefined, "read"]) },
      { kind: "bytes", pattern: Array(1 + random(64)).fill(null), afterSync: true, access: pick([undefined, "read"]) },
      { kind: pick(["position", "weak", "weak", "write", "slip"]) },
      session.hasBus && { kind: pick(["job", "command"]) },
      session.commandNames && { kind: "result" },
    ].filter(Boolean),
  );
}

/** What later breakpoints go by. A skim leaves out the cells before the last ten, and the length of a sync that is over. */
export function passageOf(session) {
  const { cells, syncCells, ...rest } = session.tap.passage;
  return structuredClone({ ...rest, cells: cells & 0x3ff, syncCells: rest.inSync && syncCells });
}

function lookAt(session, cycles: number) {
  const { rig, place } = session;
  // A recording's bookmark is its reader's own, and `playedLine` says the same.
  const state = { ...rig.device.save(), bookmark: undefined };
  const orders = [session.recentBus(), session.recentCommands()];
  const passage = passageOf(session);
  return {
    state,
    passage,
    place,
    cpu: session.cpu(),
    status: session.status(),
    orders,
    recent: session.recent(cycles),
  };
}

function differenceOf(a, b): string {
  const areObjects = a instanceof Object && b instanceof Object;
  const key = areObjects && Object.keys({ ...a, ...b }).find((each) => !isDeepStrictEqual(a[each], b[each]));
  const isDeeper = key && a[key] instanceof Object;
  return isDeeper ? `${key}.${differenceOf(a[key], b[key])}` : `${JSON.stringify(a)} against ${JSON.stringify(b)}`;
}

/** `makeClose` is by default the same scene. Returns how many hits there were. */
export async function walk([make, leadCycles], seed: number, moves: number, longestCycles: number, makeClose = make) {
  const random = randomSource(seed);
  const [fast, close] = [await make(seed), await makeClose(seed)];
  const heard = [fast, close].map((session) => {
    const events = [];
    const { drive } = session.rig;
    if (seed % 2)
      for (const name of ["step", "led", "restore"]) drive.on(name, ({ cycle }) => events.push([name, cycle]));
    return { events, drive, disk: drive.disk };
  });
  const seen = new Map(["pc", "memory", "host pc", "host memory"].map((kind) => [kind, new Set()]));
  const learn = [
    close.watch("instruction", ({ pc }) => seen.get("pc").add(pc)),
    close.watch("memory", ({ address }) => seen.get("memory").add(address)),
    close.watch("hostInstruction", ({ hostPc }) => seen.get("host pc").add(hostPc)),
    close.watch("hostMemory", ({ address }) => seen.get("host memory").add(address)),
  ];
  const lead = random(leadCycles + 1);
  for (const session of [fast, close]) session.goTo(session.cycle + lead);
  const start = fast.cycle;
  for (const session of [fast, close]) session.run(9000);
  for (const stop of learn) stop();
  close.watch("motor", () => {});

  let hitCount = 0;
  let breakpoints = [];
  const setBreakpoints = () => {
    breakpoints = Array.from({ length: 1 + random(2) }, () => breakpointFor(close, seen, random));
    for (const session of [fast, close]) {
      session.clear();
      for (const breakpoint of breakpoints) session.breakOn(breakpoint);
    }
  };
  const same = (what: string, a, b) => {
    if (isDeepStrictEqual(a, b)) return;
    throw new Error(`${what} differs at ${differenceOf(a, b)}; seed ${seed}, ${JSON.stringify(breakpoints)}`);
  };
  for (let move = 0; move < moves; move++) {
    if (move === 0 || random(3) > 0) setBreakpoints();
    const cycles = random(longestCycles);
    const stop = close.run(cycles);
    same(`the stop of move ${move}`, fast.run(cycles), stop);
    if (stop.reason === "breakpoint") hitCount++;
    const recentCycles = Math.min([0, 300, 3000, random(20_000)][random(4)], fast.cycle - start);
    if (random(2)) same(`the look after move ${move}`, lookAt(fast, recentCycles), lookAt(close, recentCycles));
    if (!close.hasCpu || random(5) > 0) continue;
    const byte = random(256);
    for (const session of [fast, close]) session.poke(0x7f0, [byte]);
  }
  same("the last look", lookAt(fast, 3000), lookAt(close, 3000));
  same("the drive's events", heard[0].events, heard[1].events);
  same("the user's Disk", heard[0].drive.disk === heard[0].disk, true);

  // Backwards, it must meet each hit that a close run from the start meets, with the same breakpoints or with new ones.
  if (random(2)) setBreakpoints();
  const end = close.cycle;
  const hits = [];
  close.goTo(start);
  for (let stop = close.run(0); close.cycle < end - 1; ) {
    stop = close.run(end - 1 - close.cycle);
    if (stop.reason === "breakpoint") hits.push(stop);
  }
  for (const hit of hits.slice(-3).reverse()) {
    same("the stop of a run back", fast.runBack(), hit);
    close.goTo(Math.max(hit.cycle - 2000, start));
    while (close.cycle < hit.cycle) close.run(hit.cycle - close.cycle);
    const recentCycles = Math.min(1500, hit.cycle - start);
    same("the look after a run back", lookAt(fast, recentCycles), lookAt(close, recentCycles));
  }
  if (hits.length < 3 && fast.cycle > start + 1)
    same("a run back with no hit", fast.runBack(fast.cycle - start - 1).reason, "cycles");
  fast.goTo(start);
  for (const hit of hits.slice(0, 3)) same("the stop of a fast forward", fast.fastForward(end - fast.cycle), hit);
  return hitCount + Math.min(hits.length, 3);
}
