/**
 * Serves a host that polls the bus every few cycles. Running the CPU in such small steps is slow, so it is run ahead
 * in one go, as far as it does not write to a VIA: until then its lines cannot change.
 * If the host does anything else meanwhile, that run is undone.
 */
import type { ViaState } from "../../chips/via-state.js";
import type { HostClock } from "../../device/host-clock.js";
import type { CpuState } from "../../mos6502/cpu.js";
import type { Board } from "./board.js";

const MAX_CYCLES = 2000;
/** A host that comes less often is served as fast without. */
const POLLING_CYCLES = 40;
/** After each run too short to pay for its checkpoint, as when the drive is talking, more calls go by without one. */
const MAX_REST_CALLS = 63;
const WORTHWHILE_CYCLES = 30;

export class LookAhead {
  /** While the CPU is ahead, the host's cycle up to which the lines hold; else 0. */
  untilHostCycle = 0;
  private restCalls = 0;
  private nextRestCalls = 0;
  private readonly board: Board;
  private readonly hostClock: HostClock;
  private readonly pollingHostCycles: number;
  private readonly checkpoint: Checkpoint;
  private readonly mayRead = (address: number): boolean => this.board.isQuietRead(address);

  constructor(board: Board, hostClock: HostClock) {
    this.board = board;
    this.hostClock = hostClock;
    this.pollingHostCycles = hostClock.cycleOf(POLLING_CYCLES);
    this.checkpoint = new Checkpoint(board);
  }

  /**
   * Makes `board.lines` those of `cycle`, which is past any run ahead. The rest of the board may be ahead until
   * `settle`. `sinceHostCycles` is how long ago the host last came.
   */
  pollAt(cycle: number, sinceHostCycles: number): void {
    const { board } = this;
    const { cpu } = board;
    if (this.untilHostCycle > 0) this.account(cpu.cycle);
    this.untilHostCycle = 0;
    board.runCpuTo(cycle);
    if (this.restCalls > 0) this.restCalls--;
    else if (
      cpu.betweenInstructions &&
      sinceHostCycles < this.pollingHostCycles &&
      cpu.cycle === cycle &&
      !board.neighbours
    )
      this.runAhead(cycle);
  }

  /** Puts the whole board at `cycle`, keeping the run ahead if it has not passed that. */
  runTo(cycle: number): void {
    if (this.untilHostCycle > 0 && cycle < this.board.cpu.cycle) {
      this.checkpoint.goBack();
      this.account(cycle);
    }
    this.untilHostCycle = 0;
    this.board.runCpuTo(cycle);
  }

  /** Puts the whole board at the host's cycle. */
  settle(): void {
    if (this.untilHostCycle > 0) this.runTo(this.hostClock.tick);
  }

  private runAhead(cycle: number): void {
    const { board } = this;
    const limit = Math.min(cycle + MAX_CYCLES, board.eventCycle - 1);
    if (limit - cycle < WORTHWHILE_CYCLES) return;
    this.checkpoint.take();
    board.cpu.runWithoutEffects(limit, this.mayRead);
    if (board.cpu.cycle > cycle) this.untilHostCycle = this.hostClock.cycleOf(board.cpu.cycle);
    else this.account(cycle);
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
  private readonly board: Board;
  private readonly ram: Uint8Array;
  private cpu!: CpuState;
  private via1!: ViaState;
  private via2!: ViaState;
  private overflowCycle = Infinity;
  private byteIndex = 0;
  private syncIndex = 0;

  constructor(board: Board) {
    this.board = board;
    this.ram = board.ram.slice();
  }

  get cycle(): number {
    return this.cpu.cycle;
  }

  take(): void {
    const { cpu, via1, diskSide, ram } = this.board;
    this.cpu = cpu.save();
    this.via1 = via1.snapshot();
    this.via2 = diskSide.via.snapshot();
    this.ram.set(ram);
    this.overflowCycle = cpu.overflowCycle;
    this.byteIndex = diskSide.byteIndex;
    this.syncIndex = diskSide.syncIndex;
  }

  goBack(): void {
    const { cpu, via1, diskSide, ram } = this.board;
    cpu.restore(this.cpu);
    via1.restore(this.via1);
    diskSide.via.restore(this.via2);
    ram.set(this.ram);
    cpu.overflowCycle = this.overflowCycle;
    diskSide.byteIndex = this.byteIndex;
    diskSide.syncIndex = this.syncIndex;
    this.board.update();
  }
}
