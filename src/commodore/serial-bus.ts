import { BitslipError, checkInteger } from "../base/error.js";
import type { Drive1541 } from "./1541/drive1541.js";
import { ATN, CLK, DATA, type SerialPort } from "./serial/lines.js";

/** Several drives on one serial bus, each seeing the others' lines at the exact cycle. Use it in their place. */
export class SerialBus implements SerialPort {
  readonly hostHz: number;
  readonly drives: readonly Drive1541[];

  constructor(drives: readonly Drive1541[]) {
    const refuse = (problem: string): never => {
      throw new BitslipError("bad-argument", `a serial bus needs ${problem}`);
    };
    if (drives.length === 0) refuse("at least one drive");
    if (new Set(drives.map(({ device }) => device)).size < drives.length)
      refuse("a different device number for each drive");
    if (drives.some(({ hostHz }) => hostHz !== drives[0].hostHz)) refuse("the same hostHz for every drive");
    this.drives = [...drives];
    this.hostHz = drives[0].hostHz;
    this.runTo(Math.max(...drives.map(({ cycle }) => cycle)));
    if (drives.length === 1) return;
    for (const [index, { board }] of drives.entries())
      board.neighbours = { linesAt: (cycle) => this.othersAt(index, cycle) };
  }

  get cycle(): number {
    return this.drives[0].cycle;
  }

  pull(cycle: number, lines: number): void {
    checkInteger("lines", lines, 0, ATN | CLK | DATA);
    this.runTo(cycle);
    for (const drive of this.drives) drive.pull(cycle, lines);
  }

  lines(cycle: number): number {
    let low = 0;
    for (const drive of this.drives) low |= drive.lines(cycle);
    return low;
  }

  runTo(cycle: number): void {
    this.lines(cycle);
  }

  /**
   * Earlier drives run first, and bring the later ones up to each of their own accesses to the bus. So a drive
   * that is ahead has not changed its lines since the others' time.
   */
  private othersAt(index: number, cycle: number): number {
    const sharedCycle = cycle - this.drives[index].leadCycles;
    let low = 0;
    for (let other = 0; other < this.drives.length; other++) {
      const { board, leadCycles } = this.drives[other];
      if (other > index) board.runCpuTo(sharedCycle + leadCycles);
      if (other !== index) low |= board.lines;
    }
    return low;
  }
}
