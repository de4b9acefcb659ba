/** Where a head has rested with the motor on. It listens to the drive's events, so the run loses no speed. */
import type { Position } from "../disk/disk.js";
import type { Controller } from "../drive/controller.js";
import type { Drive } from "../drive/drive.js";
import type { DriveEvents } from "../drive/drive-events.js";

/** A head that is stepping stays for less. */
const REST_SECONDS = 0.02;

export interface Rest {
  readonly track: number;
  readonly fromSeconds: number;
  readonly toSeconds: number;
}

export class HeadRests {
  private readonly ended: Rest[] = [];
  private track: number;
  /** Since when the head has been there with the motor on; Infinity while that is off. */
  private sinceCycle: number;
  private readonly onMotor = ({ cycle, on }: DriveEvents["motor"]): void => this.change(cycle, this.track, on);
  private readonly onStep = ({ cycle, track }: DriveEvents["step"]): void => {
    if (track !== this.track) this.change(cycle, track, this.sinceCycle < Infinity);
  };

  /** With `placeOf`, a rest is under one head, and that gives its `track`. No debugger can then watch the mechanism. */
  constructor(
    private readonly controller: Pick<Controller, "cycle" | "hostHz" | "clockHz">,
    private readonly drive: Drive,
    private readonly placeOf?: (position: Position) => number,
  ) {
    const { mechanism } = drive;
    this.track = placeOf?.(mechanism) ?? drive.track;
    this.sinceCycle = drive.motor ? controller.cycle : Infinity;
    if (!placeOf) {
      drive.on("motor", this.onMotor);
      drive.on("step", this.onStep);
      return;
    }
    // A change of head is no event.
    const cycleOf = (tick: number): number => (tick / controller.clockHz) * controller.hostHz;
    mechanism.probe = {
      motor: (tick, on) => this.onMotor({ cycle: cycleOf(tick), on }),
      step: (tick) => this.onStep({ cycle: cycleOf(tick), track: placeOf(mechanism) }),
      writeGate() {},
      reversal() {},
    };
  }

  /** In order, up to the host's `cycle`. */
  upTo(cycle: number): Rest[] {
    return [...this.ended, ...this.restUntil(cycle)];
  }

  detach(): void {
    if (this.placeOf) this.drive.mechanism.probe = undefined;
    this.drive.off("motor", this.onMotor);
    this.drive.off("step", this.onStep);
  }

  private restUntil(cycle: number): Rest[] {
    const { hostHz } = this.controller;
    if (cycle - this.sinceCycle < REST_SECONDS * hostHz) return [];
    return [{ track: this.track, fromSeconds: this.sinceCycle / hostHz, toSeconds: cycle / hostHz }];
  }

  private change(cycle: number, track: number, isOn: boolean): void {
    this.ended.push(...this.restUntil(cycle));
    this.track = track;
    this.sinceCycle = isOn ? cycle : Infinity;
  }
}

/** The positions, in order. One that the head stayed on while the motor stopped and started counts once. */
export function tracksOf(rests: readonly Rest[]): number[] {
  return rests.map(({ track }) => track).filter((track, i, all) => track !== all[i - 1]);
}
