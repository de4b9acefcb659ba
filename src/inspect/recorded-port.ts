/** What a host is given in place of a Commodore drive that is in the debugger. It keeps the host's time. */
import { checkInteger } from "../base/error.js";
import type { TestPoints } from "../chips/test-points.js";
import { ALL_LINES } from "../commodore/serial/lines.js";
import type { HostClock } from "../device/host-clock.js";

/** The serial side of a Commodore drive, in the host's cycles. */
export interface RecordedPort {
  readonly hostHz: number;
  readonly cycle: number;
  pull(cycle: number, lines: number): void;
  lines(cycle: number): number;
}

/** @internal `drive.follow` brings the drive to a cycle of its own, and `drive.pull` gives it the host's lines there. */
export function recordedPort(
  serial: NonNullable<TestPoints["serial"]>,
  hostClock: HostClock,
  drive: { follow(cycle: number): void; pull(lines: number): void },
): RecordedPort {
  /** Counted from power-on. */
  let latestCycle = 0;
  const reach = (hostCycle: number): void => {
    drive.follow(serial.cycleAt(checkInteger("cycle", hostCycle, 0, Number.MAX_SAFE_INTEGER)));
    latestCycle = hostCycle + hostClock.rebasedCycles;
  };
  return {
    hostHz: serial.hostHz,
    get cycle() {
      return Math.max(latestCycle - hostClock.rebasedCycles, serial.hostCycle);
    },
    pull(hostCycle, lines) {
      checkInteger("lines", lines, 0, ALL_LINES);
      reach(hostCycle);
      drive.pull(lines);
    },
    lines(hostCycle) {
      reach(hostCycle);
      return serial.low;
    },
  };
}
