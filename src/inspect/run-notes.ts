/** What is worth telling of a run at full speed: where the head rested, and what the drive was told. */

import type { TestPoints } from "../chips/test-points.js";
import type { Drive } from "../drive/drive.js";
import { saidIn } from "./bus/listing.js";
import { BusMonitor } from "./bus/monitor.js";
import { memoryOf } from "./bus/uploads.js";
import type { DriveCode } from "./events.js";
import { HeadRests, tracksOf } from "./head-rests.js";

export class RunNotes {
  readonly commands: { seconds: number; channel: number | undefined; text: string }[] = [];
  readonly codes: DriveCode[] = [];
  private readonly rests: HeadRests;

  constructor({ controller, serial, bench, cycleHz }: TestPoints, drive: Drive) {
    this.rests = new HeadRests(controller, drive);
    const monitor = new BusMonitor(memoryOf(bench));
    serial?.watch({
      job() {},
      lines: (cycle, hostLow, driveLow) => {
        const message = monitor.take(hostLow, driveLow);
        if (message?.type !== "name" && message?.type !== "command") return;
        this.commands.push({ seconds: cycle / cycleHz, channel: message.channel, text: saidIn(message) });
        if (message.code) this.codes.push(message.code);
      },
    });
  }

  /** Each position at which the head has rested with the motor on, in order, up to the host's `cycle`. */
  tracks(cycle: number): number[] {
    return tracksOf(this.rests.upTo(cycle));
  }
}
