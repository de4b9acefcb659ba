/**
 * Serves a host that polls the bus every few cycles. Running the CPU in such small steps is slow, so it is run ahead
 * in one go, as far as it changes nothing outside but its serial lines, and each change of those is noted. If the host
 * does anything but poll meanwhile, that run is undone.
 */
import type { SerialProbe } from "../../chips/test-points.js";
import type { HostClock } from "../../device/host-clock.js";
import type { CpuState } from "../../mos6502/cpu.js";
import type { Allows } from "../../mos6502/run-instructions.js";
import type { SerialBoard } from "./board.js";

const MAX_CYCLES = 2000;
/** A host that comes less often is served as fast without. */
const POLLING_BEATS = 40;
/** After each run too short to pay for its checkpoint, as when the drive is talking, more calls go by without one. */
const MAX_REST_CALLS = 63;
const WORTHWHILE_CYCLES = 30;
/** The two clocks differ, so a host's steady period is not quite steady in the drive's cycles. */
const JITTER_CYCLES = 2;

export class LookAhead {
  /** While the CPU is ahead, the host's cycle up to which `lines` hold; else 0. */
  untilHostCycle = 0;
  /** Those that the drive holds low at the latest poll. */
  lines = 0;
  /**
   * When the host last did more than poll, and when it will again if it keeps its pace. A run ahead ends there, so that
   * it need not be undone. That buys 20% for a host that peeks every 2 ms.
   */
  private stoppedCycle = 0;
  private expectedCycle = 0;
  private restCalls = 0;
  private nextRestCalls = 0;
  /** Each change of the run ahead: the cycle of its write, from the checkpoint's, and the lines after it. */
  private readonly changeCycles = new Int32Array(MAX_CYCLES);
  private readonly changeLines = new Uint8Array(MAX_CYCLES);
  private changeCount = 0;
  private nextChange = 0;
  private readonly board: SerialBoard;
  private readonly hostClock: HostClock;
  private readonly pollingHostCycles: number;
  private readonly checkpoint: Checkpoint;
  private readonly allows: Allows = (address, writes, value) => this.board.isUndoable(address, writes, value);
  /** Stands in for the board's own probe, which must hear nothing that may be undone. */
  private readonly noter: SerialProbe = { lines: (_beat, _, lines) => this.note(lines), job() {} };

  constructor(board: SerialBoard, hostClock: HostClock) {
    this.board = board;
    this.hostClock = hostClock;
    this.pollingHostCycles = hostClock.cycleOf(POLLING_BEATS);
    this.checkpoint = new Checkpoint(board);
  }

  /**
   * Makes `lines` those of `beat`. The board may be ahead until `settle`. `sinceHostCycles` is how long ago the host
   * last came.
   */
  pollAt(beat: number, sinceHostCycles: number): void {
    const { board } = this;
    const { cpu } = board;
    if (this.untilHostCycle > 0 && board.cycleAt(beat) < cpu.cycle) {
      this.followChanges(board.cycleAt(beat));
      return;
    }
    this.catchUp(beat);
    const cycle = board.cycleAt(beat);
    this.lines = board.lines;
    if (this.restCalls > 0) this.restCalls--;
    else if (sinceHostCycles < this.pollingHostCycles && cpu.cycle === cycle && !board.neighbours) this.runAhead(cycle);
  }

  /** Puts the whole board at `beat`, for a host that does something other than poll. */
  runTo(beat: number): void {
    this.expect(this.board.cycleAt(beat));
    this.catchUp(beat);
  }

  /** Puts the whole board at the host's cycle. */
  settle(): void {
    if (this.untilHostCycle > 0) this.runTo(this.hostClock.tick);
    else this.expect(this.board.cpu.cycle);
  }

  private expect(cycle: number): void {
    if (cycle > this.stoppedCycle) this.expectedCycle = 2 * cycle - this.stoppedCycle;
    this.stoppedCycle = cycle;
  }

  /** Keeps the run ahead if it has not passed `beat`. */
  private catchUp(beat: number): void {
    if (this.untilHostCycle > 0) this.endRunAhead(this.board.cycleAt(beat));
    this.board.runTo(beat);
  }

  private runAhead(cycle: number): void {
    const { board } = this;
    const { serialProbe } = board;
    const dueCycle = cycle > this.expectedCycle + JITTER_CYCLES ? Infinity : this.expectedCycle - JITTER_CYCLES;
    const limit = Math.min(cycle + MAX_CYCLES, board.eventCycle - 1, dueCycle);
    if (limit - cycle < WORTHWHILE_CYCLES) return;
    this.checkpoint.take();
    this.changeCount = this.nextChange = 0;
    board.serialProbe = this.noter;
    while (board.cpu.stepWithin(Math.min(limit, board.eventCycle - 1), this.allows));
    board.serialProbe = serialProbe;
    if (board.cpu.cycle > cycle) this.followChanges(cycle);
    else this.account(cycle);
  }

  private note(lines: number): void {
    const { changeLines, changeCount } = this;
    if (lines === (changeCount > 0 ? changeLines[changeCount - 1] : this.lines)) return;
    changeLines[changeCount] = lines;
    this.changeCycles[this.changeCount++] = this.board.cpu.cycle - this.checkpoint.cycle;
  }

  private followChanges(cycle: number): void {
    const { changeCycles, changeCount } = this;
    const fromCycle = this.checkpoint.cycle;
    let next = this.nextChange;
    while (next < changeCount && fromCycle + changeCycles[next] < cycle) this.lines = this.changeLines[next++];
    this.nextChange = next;
    const untilCycle = next < changeCount ? fromCycle + changeCycles[next] + 1 : this.board.cpu.cycle;
    this.untilHostCycle = this.hostClock.cycleOf(this.board.beatOf(untilCycle));
  }

  private endRunAhead(cycle: number): void {
    const { board, checkpoint } = this;
    this.untilHostCycle = 0;
    this.account(Math.min(cycle, board.cpu.cycle));
    if (cycle < board.cpu.cycle) checkpoint.goBack();
    else if (board.serialProbe) {
      for (let i = 0; i < this.changeCount; i++)
        board.serialProbe.lines(
          board.beatOf(checkpoint.cycle + this.changeCycles[i]),
          board.hostLines,
          this.changeLines[i],
        );
    }
  }

  /** The host has had the use of a run ahead up to `cycle`. */
  private account(cycle: number): void {
    const paid = cycle - this.checkpoint.cycle >= WORTHWHILE_CYCLES;
    this.restCalls = paid ? 0 : this.nextRestCalls;
    this.nextRestCalls = paid ? 0 : Math.min(2 * this.nextRestCalls + 1, MAX_REST_CALLS);
  }
}

/** What a run ahead can change. The chips are held as they are in a saved state, so that nothing lists them twice. */
class Checkpoint {
  private readonly board: SerialBoard;
  private readonly ram: Uint8Array;
  private cpu!: CpuState;
  private restoreChips!: () => void;
  private overflowCycle = Infinity;

  constructor(board: SerialBoard) {
    this.board = board;
    this.ram = board.ram.slice();
  }

  get cycle(): number {
    return this.cpu.cycle;
  }

  take(): void {
    const { cpu, ram } = this.board;
    this.cpu = cpu.save();
    this.restoreChips = this.board.markChips();
    this.ram.set(ram);
    this.overflowCycle = cpu.overflowCycle;
  }

  goBack(): void {
    const { cpu, ram } = this.board;
    cpu.restore(this.cpu);
    this.restoreChips();
    ram.set(this.ram);
    cpu.overflowCycle = this.overflowCycle;
    this.board.update();
  }
}
