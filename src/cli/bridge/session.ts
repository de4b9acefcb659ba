import type { Disk } from "../../disk/disk.js";
import { copyDisk } from "../../disk/disk-state.js";
import { HostLine } from "../../inspect/recording/host-line.js";
import { badLine, type LineReader } from "../../inspect/recording/line-reader.js";
import type { Request } from "../../inspect/recording/request.js";
import type { BridgePort } from "../../systems/system.js";
import { Disks } from "./disks.js";
import type { Hardware } from "./hardware.js";
import { Reach } from "./reach.js";
import type { Replies } from "./replies.js";
import { Requests } from "./requests.js";
import { Understudy } from "./understudy.js";

/** A gap between lines that is longer than this is run in stages, and timed. */
const LONG_GAP_SECONDS = 60;
const PATIENCE_MS = 3000;

/** Carries out the lines after the greeting. A line that is refused does nothing. */
export class BridgeSession {
  tick = 0;
  /** The latest line, and what it read if it was a read. */
  readonly line: HostLine;
  value: number | undefined = undefined;
  ended = false;
  private readonly port: BridgePort;
  private readonly hostHz: number;
  private readonly disks: Disks;
  private readonly requests: Requests;
  private readonly understudy: Understudy;
  private readonly reach: Reach;
  private readonly begunMs = performance.now();
  /** The disk as it was before a gap that was given up halfway. */
  private spared: Disk | undefined;

  constructor(
    { port, systems, buildTwin }: Hardware,
    private readonly replies: Replies,
    private readonly keepsDisk: boolean,
  ) {
    this.port = port;
    this.line = new HostLine(port);
    this.hostHz = port.whole.hostHz;
    this.disks = new Disks(port.drives, keepsDisk);
    this.requests = new Requests(port, systems, this.disks, replies);
    this.understudy = new Understudy(port, buildTwin, replies);
    this.reach = new Reach(this.hostHz);
  }

  /** The disk of IMAGE as of the last good line, wherever it is. */
  currentDisk(): Disk | undefined {
    if (this.spared) return this.spared;
    const { whole } = this.port;
    whole.runTo(Math.max(this.tick, whole.cycle));
    return this.disks.currentImage();
  }

  /** Takes the reader's line, and adds its reply. Only a line that is a word gives a promise, to wait for. */
  take(reader: LineReader): Promise<void> | undefined {
    const { line, reach, replies } = this;
    line.parse(reader, this.tick);
    const { tick, reply, register, request } = line;
    if (tick - this.tick > LONG_GAP_SECONDS * this.hostHz) this.cross(tick);
    const value = line.carryOut();
    this.value = value;
    if (request) return this.answer(request, tick);
    this.tick = tick;
    this.ended = line.isEnd;
    if (reply) reach.hearRead(tick, register);
    else reach.hearOther(line.lastValue);
    if (value === undefined || reply === "nothing") return undefined;
    if (reply === "stretch")
      reach.endTick = this.understudy.reply(tick, register, value, reach.ticksFrom(tick, register));
    else {
      replies.number(value);
      replies.endNumbers();
    }
    return undefined;
  }

  private async answer(request: Request, tick: number): Promise<void> {
    const { whole } = this.port;
    whole.runTo(tick);
    if (request.changesDrive) this.reach.hearOther(0);
    await this.requests.carryOut(request);
    // A restore moves the time, even backwards.
    this.tick = whole.cycle;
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
        port.whole.runTo(reached);
        if (performance.now() - startMs < PATIENCE_MS / 30) stride *= 2;
      }
    } catch (error) {
      this.spared = before;
      throw error;
    }
  }
}
