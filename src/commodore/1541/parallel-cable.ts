/**
 * The cable from VIA 1 to a C64's user port.
 *
 *   PA0-7 <-> PB0-7     CA2 -> FLAG     CB1 <- PC
 */
import * as state from "../../base/state.js";
import type { Via } from "../../chips/via.js";

export const CABLE_STATE = state.record({ hostLines: state.u8, hasStrobed: state.bool });

type CableState = state.StateOf<typeof CABLE_STATE>;

export class ParallelCable {
  private hasStrobed = false;
  private ca2 = true;

  constructor(private readonly via: Via) {}

  get lines(): number {
    return this.via.outputA ^ 0xff;
  }

  pull(lines: number): void {
    this.via.inputA = lines ^ 0xff;
  }

  strobe(): void {
    this.via.setCb1(false);
    this.via.setCb1(true);
  }

  takeStrobe(): boolean {
    const { hasStrobed } = this;
    this.hasStrobed = false;
    return hasStrobed;
  }

  /** Call it whenever CA2 may have moved. */
  follow(): void {
    this.hasStrobed ||= this.ca2 && !this.via.ca2;
    this.ca2 = this.via.ca2;
  }

  save(): CableState {
    return { hostLines: this.via.inputA ^ 0xff, hasStrobed: this.hasStrobed };
  }

  /** The VIA has been restored. */
  restore(saved: CableState): void {
    this.pull(saved.hostLines);
    this.hasStrobed = saved.hasStrobed;
    this.ca2 = this.via.ca2;
  }
}
