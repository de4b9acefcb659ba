/** What the wirings of Commodore's drives share. */

import type { SerialDrive } from "../commodore/drive/serial-drive.js";
import type { ParallelPort } from "../commodore/serial/lines.js";
import { ALL_LINES, SRQ } from "../commodore/serial/lines.js";
import { resetLine, writeLine } from "./bridge-lines.js";
import type { BridgePort, LineForm, PowerOptions, Wiring } from "./system.js";

/** On the bridge. The last two are a parallel cable's. */
const Register = { serial: 0, data: 1, strobe: 2 } as const;

export function serialWiring(
  driveWith: (options: PowerOptions & { hostHz?: number }) => SerialDrive,
): Pick<Wiring, "bridge" | "serialDrive"> {
  return {
    // A C64 has no fast serial hardware on SRQ.
    bridge: (host, hostHz, options) =>
      portOf(driveWith({ ...options, hostHz }), host === "c128" ? ALL_LINES : ALL_LINES & ~SRQ),

    serialDrive(options) {
      const device = driveWith(options);
      device.runUntilReady();
      return device;
    },
  };
}

function portOf(device: SerialDrive, wired: number): BridgePort {
  const { parallel } = device;
  return {
    device,
    drive: device.drive,
    registerCount: parallel ? Register.strobe + 1 : 1,
    read(tick, register) {
      if (register === Register.serial || !parallel) return device.lines(tick) & wired;
      return register === Register.data ? parallel.lines(tick) : Number(parallel.takeStrobe(tick));
    },
    lines: {
      W: parallel
        ? cableLine(device, parallel, wired)
        : writeLine(Register.serial, wired, (tick, _register, lines) => device.pull(tick, lines)),
      X: resetLine(device),
      U: {
        fields: [],
        act(tick) {
          device.runTo(tick);
          device.runUntilReady();
        },
      },
    },
  };
}

function cableLine(device: SerialDrive, parallel: ParallelPort, wired: number): LineForm {
  return {
    ...writeLine(Register.strobe, 0xff, (tick, register, value) => {
      if (register === Register.serial) device.pull(tick, value);
      else if (register === Register.data) parallel.pull(tick, value);
      else parallel.strobe(tick);
    }),
    problemOf: ([register, value]) =>
      register === Register.serial && value > wired ? `the value is ${wired} at most` : undefined,
  };
}

/** Takes the drive over: moves the head, resets the board, and starts a program of roms/hold/ with A and X set. */
export function startHold(
  device: SerialDrive,
  track: number,
  { origin, bytes }: { origin: number; bytes: Uint8Array },
  a: number,
  x: number,
): void {
  const { board, drive } = device;
  device.change((tick) => drive.mechanism.step(tick, track - drive.track));
  board.reset();
  board.memory.set(bytes, origin);
  board.cpu.a = a;
  board.cpu.x = x;
  board.cpu.jump(origin);
}
