/**
 * Serves a host that polls the bus every few cycles. Running the CPU in such small steps is slow, so it is run ahead
 * in one go, as far as it neither writes to a VIA nor looks at the bus: until then its lines cannot change.
 * If the host does anything else meanwhile, that run is undone.
 */

import { Via } from "../../chips/via.js";
import { Cpu } from "../../mos6502/cpu.js";
import type { Board } from "./board.js";

const MAX_CYCLES = 2000;
/** A host that comes less often is served as fast without. */
const POLLING_CYCLES = 40;
/** After each run too short to pay for its checkpoint, as when the drive is talking, more calls go by without one. */
const MAX_REST_CALLS = 63;
const WORTHWHILE_CYCLES = 30;

export class LookAhead {
  /** The cycle that the host has come to. The CPU is ahead if it is past this. */
  private cycle = 0;
  private isAhead = false;
  private restCalls = 0;
  private nextRestCalls = 0;
  private readonly board: Board;
  private readonly checkpoint: Checkpoint;
  private readonly mayRead = (address: number): boolean => this.board.isQuietRead(address);

  constructor(board: Board) {
    this.board = board;
    this.checkpoint = new Checkpoint(board);
  }

  /** Makes `board.lines` those of `cycle`. The rest of the board may be ahead until `settle`. */
  pollAt(cycle: number): void {
    const { board } = this;
    const { cpu } = board;
    const sinceCycles = cycle - this.cycle;
    this.cycle = cycle;
    if (this.isAhead && cycle < cpu.cycle) return;
    this.isAhead = false;
    board.runCpuTo(cycle);
    if (this.restCalls > 0) this.restCalls--;
    else if (cpu.betweenInstructions && sinceCycles < POLLING_CYCLES && cpu.cycle === cycle && !board.neighbours)
      this.runAhead();
  }

  /** Puts the whole board at `cycle`, keeping the run ahead if it has not passed that. */
  runTo(cycle: number): void {
    this.cycle = cycle;
    if (cycle >= this.board.cpu.cycle) this.isAhead = false;
    this.settle();
    this.board.runCpuTo(cycle);
  }

  /** Puts the whole board at the host's cycle. */
  settle(): void {
    if (!this.isAhead) return;
    const { board, checkpoint } = this;
    this.isAhead = false;
    checkpoint.goBack();
    board.runCpuTo(this.cycle);
  }

  private runAhead(): void {
    const { board, cycle } = this;
    const limit = Math.min(cycle + MAX_CYCLES, board.eventCycle - 1);
    if (limit - cycle < WORTHWHILE_CYCLES) return;
    this.checkpoint.take();
    board.cpu.runWithoutEffects(limit, this.mayRead);
    this.isAhead = board.cpu.cycle > cycle;
    const paid = board.cpu.cycle - cycle >= WORTHWHILE_CYCLES;
    this.restCalls = paid ? 0 : this.nextRestCalls;
    this.nextRestCalls = paid ? 0 : Math.min(2 * this.nextRestCalls + 1, MAX_REST_CALLS);
  }
}

/** What a run ahead can change, held in spare chips that never run. */
class Checkpoint {
  private readonly board: Board;
  private readonly cpu: Cpu;
  private readonly via1 = new Via();
  private readonly via2 = new Via();
  private readonly ram: Uint8Array;
  private byteIndex = 0;
  private syncIndex = 0;

  constructor(board: Board) {
    this.board = board;
    this.cpu = new Cpu(board);
    this.ram = board.ram.slice();
  }

  take(): void {
    const { cpu, via1, diskSide, ram } = this.board;
    this.cpu.copyRunningState(cpu);
    this.via1.copyRunningState(via1);
    this.via2.copyRunningState(diskSide.via);
    this.ram.set(ram);
    this.byteIndex = diskSide.byteIndex;
    this.syncIndex = diskSide.syncIndex;
  }

  goBack(): void {
    const { cpu, via1, diskSide, ram } = this.board;
    cpu.copyRunningState(this.cpu);
    via1.copyRunningState(this.via1);
    diskSide.via.copyRunningState(this.via2);
    ram.set(this.ram);
    diskSide.byteIndex = this.byteIndex;
    diskSide.syncIndex = this.syncIndex;
    this.board.update();
  }
}
