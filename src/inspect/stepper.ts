/** Runs the machine closely: a cycle at a time, with everything watched. This is the definition of every move. */
import type { Runner } from "../chips/test-points.js";
import type { History } from "./history.js";
import { BREAK, type Hit, type Listener } from "./listener.js";
import type { Snapshot, Snapshots } from "./snapshots.js";
import type { Stop } from "./stop.js";

export class Stepper {
  /** In the last cycle: the hits, and the disk's position and the CPU's count before it. */
  readonly hits: Hit[] = [];
  positionBefore = 0;
  cpuCycleBefore: number | undefined = undefined;

  constructor(
    readonly listener: Listener,
    readonly runner: Runner,
    readonly snapshots: Snapshots,
    readonly history: History<Snapshot>,
  ) {
    listener.onHit = (hit) => this.hits.push(hit);
  }

  advance(): void {
    const { runner, listener, hits } = this;
    const { tap, cpuTaps } = listener;
    listener.seenKinds = 0;
    if (hits.length > 0) hits.length = 0;
    this.positionBefore = tap.passage.position;
    this.cpuCycleBefore = listener.target.bench?.cpu.cycle;
    runner.runTo(runner.cycle + 1);
    tap.turnTo(Math.floor(runner.cycle * listener.ticksPerCycle));
    for (let i = 0; i < cpuTaps.length; i++) cpuTaps[i].look();
    this.snapshots.isCold = false;
    if (runner.cycle >= this.history.dueCycle) this.history.follow();
    if (!listener.quiet) this.tellHits();
  }

  tellHits(): void {
    const { hits } = this;
    for (let i = 0; i < hits.length; i++) this.listener.tell(BREAK, { ...hits[i], cycle: this.runner.cycle });
  }

  /** Passes over hits and jams. */
  goOnTo(cycle: number): void {
    while (this.runner.cycle < cycle) this.advance();
  }

  /** Runs until a hit, a jam, `lastCycle`, or the `count`th cycle after which it has `arrived`. */
  runUntil(lastCycle: number, arrived: () => boolean = never, count = 1): Stop {
    const { runner } = this;
    const { cpuTaps, target } = this.listener;
    const running = cpuTaps.filter(({ cpu }) => !cpu.jammed);
    for (let left = lastCycle - runner.cycle, wanted = count; left > 0; left--) {
      this.advance();
      if (this.hits.length > 0) return this.stopAtHit();
      if (arrived() && --wanted === 0) return { reason: "step", cycle: runner.cycle };
      for (let i = 0; i < running.length; i++) {
        const { cpu, id } = running[i];
        if (!cpu.jammed) continue;
        const needsRom = target.bench?.needsRom?.();
        return { reason: "jam", cycle: runner.cycle, ...(target.host && { cpu: id }), ...(needsRom && { needsRom }) };
      }
    }
    return { reason: "cycles", cycle: runner.cycle };
  }

  stopAtHit(): Stop {
    const [{ breakpoint, event }] = this.hits;
    return { reason: "breakpoint", cycle: this.runner.cycle, breakpoint, ...(event && { event }) };
  }
}

function never(): boolean {
  return false;
}
