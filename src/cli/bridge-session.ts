import type { Disk } from "../disk/disk.js";
import { copyDisk } from "../disk/disk-state.js";
import { badLine, HostLine } from "../inspect/recording/host-line.js";
import type { LineReader } from "../inspect/recording/line-reader.js";
import type { BridgePort } from "../systems/system.js";

/** A gap between lines that is longer than this is run in stages, and timed. */
const LONG_GAP_SECONDS = 60;
const PATIENCE_MS = 3000;

/** Carries out the lines after the greeting. A line that is refused does nothing. */
export class BridgeSession {
  tick = 0;
  ended = false;
  private readonly port: BridgePort;
  private readonly line: HostLine;
  private readonly hostHz: number;
  private readonly keepsDisk: boolean;
  private readonly begunMs = performance.now();
  /** The disk as it was before a gap that was given up halfway. */
  private spared: Disk | undefined;

  constructor(port: BridgePort, hostHz: number, keepsDisk: boolean) {
    this.port = port;
    this.line = new HostLine(port);
    this.keepsDisk = keepsDisk;
    this.hostHz = hostHz;
  }

  /** The disk as of the last good line, unless the host has ejected it. */
  currentDisk(): Disk | undefined {
    if (this.spared) return this.spared;
    this.port.device.runTo(Math.max(this.tick, this.port.device.cycle));
    return this.port.drive.currentDisk();
  }

  /** Takes the reader's line. Returns the reply, if it has one. */
  take(reader: LineReader): number | undefined {
    const { line } = this;
    line.parse(reader, this.tick);
    if (line.tick - this.tick > LONG_GAP_SECONDS * this.hostHz) this.cross(line.tick);
    const reply = line.carryOut();
    this.tick = line.tick;
    this.ended = line.isEnd;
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
}
