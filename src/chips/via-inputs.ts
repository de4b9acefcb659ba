/** The 6522's CA2, CB2 and PB6 as inputs. No drive wires them, so they stand apart, and stay out of a drive's bundle. */
import { Via } from "./via.js";
import { HANDSHAKE, IRQ_CA2, IRQ_CB2, RISING } from "./via-registers.js";

export class ViaWithAllInputs extends Via {
  setCa2(level: boolean): void {
    if (level !== this.ca2In && isActiveEdge(this.ca2Mode, level)) this.ifr |= IRQ_CA2;
    this.ca2In = level;
  }

  setCb2(level: boolean): void {
    if (level !== this.cb2In && isActiveEdge(this.cb2Mode, level)) this.ifr |= IRQ_CB2;
    this.cb2In = level;
  }

  /** PB6 as T2's count input. Call `runTo` first. */
  setPb6(level: boolean): void {
    if (this.pb6 && !level && this.t2CountsPb6) this.countT2();
    this.pb6 = level;
  }
}

function isActiveEdge(mode: number, level: boolean): boolean {
  return mode < HANDSHAKE && level === ((mode & RISING) !== 0);
}
