/** What a 6522 holds, and how that is stored. via.ts has what it does. */
import * as state from "../base/state.js";
import { EDGES_PER_BYTE } from "./via-registers.js";

export const VIA_STATE = state.record({
  cycle: state.count,
  ora: state.u8,
  orb: state.u8,
  ddra: state.u8,
  ddrb: state.u8,
  ira: state.u8,
  irb: state.u8,
  acr: state.u8,
  pcr: state.u8,
  ifr: state.int(0, 0x7f),
  ier: state.int(0, 0x7f),
  t1: state.u16,
  t1Latch: state.u16,
  t1Loads: state.bool,
  t1Armed: state.bool,
  t1Pb7: state.bool,
  t2: state.u16,
  t2Latch: state.u8,
  t2Holds: state.bool,
  t2LoadsLow: state.bool,
  t2Armed: state.bool,
  t2CountsPb6: state.bool,
  sr: state.u8,
  shiftEdgesLeft: state.int(0, EDGES_PER_BYTE),
  shiftDelay: state.int(0, 2),
  shiftedOut: state.bool,
  ca1: state.bool,
  ca2In: state.bool,
  ca2Strobed: state.bool,
  cb1: state.bool,
  cb2In: state.bool,
  cb2Strobed: state.bool,
  pb6: state.bool,
  pulseCyclesLeft: state.int(0, 2),
});

export type ViaState = state.StateOf<typeof VIA_STATE>;

export class ViaCore {
  cycle = 0;
  acr = 0;
  pcr = 0;
  ifr = 0;
  ier = 0;
  ora = 0;
  ddra = 0;
  orb = 0;
  ddrb = 0;
  /** The CB1 pin, which the shift register drives when it makes its own clock. */
  cb1 = true;
  protected ira = 0xff;
  protected irb = 0xff;
  protected t1 = 0xffff;
  protected t1Latch = 0xffff;
  /** The next cycle loads the counter from its latch. */
  protected t1Loads = false;
  /** The next time-out will set the flag. */
  protected t1Armed = false;
  protected t1Pb7 = true;
  protected t2 = 0xffff;
  protected t2Latch = 0xff;
  /** The counter has just been written, and skips a count. */
  protected t2Holds = false;
  protected t2LoadsLow = false;
  protected t2Armed = false;
  /** ACR's bit, as the counter sees it: a cycle late. */
  protected t2CountsPb6 = false;
  protected sr = 0;
  protected shiftEdgesLeft = 0;
  /** Cycles until the shift clock's next edge; 0 if none is on its way. */
  protected shiftDelay = 0;
  protected shiftedOut = true;
  protected ca1 = true;
  protected ca2In = true;
  protected ca2Strobed = false;
  protected cb2In = true;
  protected cb2Strobed = false;
  protected pb6 = true;
  protected pulseCyclesLeft = 0;

  /** The state as of `cycle`, the last that the timers have caught up with. */
  snapshot(): ViaState {
    return {
      cycle: this.cycle,
      ora: this.ora,
      orb: this.orb,
      ddra: this.ddra,
      ddrb: this.ddrb,
      ira: this.ira,
      irb: this.irb,
      acr: this.acr,
      pcr: this.pcr,
      ifr: this.ifr,
      ier: this.ier,
      t1: this.t1,
      t1Latch: this.t1Latch,
      t1Loads: this.t1Loads,
      t1Armed: this.t1Armed,
      t1Pb7: this.t1Pb7,
      t2: this.t2,
      t2Latch: this.t2Latch,
      t2Holds: this.t2Holds,
      t2LoadsLow: this.t2LoadsLow,
      t2Armed: this.t2Armed,
      t2CountsPb6: this.t2CountsPb6,
      sr: this.sr,
      shiftEdgesLeft: this.shiftEdgesLeft,
      shiftDelay: this.shiftDelay,
      shiftedOut: this.shiftedOut,
      ca1: this.ca1,
      ca2In: this.ca2In,
      ca2Strobed: this.ca2Strobed,
      cb1: this.cb1,
      cb2In: this.cb2In,
      cb2Strobed: this.cb2Strobed,
      pb6: this.pb6,
      pulseCyclesLeft: this.pulseCyclesLeft,
    };
  }

  restore(saved: ViaState): void {
    this.cycle = saved.cycle;
    this.ora = saved.ora;
    this.orb = saved.orb;
    this.ddra = saved.ddra;
    this.ddrb = saved.ddrb;
    this.ira = saved.ira;
    this.irb = saved.irb;
    this.acr = saved.acr;
    this.pcr = saved.pcr;
    this.ifr = saved.ifr;
    this.ier = saved.ier;
    this.t1 = saved.t1;
    this.t1Latch = saved.t1Latch;
    this.t1Loads = saved.t1Loads;
    this.t1Armed = saved.t1Armed;
    this.t1Pb7 = saved.t1Pb7;
    this.t2 = saved.t2;
    this.t2Latch = saved.t2Latch;
    this.t2Holds = saved.t2Holds;
    this.t2LoadsLow = saved.t2LoadsLow;
    this.t2Armed = saved.t2Armed;
    this.t2CountsPb6 = saved.t2CountsPb6;
    this.sr = saved.sr;
    this.shiftEdgesLeft = saved.shiftEdgesLeft;
    this.shiftDelay = saved.shiftDelay;
    this.shiftedOut = saved.shiftedOut;
    this.ca1 = saved.ca1;
    this.ca2In = saved.ca2In;
    this.ca2Strobed = saved.ca2Strobed;
    this.cb1 = saved.cb1;
    this.cb2In = saved.cb2In;
    this.cb2Strobed = saved.cb2Strobed;
    this.pb6 = saved.pb6;
    this.pulseCyclesLeft = saved.pulseCyclesLeft;
  }
}
