/** Odd things that software counts on. Each has the result that Commodore's ROM gives; the conformance run checks that. */
import { ATN, CLK, DATA } from "../../src/commodore/index.js";
import { SerialProtocol } from "../../src/commodore/serial/protocol.js";
import { block, connect, diskOf, emptyD64, withFile } from "./dos.js";

/** `options` are those of `connect`. */
type Habit = [habit: string, act: (options?) => unknown, result: unknown];

const TALK_8 = 0x48;
const UNTALK = 0x5f;

/** A drive that has its power-on message to tell, and has been told to talk. */
function talking(options, ...secondary) {
  const { drive, host } = connect(undefined, options);
  host.read(15, 1);
  const bus = new SerialProtocol(drive, 5, undefined);
  bus.attention(TALK_8, ...secondary);
  bus.becomeListener();
  return { drive, bus, host };
}

/** Those of every drive. They use no disk. */
export const BUS_HABITS: Habit[] = [
  ["takes the secondary address $0F for $6F", (options) => talking(options, 0x0f).bus.receive(), "3".charCodeAt(0)],
  [
    "keeps the last secondary address if it is given none",
    (options) => talking(options).bus.receive(),
    "3".charCodeAt(0),
  ],
  [
    "waits for the EOI handshake from a listener that is not holding DATA",
    (options) => {
      const { drive, bus } = talking(options, 0x6f);
      bus.receive();
      drive.pull(drive.cycle + 60, DATA);
      drive.pull(drive.cycle + 1, 0);
      const start = drive.cycle;
      const waits = [2000, 2050, 2100, 2150].every((us) => drive.lines(start + us) === 0);
      drive.pull(start + 2200, DATA);
      return [waits, drive.lines(start + 2280) & CLK];
    },
    [true, CLK],
  ],
  [
    "sees a release of ATN that lasts 90 µs, whenever it comes",
    (options) => {
      const { drive, host } = connect(undefined, options);
      const bus = new SerialProtocol(drive, 5, undefined);
      let missed = 0;
      for (let value = 1; value < 250; value++) {
        bus.attention(0x28, 0x6f);
        bus.becomeTalker();
        for (const [i, byte] of [0x4d, 0x2d, 0x57, 0, 5, 1, value].entries()) bus.send(byte, i === 6);
        bus.attention(0x3f);
        drive.pull(drive.cycle + 100 + 61 * value, CLK);
        drive.pull(drive.cycle + 90, ATN | CLK);
        bus.attention(UNTALK);
        bus.leave();
        drive.runTo(drive.cycle + 3000);
        if (drive.peek(0x500) !== value) missed++;
      }
      return [missed, host.status().code];
    },
    [0, 0],
  ],
];

/** Those of a 1541, and of a 1571. */
export const HABITS: Habit[] = [
  ...BUS_HABITS,
  [
    "loads the first program for a bare *, past directory art",
    (options) => {
      const d64 = withFile([[1, 0]], [0, 4]);
      const entries = block(d64, 18, 1);
      entries.copyWithin(3 * 32 + 2, 2, 32);
      for (const [n, type] of [0x80, 0x81, 0x83].entries()) entries.set([type, 18, 1, 0x2d], 32 * n + 2);
      block(d64, 1, 0).set([1, 2, 3], 2);
      return [...connect(diskOf(d64), options).host.load("*").bytes];
    },
    [1, 2, 3],
  ],
  [
    "loads the program that was saved last for a bare *",
    (options) => {
      const { host } = connect(diskOf(), options);
      for (const name of ["FIRST", "SECOND"]) host.save(name, name);
      return Buffer.from(host.load("*").bytes).toString();
    },
    "SECOND",
  ],
  [
    'opens a "#" buffer without changing it',
    (options) => {
      const { host, drive } = connect(diskOf(), options);
      host.command("I");
      host.command("M-W\x00\x05\x03ABC");
      host.open(2, "#2");
      return [host.read(2, 1)[0], drive.peek(0x501), drive.peek(0x502)];
    },
    [2, 0x42, 0x43],
  ],
  [
    "verifies what it has written",
    (options) => {
      const { host, drive } = connect(diskOf(), options);
      host.command("I");
      host.open(2, "#2");
      host.write(2, "NEW");
      // A stretch of the medium that takes no writing.
      const stubborn = diskOf().track(3);
      drive.on("trackWritten", () => drive.disk.setTrack(3, 0, stubborn));
      return ["U2 2 0 2 4", "U2 2 0 3 4"].map((text) => host.command(text).line);
    },
    ["00, OK,00,00", "25, WRITE ERROR,03,04"],
  ],
  [
    "looks half a track to each side for a block that it cannot read",
    (options) => {
      const { host, drive } = connect(
        diskOf(Buffer.concat([emptyD64(), Buffer.alloc(683, 1).fill(5, 25, 26)])),
        options,
      );
      host.command("I");
      host.open(2, "#");
      host.command("U1 2 0 2 3");
      const tracks = new Set();
      drive.on("step", ({ track }) => tracks.add(track));
      return [host.command("U1 2 0 2 4").code, tracks.has(1.5), tracks.has(2.5), drive.track];
    },
    [23, true, true, 2],
  ],
];
