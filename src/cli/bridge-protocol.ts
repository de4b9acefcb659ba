/** The lines that a host sends to `bitslip bridge`; docs/bridge.md describes them. */

import { latin1Text } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { copyDisk } from "../disk/disk-state.js";
import type { BridgePort } from "../systems/system.js";

const SPACE = 0x20;
const TAB = 0x09;
const ZERO = 0x30;
const MAX_PWM = 63;
/** A gap between lines that is longer than this is run in stages, and timed. */
const LONG_GAP_SECONDS = 60;
const PATIENCE_MS = 3000;

const badLine = (problem: string): BitslipError => new BitslipError("bad-argument", problem);

export interface Greeting {
  readonly machine: string;
  readonly hostHz: number;
}

export function parseGreeting(line: Uint8Array): Greeting {
  const [, machine, hostHz] = /^H\s+(\w+)\s+(\d{1,10})\s*$/.exec(latin1Text(line)) ?? [];
  if (!machine || Number(hostHz) === 0) throw badLine("expected H, a machine and its ticks a second");
  return { machine, hostHz: Number(hostHz) };
}

/** Carries out the lines after the greeting. A line that is refused does nothing. */
export class BridgeSession {
  tick = 0;
  ended = false;
  private readonly port: BridgePort;
  private readonly numbers: number[] = [];
  private readonly hostHz: number;
  private readonly keepsDisk: boolean;
  private readonly begunMs = performance.now();
  /** The disk as it was before a gap that was given up halfway. */
  private spared: Disk | undefined;

  constructor(port: BridgePort, hostHz: number, keepsDisk: boolean) {
    this.port = port;
    this.keepsDisk = keepsDisk;
    this.hostHz = hostHz;
  }

  /** The disk as of the last good line, unless the host has ejected it. */
  currentDisk(): Disk | undefined {
    if (this.spared) return this.spared;
    this.port.device.runTo(Math.max(this.tick, this.port.device.cycle));
    return this.port.drive.currentDisk();
  }

  /** The line from `start` up to `end`. Returns the reply, or -1 if it has none. */
  take(bytes: Uint8Array, start: number, end: number): number {
    const { port, numbers } = this;
    const kind = String.fromCharCode(bytes[start]);
    if (!"RWSDPE".includes(kind)) throw badLine("expected R, W, S, D, P or E");
    const count = this.parseNumbers(bytes, start + 1, end);
    const wanted = kind === "W" ? 3 : kind === "E" ? 1 : kind === "P" ? Math.max(count, 2) : 2;
    if (count !== wanted) throw badLine(`expected ${wanted} numbers after ${kind}, not ${count}`);
    const [tick, first, second] = numbers;
    if (tick < this.tick)
      throw new BitslipError("time-backwards", `time runs backwards: tick ${tick} comes after tick ${this.tick}`);
    if (tick - this.tick > LONG_GAP_SECONDS * this.hostHz) this.cross(tick);

    let reply = -1;
    if (kind === "R") reply = port.read(tick, atMost("register", first, port.registerCount - 1));
    else if (kind === "W")
      port.write(tick, atMost("register", first, port.registerCount - 1), atMost("value", second, port.maxValue));
    else if (kind === "S" && port.select) port.select(tick, atMost("level", first, 1));
    else if (kind === "D" && port.diskRegister) port.diskRegister(tick, atMost("value", first, 0xff));
    else if (kind === "P" && port.pwm)
      port.pwm(
        tick,
        numbers.slice(1, count).map((value) => atMost("value", value, MAX_PWM)),
      );
    else if (kind === "E") this.ended = true;
    else throw badLine(`this machine has no ${kind} line`);
    this.tick = tick;
    return reply;
  }

  /**
   * A drive is faster than the real one, so a host that has truly been idle is never refused: its session is older
   * than the gap takes. A tick that is a mistake could take years.
   */
  private cross(tick: number): void {
    const { port, hostHz } = this;
    // A copy decodes every track, so none is made of a disk that nobody will save.
    const disk = this.keepsDisk ? this.currentDisk() : undefined;
    const before = disk && copyDisk(disk);
    const deadlineMs = 2 * performance.now() - this.begunMs + PATIENCE_MS;
    try {
      for (let reached = this.tick, stride = hostHz; reached < tick; ) {
        const startMs = performance.now();
        if (startMs > deadlineMs) {
          const hours = ((tick - this.tick) / hostHz / 3600).toFixed(1);
          throw badLine(`the tick is ${hours} hours after the last one, which would take too long to run`);
        }
        reached = Math.min(reached + stride, tick);
        port.device.runTo(reached);
        if (performance.now() - startMs < PATIENCE_MS / 30) stride *= 2;
      }
    } catch (error) {
      this.spared = before;
      throw error;
    }
  }

  private parseNumbers(bytes: Uint8Array, start: number, end: number): number {
    let count = 0;
    for (let at = start; at < end; ) {
      if (bytes[at] !== SPACE && bytes[at] !== TAB) throw badLine("expected decimal numbers, with spaces between");
      const first = ++at;
      let value = 0;
      for (; at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) value = value * 10 + (bytes[at] - ZERO);
      if (value > Number.MAX_SAFE_INTEGER) throw badLine("a number is too large");
      if (at > first) this.numbers[count++] = value;
    }
    return count;
  }
}

function atMost(name: string, value: number, max: number): number {
  if (value > max) throw badLine(`the ${name} is ${max} at most`);
  return value;
}
