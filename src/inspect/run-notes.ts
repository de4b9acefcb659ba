/** What is worth telling of a run at full speed: where the head rested, and what the drive was told. */

import type { TestPoints } from "../chips/test-points.js";
import type { Drive } from "../drive/drive.js";
import { saidIn } from "./bus/listing.js";
import { BusMonitor } from "./bus/monitor.js";
import type { DriveCode } from "./events.js";

/** A head that is stepping stays for less. */
const REST_SECONDS = 0.02;

export class RunNotes {
  readonly commands: { seconds: number; channel: number | undefined; text: string }[] = [];
  readonly codes: DriveCode[] = [];
  private readonly rests: number[] = [];
  private readonly hostHz: number;
  private track: number;
  /** Since when the head has been there with the motor on; Infinity while that is off. */
  private sinceCycle: number;

  constructor({ controller, serial, bench, cycleHz }: TestPoints, drive: Drive) {
    this.hostHz = controller.hostHz;
    this.track = drive.track;
    this.sinceCycle = drive.motor ? controller.cycle : Infinity;
    drive.on("motor", ({ cycle, on }) => this.change(cycle, this.track, on));
    drive.on(
      "step",
      ({ cycle, track }) => track !== this.track && this.change(cycle, track, this.sinceCycle < Infinity),
    );
    const monitor = new BusMonitor((address) => bench?.peek(address) ?? 0);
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
    return this.hasRested(cycle) ? [...this.rests, this.track] : this.rests;
  }

  private hasRested(cycle: number): boolean {
    return cycle - this.sinceCycle >= REST_SECONDS * this.hostHz && this.rests.at(-1) !== this.track;
  }

  private change(cycle: number, track: number, isOn: boolean): void {
    if (this.hasRested(cycle)) this.rests.push(this.track);
    this.track = track;
    this.sinceCycle = isOn ? cycle : Infinity;
  }
}
