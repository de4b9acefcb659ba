/** What the wirings of Commodore's drives share. */

import type { SerialDrive } from "../commodore/drive/serial-drive.js";
import { serialPort } from "./serial-port.js";
import type { PowerOptions, Wiring } from "./system.js";

export function serialWiring(
  driveWith: (options: PowerOptions & { hostHz?: number }) => SerialDrive,
): Pick<Wiring, "bridge" | "busOf" | "serialDrive"> {
  return {
    bridge: (host, hostHz, options) => serialPort(host, [driveWith({ ...options, hostHz })]),

    busOf(host, ports) {
      const units = ports.map(({ device }) => device as SerialDrive);
      return serialPort(host, units);
    },

    serialDrive(options) {
      const device = driveWith(options);
      device.runUntilReady();
      return device;
    },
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
