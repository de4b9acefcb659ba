import { expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { ATN, CLK, DATA, Drive1541, SerialHost } from "../../src/commodore/index.js";
import { describeBreakpoint, parseBreakpoint } from "../../src/inspect/breakpoint-text.js";
import { busLines } from "../../src/inspect/bus/listing.js";
import { BusMonitor } from "../../src/inspect/bus/monitor.js";
import { Debugger, Inspector } from "../../src/inspect/index.js";
import { randomSource } from "../support/random.js";

function watched(options = {}) {
  const drive = new Drive1541({ disk: demoDisk() });
  drive.runUntilReady();
  return { inspector: new Inspector(drive), host: new SerialHost(drive, options) };
}
const said = (inspector) =>
  busLines(inspector.recentBus())
    .filter(({ last }) => last.kind === "bus")
    .map(({ text }) => text);

test.each([{}, { badLineUs: 7 }])("each exchange is decoded as it was sent (%j) (slow)", (options) => {
  const { inspector, host } = watched(options);
  host.open(2, "HELLO");
  host.read(2, 3);
  host.close(2);
  host.write(15, "M-R\xfe\xff\x01");
  const [byte] = host.read(15, 1);
  host.open(3, "NONE");
  host.status();
  expect(said(inspector).join("  ").split("  ")).toEqual([
    ...["LISTEN 8", "OPEN 2", 'name "HELLO"', "UNLISTEN", "TALK 8", "CHANNEL 2", "reply 01 08 1B", "UNTALK"],
    ...["LISTEN 8", "CLOSE 2", "UNLISTEN", "LISTEN 8", "CHANNEL 15", "M-R $FFFE", "UNLISTEN"],
    ...["TALK 8", "CHANNEL 15", `reply ${byte.toString(16).toUpperCase().padStart(2, "0")}`, "UNTALK"],
    ...[
      "LISTEN 8",
      "OPEN 3",
      'name "NONE"',
      "UNLISTEN",
      "TALK 8",
      "CHANNEL 15",
      'status "62, FILE NOT FOUND,00,00"',
      "UNTALK",
    ],
  ]);
  expect(inspector.recentBus()).toContainEqual(
    expect.objectContaining({ kind: "job", code: 0x80, toTrack: 17, sector: 0 }),
  );
});

test("breakpoints know a command by any of its spellings, and a job by its sector (slow)", () => {
  const { inspector, host } = watched();
  const texts = ["U1", "B-P", "M-W", "M-W $0502", "M-W $0503", "M-E", "command I", "job read 20/3", "job write"];
  const counts = texts.map(() => 0);
  for (const text of texts) inspector.breakOn(parseBreakpoint(text));
  inspector.watch("break", ({ breakpoint }) => counts[breakpoint - 1]++);
  host.open(2, "#");
  for (const command of ["UA:2 0 20 3", "U1 2 0 20 4", "BUFFER-POINTER:2 1", "M-W\0\x05\x03abc"]) host.command(command);
  expect(counts).toEqual([2, 1, 1, 1, 0, 0, 0, 1, 0]);
  for (const text of [...texts, "host pc $C000", "c64 write 2-3", "job"]) {
    const breakpoint = parseBreakpoint(text);
    expect(parseBreakpoint(describeBreakpoint(breakpoint))).toEqual(breakpoint);
  }
});

test("code that was sent comes with the command that starts it, once (slow)", () => {
  const { inspector, host } = watched();
  for (const command of ["M-W\x02\x05\x02\xe8\x60", "M-W\0\x05\x02\xea\xea", "M-W\x12\0\x01A", "M-E\x01\x05", "U3"])
    host.command(command);
  host.open(2, "#1");
  host.command("B-P 2 0");
  host.write(2, "\x60xyz");
  host.command("M-E\0\x04");
  const codes = inspector.recentBus().flatMap(({ code }) => code ?? []);
  expect(codes.map(({ origin, entry, bytes }) => [origin, entry, bytes.length, ...bytes.subarray(0, 4)])).toEqual([
    [0x500, 0x501, 4, 0xea, 0xea, 0xe8, 0x60],
    [0x400, 0x400, 256, ...Buffer.from("\x60xyz")],
  ]);
});

test("a host on a debugger's port hears a command's breakpoint, and runBack finds it (slow)", () => {
  const drive = new Drive1541();
  drive.runUntilReady();
  const debug = new Debugger(drive);
  const hits = [];
  debug.breakOn({ kind: "command" });
  debug.watch("break", ({ cycle }) => hits.push(cycle));
  new SerialHost(debug.port).command("M-W\0\x05\x01A");
  expect([debug.runBack().cycle]).toEqual(hits);
  expect(debug.recentBus().at(-1)).toMatchObject({ type: "command" });
});

test("a fast loader that clocks two bits at a time with ATN is taken for no message", () => {
  const monitor = new BusMonitor(() => 0);
  const random = randomSource(1);
  const messages = Array.from({ length: 100_000 }, (_, i) =>
    monitor.take(i & 2 ? ATN : 0, [0, CLK, DATA, CLK | DATA][random(4)]),
  );
  expect(messages.filter(Boolean)).toEqual([]);
});
