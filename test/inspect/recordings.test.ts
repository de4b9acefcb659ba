import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Disk2, Iwm, SonyDrive, SonyHost, Swim } from "../../src/apple/index.js";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { copyDisk } from "../../src/disk/disk-state.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { Recorder } from "../../src/inspect/index.js";
import { sourceOf } from "../../src/inspect/recording/pieces.js";
import { openRecording } from "../../src/inspect/recording/recording.js";
import { replaySession } from "../../src/inspect/session.js";
import { DataSeparator } from "../../src/mfm/index.js";
import { pollNibbles, randomDosDisk } from "../support/apple2.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";
import { randomBytes } from "../support/random.js";

const file = scratch();
const macDisk = openDisk(randomBytes(1, 819_200), { name: "a.img" });
const pcDisk = openDisk(randomBytes(2, 737_280), { name: "a.st" });
const appleDisk = randomDosDisk(1).disk;

function loaded(device, disk) {
  (device.drives?.[0] ?? device).insert(copyDisk(disk));
  return device;
}

const readsMac = (chip) => new SonyHost(chip).readTrack(1);

/** The machine, its disk and device, what the host does, and bytes that it reads. */
const HOSTS = [
  [
    "c64",
    demoDisk(),
    () => new Drive1541(),
    (drive) => {
      drive.runUntilReady();
      new SerialHost(drive).save("NEW", Uint8Array.of(1, 8, 3));
    },
    [0x52],
  ],
  [
    "apple2",
    appleDisk,
    () => new Disk2(),
    (card) => {
      card.read(5, 9);
      card.rebase(0);
      pollNibbles(card, 300_000, 340_000);
      for (const [i, register] of [13, 15, 12, 13, 12, 14].entries()) card.write(340_000 + 16 * i, register, 0xd5);
      card.reset(350_000);
    },
    [0xd5, 0xaa, 0x96],
  ],
  [
    "macplus",
    macDisk,
    () => new Iwm({ hostHz: 7_833_600, drives: [new SonyDrive({ model: "800k" })] }),
    readsMac,
    [0xd5, 0xaa, 0x96],
  ],
  [
    "maciix",
    pcDisk,
    () => new Swim({ hostHz: 15_667_200, drives: [new SonyDrive({ model: "superdrive" })] }),
    readsMac,
    [0xa1, 0xfe],
  ],
  [
    "amiga",
    pcDisk,
    () => new DataSeparator({ hostHz: 7_093_790 }),
    (separator) => {
      separator.setMotor(0, true);
      separator.step(9, 1);
      separator.selectHead(20, 1);
      separator.setCellTime(30, 2000);
      separator.startRead(4e6, { sync: 0x4489 });
      for (let i = 0; i < 900; i++) separator.read(separator.runToWord(9e6));
      separator.setSync(separator.cycle);
      separator.stop(separator.write(separator.cycle, 0x55, 8) + separator.status(separator.cycle));
    },
    [0xa1, 0xfe],
  ],
];

test.each(HOSTS)(
  "what a host does as a %s replays to the same disk, and stops and steps back (slow)",
  async (machine, disk, make, work, pattern) => {
    let [text, pc] = ["", 0];
    const device = loaded(make(), disk);
    const recorder = new Recorder(device, {
      machine,
      write: (piece) => {
        text += piece;
      },
      pc: () => ++pc,
    });
    work(recorder.device);
    recorder.end();
    expect(recorder.endedBy).toBeUndefined();

    const session = await replaySession(disk, await openRecording(sourceOf(gzipSync(text)), disk), {});
    session.breakOn({ kind: "bytes", pattern });
    const stop = session.fastForward(1e9);
    // One more line may have come in the same microsecond.
    const lines = text.split("\n").slice(session.replay.playedLine - 2, session.replay.playedLine);
    expect(lines.map((line) => line.split(" ").at(-1))).toContain(`@${stop.event.hostPc ?? stop.event.pc}`);
    session.stepBack("byte", 40);
    expect(session.run(1e6)).toEqual(stop);
    session.clear();
    session.fastForward(1e9);
    expect([session.cycle, session.replay.warnings]).toEqual([session.endCycle, []]);
    const positions = session
      .currentDisk()
      .positions()
      .filter(({ track, head }) => session.currentDisk().isWritten(track, head));
    const own = (device.drives?.[0] ?? device).eject();
    expect(positions).toEqual(own.positions().filter(({ track, head }) => own.isWritten(track, head)));
    for (const { track, head } of positions)
      expect(session.currentDisk().track(track, head)).toEqual(own.track(track, head));
  },
);

test("a recorder refuses what it cannot record, and ends when a disk is changed", () => {
  const pieces = [];
  const write = (piece) => pieces.push(piece);
  expect(() => new Recorder(new Disk2(), { machine: "macplus", write })).toThrow("one of apple2");
  const card = new Disk2();
  const recorder = new Recorder(card, { machine: "apple2", write });
  recorder.device.read(7, 9);
  expect(() => new Recorder(card, { machine: "apple2", write })).toThrow("cycle 0");
  card.drives[0].insert(appleDisk);
  recorder.device.read(9, 12);
  recorder.end();
  expect([recorder.endedBy, pieces.join("").replace(/^#.*\n/gm, "")]).toEqual([
    expect.stringContaining("a disk was inserted"),
    "H apple2 1020484\nR 7 9\nE 7\n",
  ]);
});

describe("on the command line", () => {
  const woz = file("a.woz", saveDisk(appleDisk, "woz"));
  const polls = Array.from({ length: 9000 }, (_, i) => `R ${400_000 + 7 * i} 12 @${50_000 + i}\n`).join("");
  const session = `H apple2 1021800\nR 0 9 @768\n${polls}W 470000 13 0\nW 470004 15 255 @800\nR 471000 14\nE 480000\n`;
  const replay = (recording, ...options) =>
    bitslip(["trace", woz, "--replay", recording, "--turns", "0.02", ...options]);

  test.each(["boot.rec", "boot.rec.gz"])(
    "bridge keeps its session as %s, which replays to the same disk (slow)",
    (name) => {
      const live = bitslip(
        ["bridge", woz, "--via", "iwm", "--seed", "9", "--record", file(name), "-o", file("live.woz")],
        session,
      );
      const kept = readFileSync(file(name));
      expect(String(name.endsWith("gz") ? gunzipSync(kept) : kept).replace(/^#.*\n/gm, "")).toBe(session);
      const again = replay(file(name), "-o", file("again.woz"), "--lossy", "--json");
      expect([live.status, again.status, again.json().via, again.json().stop]).toEqual([0, 0, "iwm", "end"]);
      expect(again.json().warnings.join()).not.toMatch(/recording|answered/);
      expect(Buffer.compare(readFileSync(file("again.woz")), readFileSync(file("live.woz")))).toBe(0);
      expect(Buffer.compare(readFileSync(woz), readFileSync(file("live.woz")))).not.toBe(0);
      expectRefusal(replay(file(name), "--via", "disk2"), /line 1 .*--via iwm/);

      const other = file("b.woz", saveDisk(randomDosDisk(2).disk, "woz"));
      expect(bitslip(["trace", other, "--replay", file(name), "--turns", "0.01", "--json"]).json().warnings).toEqual([
        expect.stringContaining("made with another disk"),
        expect.stringMatching(/by line \d+ the drive has answered otherwise/),
      ]);
    },
  );

  test("a recording from printf stops at a breakpoint, and each event has the host's latest pc (slow)", () => {
    const path = file("plain.rec", `\ufeff${session.replaceAll("\n", "\r\n")}`);
    const { stop, events, warnings } = replay(path, "--break", "bytes D5 AA AD", "--json").json();
    expect([stop, warnings, events.at(-1).kind]).toEqual(["breakpoint", [], expect.stringMatching(/byte|access/)]);
    const found = replay(path, "--json", "--turns", "0.3")
      .json()
      .events.filter(({ kind }) => kind === "byte");
    const polled = found.filter(({ cycle }) => cycle > 392_000 && cycle < 450_000);
    expect(polled.length).toBeGreaterThan(1000);
    for (const { cycle, pc } of polled)
      expect(Math.abs(50_000 + (cycle * 1.0218 - 400_000) / 7 - 0.5 - pc)).toBeLessThan(0.8);
    expect(replay(path, "--break", "track 30").status).toBe(1);
  });

  test("the separator answers the bridge", () => {
    const lines =
      "H amiga 7093790\nM 0 1\nT 1 1\nT 2 0\nR 3 1\nG 4000000 16 17545\nR 5500000 1\nR 5500000 0\nE 5500001\n";
    const [none, word, status] = bitslip(["bridge", file("a.st", randomBytes(2, 737_280))], lines)
      .stdout.split("\n")
      .map(Number);
    expect([none, word, status & 0x2a]).toEqual([-1, 0x14489, 0x2a]);
  });

  test.each([
    ["", /line 1 .*expected H/],
    ["H vic20 1000000\n", /line 1 .*machine is one of/],
    ["H c64 985248\nE 9\n", /line 1 .*another machine/],
    [session.replace("E 480000", "E 5"), /line 9006 .*backwards/],
    ["H apple2 1021800\n\nR 1 16\n", /line 3 .*register is 15 at most/],
    ["H apple2 1021800\nS 1 1\n", /line 2 .*no S line/],
    ["H apple2 1021800\nR 1 2 @\n", /line 2 .*program counter/],
    ["H apple2 1021800\nR 1 @5 2\n", /line 2 .*program counter/],
    ["H apple2 1021800\nR 99999999999999 2\n", /line 2 .*over an hour/],
    [`H apple2 1021800\n${"R".repeat(99_999)}`, /line 2 .*4096 bytes/],
    [gzipSync(session).subarray(0, 9000), /line \d+ .*gzip/],
  ])("a bad recording is refused by its line, even past a breakpoint (%#) (slow)", (content, cause) => {
    expectRefusal(replay(file("bad.rec", content), "--break", "sync"), cause);
  });

  test("--record spares the image (slow)", () => {
    expectRefusal(bitslip(["bridge", woz, "--record", woz], session), /would overwrite/);
    const twice = ["--record", file("both.woz"), "-o", `${file("")}/./both.woz`];
    expectRefusal(bitslip(["bridge", woz, ...twice], session), /name one file/);
  });
});
