/**
 * Serves a host that polls the bus every few cycles. Running the CPU in such small steps is slow, so it is run ahead
 * in one go, as far as it neither writes to a VIA nor looks at the bus: until then its lines cannot change.
 * If the host does anything else meanwhile, that run is undone.
 */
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
  private checkpoint = { cpu: {}, via1: {}, via2: {}, byteIndex: 0, syncIndex: 0 };
  private readonly ram: Uint8Array;
  private readonly mayRead = (address: number): boolean => this.board.isQuietRead(address);

  constructor(board: Board) {
    this.board = board;
    this.ram = board.ram.slice();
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
    Object.assign(board.cpu, checkpoint.cpu);
    Object.assign(board.via1, checkpoint.via1);
    Object.assign(board.diskSide.via, checkpoint.via2);
    board.diskSide.byteIndex = checkpoint.byteIndex;
    board.diskSide.syncIndex = checkpoint.syncIndex;
    board.ram.set(this.ram);
    board.update();
    board.runCpuTo(this.cycle);
  }

  private runAhead(): void {
    const { board, cycle } = this;
    const limit = Math.min(cycle + MAX_CYCLES, board.eventCycle - 1);
    if (limit - cycle < WORTHWHILE_CYCLES) return;
    const { via, byteIndex, syncIndex } = board.diskSide;
    this.checkpoint = { cpu: { ...board.cpu }, via1: { ...board.via1 }, via2: { ...via }, byteIndex, syncIndex };
    this.ram.set(board.ram);
    board.cpu.runWithoutEffects(limit, this.mayRead);
    this.isAhead = board.cpu.cycle > cycle;
    const paid = board.cpu.cycle - cycle >= WORTHWHILE_CYCLES;
    this.restCalls = paid ? 0 : this.nextRestCalls;
    this.nextRestCalls = paid ? 0 : Math.min(2 * this.nextRestCalls + 1, MAX_REST_CALLS);
  }
}
