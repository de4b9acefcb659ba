import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { ATN, CLK, DATA, Drive1541, Drive1571, Drive1581, SRQ } from "../../src/commodore/index.js";
import { encodeSide } from "../../src/encodings/commodore/mfm-1581.js";
import { Disk, openDisk } from "../../src/index.js";
import { describeBreakpoint, parseBreakpoint } from "../../src/inspect/breakpoint-text.js";
import { ByteDecoder, NO_BYTE } from "../../src/inspect/bus/byte-decoder.js";
import { memoryOf, NOTHING_SENT, withCommand } from "../../src/inspect/bus/uploads.js";
import { Recorder } from "../../src/inspect/index.js";
import { sourceOf } from "../../src/inspect/recording/pieces.js";
import { openRecording } from "../../src/inspect/recording/recording.js";
import { openSession, powerOnSession, replaySession } from "../../src/inspect/session.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { d81Block, randomD71, randomD81 } from "../support/later-disks.js";

const d71 = openDisk(randomD71(), { name: "a.d71" });
const d81 = openDisk(randomD81(), { name: "a.d81" });

test("a 1571 steps by its CPU's cycles at either speed, both ways, and its events keep true time", async () => {
  const source = "sei\nlda #0\nsta $180F\nlda #$20\nsta $1803\nnop\nslow: nop\nsta $180F\nnop\nnop\nfast: nop\njmp *";
  const program = assemble(source, { origin: 0x300 });
  const session = await powerOnSession(d71, {});
  session.start(program);
  for (const [label, us] of [
    ["slow", 1],
    ["fast", 0.5],
  ]) {
    session.breakOn({ kind: "pc", address: program.symbols.get(label) });
    const { event, cycle } = session.run(1000);
    expect([event.cycle, event.seconds]).toEqual([cycle, cycle / 2e6]);
    session.step("cycle", 2);
    expect([session.cpu().pc, session.cycle]).toEqual([program.symbols.get(label) + 1, cycle + 4 * us]);
    expect(session.stepBack("cycle", 2).cycle).toBe(cycle);
  }
  expect(session.runBack().event.pc).toBe(program.symbols.get("slow"));
});

function bytesOfTurn(session) {
  const bytes = [];
  session.watch("byte", ({ value }) => bytes.push(value));
  session.step("turn");
  return Buffer.from(bytes);
}

test("a held 1581 reads every sector of a side in one turn (slow)", async () => {
  const bytes = bytesOfTurn(await openSession(d81, {}, { track: 7, head: 1 }));
  const side = randomD81().subarray(256 * d81Block(8, 0));
  for (let i = 0; i < 10; i++) expect(bytes.includes(side.subarray(512 * i, 512 * (i + 1)))).toBe(true);
});

test("a held 1571 reads an MFM track under head 1 with its WD1770 (slow)", async () => {
  const disk = new Disk({ medium: "commodore" });
  const sectors = Array.from({ length: 10 }, (_, i) => ({ data: new Uint8Array(512).fill(i + 1), status: "good" }));
  disk.setTrack(3, 1, encodeSide(2, 1, sectors));
  const bytes = bytesOfTurn(await openSession(disk, { via: "1571" }, { track: 3, head: 1 }));
  for (const { data } of sectors) expect(bytes.includes(data)).toBe(true);
});

test("on a drive with both, a command is the chip's by its name, and else the DOS's (slow)", async () => {
  const session = await openSession(d81, {}, { track: 7 });
  const parsed = (text) => parseBreakpoint(text, { commandNames: session.commandNames, hasBus: true });
  expect(["command", "command i0", "m-w", "command read sector 7"].map(parsed)).toEqual([
    { kind: "command" },
    { kind: "command", text: "I0" },
    { kind: "command", text: "M-W" },
    { kind: "command", name: "read sector", sector: 7 },
  ]);
  session.breakOn(parsed(describeBreakpoint(parsed("command read sector 7"))));
  expect(session.fastForward(500_000).event).toMatchObject({ kind: "command", toTrack: 7, sector: 7 });
});

test("a fast byte is decoded inside the handshake, and one outside it is passed over", () => {
  const clocked = (byte, held) =>
    [7, 6, 5, 4, 3, 2, 1, 0].flatMap((bit) => [SRQ, 0].map((clock) => held | clock | ((byte >> bit) & 1 ? 0 : DATA)));
  const changes = [
    ...clocked(0xff, CLK).map((talker) => [talker, DATA]),
    ...[
      [0, DATA],
      [0, 0],
      [CLK, 0],
    ],
    ...clocked(0x35, CLK).map((talker) => [talker, 0]),
    [CLK, DATA],
  ];
  const decoder = new ByteDecoder();
  expect(
    changes.map(([talker, listener]) => decoder.take(talker, listener)).filter((byte) => byte !== NO_BYTE),
  ).toEqual([0x35]);
});

test.each([
  [new Drive1581(), 0x1234],
  [new Drive1541({ extraRam: [0x8000] }), 0x9234],
])("code is gathered from all of a drive's RAM (%#)", (drive, address) => {
  const memory = memoryOf(drive.testPoints.bench);
  const at = String.fromCharCode(address & 0xff, address >> 8);
  const { sent } = withCommand(NOTHING_SENT, `M-W${at}\x02ab`, memory);
  expect(withCommand(sent, `M-E${at}`, memory).code).toMatchObject({ origin: address, bytes: { length: 2 } });
});

test.each([
  ["c128", d71, (disk) => new Drive1571({ disk })],
  ["c64", d81, (disk) => new Drive1581({ disk })],
  ["c64", d71, (disk) => new Drive1541({ disk, extraRam: [0x6000, 0x8000], parallelCable: true })],
])("a %s's recording brings the same drive to the same state (%#) (slow)", async (machine, disk, driveWith) => {
  let text = "";
  const drive = driveWith(disk);
  const recorder = new Recorder(drive, { machine, write: (piece) => (text += piece) });
  const { device } = recorder;
  for (let i = 1; i <= 40; i++) {
    device.pull(1001 * i, i & (machine === "c128" ? 15 : 7));
    device.parallel?.pull(1001 * i, 5 * i);
    device.parallel?.strobe(1001 * i + 1);
    device.parallel?.takeStrobe(1001 * i + 2);
    device.lines(1001 * i + 3);
  }
  recorder.end();
  const recording = await openRecording(sourceOf(Buffer.from(text)), disk);
  const ports = [];
  const portFor = (options) => ports[ports.push(recording.portFor(options)) - 1];
  const session = await replaySession(disk, { ...recording, portFor }, {});
  session.run(1e6);
  session.goTo(30_001);
  session.run(1e6);
  expect(session.replay.warnings).toEqual([]);
  expect(session.place.seconds).toBeCloseTo(drive.cycle / drive.hostHz, 5);
  expect(isDeepStrictEqual(ports[0].device.save({ media: false }), drive.save({ media: false }))).toBe(true);
});

test("a c64's recording of a 1571 ends where the host pulls SRQ", () => {
  const recorder = new Recorder(new Drive1571(), { machine: "c64", write() {} });
  recorder.device.pull(10, ATN | SRQ);
  expect(recorder.endedBy).toContain("SRQ");
});
