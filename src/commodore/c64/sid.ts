/**
 * What a program can read of the MOS 6581 SID: voice 3's oscillator and envelope, which games take random numbers and
 * timing from, and the paddles, of which there are none. It makes no sound. Ring modulation and sync are left out, and
 * mixed waveforms are simply ANDed. Sources: the data sheet, and Bob Yannes's interview of 1996.
 */
import * as state from "../../base/state.js";

const VOICE_3 = 0x0e;
/** A voice's registers. */
const FREQUENCY = 0;
const PULSE_WIDTH = 2;
const CONTROL = 4;
const ATTACK_DECAY = 5;
const SUSTAIN_RELEASE = 6;
const VOICE_BYTES = 7;
const POT_X = 0x19;
const POT_Y = 0x1a;
const OSC_3 = 0x1b;
const ENV_3 = 0x1c;

const GATE = 0x01;
const TEST = 0x08;
const TRIANGLE = 0x10;
const SAWTOOTH = 0x20;
const PULSE = 0x40;
const NOISE = 0x80;

const PHASES = 2 ** 24;
/** The noise shifts as bit 19 of the phase rises. */
const NOISE_PHASES = 2 ** 20;
const NOISE_TAPS = [20, 18, 14, 11, 9, 5, 2, 0];
const NOISE_MASK = 0x7fffff;
const STEP_CYCLES = [9, 32, 63, 95, 149, 220, 267, 313, 392, 977, 1954, 3126, 3907, 11720, 19532, 31251];
/** A falling envelope slows at these levels, to look exponential. */
const SLOWING = [
  [0x5d, 1],
  [0x36, 2],
  [0x1a, 4],
  [0x0e, 8],
  [0x06, 16],
  [-1, 30],
];
/** Roughly how long the last value lingers in the registers that cannot be read. */
const BUS_CYCLES = 0x2000;

export const SID_STATE = state.record({
  cycle: state.count,
  voice: state.bytes(VOICE_BYTES),
  phase: state.int(0, PHASES - 1),
  noise: state.int(0, NOISE_MASK),
  level: state.u8,
  isAttacking: state.bool,
  stepCycles: state.int(0, 1 << 20),
  bus: state.u8,
  busCycle: state.count,
});

type SidState = state.StateOf<typeof SID_STATE>;

export class Sid {
  private cycle = 0;
  private readonly voice = new Uint8Array(VOICE_BYTES);
  private phase = 0;
  private noise = NOISE_MASK;
  private level = 0;
  private isAttacking = false;
  /** Since the envelope last moved. */
  private stepCycles = 0;
  private bus = 0;
  private busCycle = 0;

  peek(cycle: number, register: number): number {
    if (register === POT_X || register === POT_Y) return 0xff;
    if (register !== OSC_3 && register !== ENV_3) return cycle - this.busCycle < BUS_CYCLES ? this.bus : 0;
    this.runTo(cycle);
    return register === ENV_3 ? this.level : this.waveform;
  }

  read(cycle: number, register: number): number {
    const value = this.peek(cycle, register);
    if (register >= POT_X && register <= ENV_3) [this.bus, this.busCycle] = [value, cycle];
    return value;
  }

  write(cycle: number, register: number, value: number): void {
    const own = register - VOICE_3;
    this.bus = value;
    this.busCycle = cycle;
    if (own < 0 || own >= VOICE_BYTES) return;
    this.runTo(cycle);
    if (own === CONTROL && (value ^ this.voice[own]) & GATE) this.isAttacking = (value & GATE) !== 0;
    if (own === CONTROL && value & TEST) [this.phase, this.noise] = [0, NOISE_MASK];
    this.voice[own] = value;
  }

  reset(cycle: number): void {
    this.restore({ ...new Sid().save(0), cycle });
  }

  save(cycle: number): SidState {
    this.runTo(cycle);
    const { phase, noise, level, isAttacking, stepCycles, bus, busCycle } = this;
    return { cycle, voice: this.voice.slice(), phase, noise, level, isAttacking, stepCycles, bus, busCycle };
  }

  restore(saved: SidState): void {
    this.cycle = saved.cycle;
    this.voice.set(saved.voice);
    this.phase = saved.phase;
    this.noise = saved.noise;
    this.level = saved.level;
    this.isAttacking = saved.isAttacking;
    this.stepCycles = saved.stepCycles;
    this.bus = saved.bus;
    this.busCycle = saved.busCycle;
  }

  private get waveform(): number {
    const { phase, noise, voice } = this;
    const control = voice[CONTROL];
    let value = control >= TRIANGLE ? 0xff : 0;
    if (control & TRIANGLE) value &= (phase >= PHASES / 2 ? ~phase : phase) >> 15;
    if (control & SAWTOOTH) value &= phase >> 16;
    if (control & PULSE && !(control & TEST) && phase >> 12 < (this.word(PULSE_WIDTH) & 0xfff)) value = 0;
    if (control & NOISE) value &= NOISE_TAPS.reduce((bits, tap) => (bits << 1) | ((noise >> tap) & 1), 0);
    return value;
  }

  private word(register: number): number {
    return this.voice[register] | (this.voice[register + 1] << 8);
  }

  private runTo(cycle: number): void {
    const cycles = cycle - this.cycle;
    if (cycles === 0) return;
    this.cycle = cycle;
    if ((this.voice[CONTROL] & TEST) === 0) this.oscillate(cycles);
    this.followEnvelope(cycles);
  }

  private oscillate(cycles: number): void {
    const end = this.phase + cycles * this.word(FREQUENCY);
    const shifts = Math.round(end / NOISE_PHASES) - Math.round(this.phase / NOISE_PHASES);
    let { noise } = this;
    for (let left = shifts % NOISE_MASK; left > 0; left--)
      noise = ((noise << 1) & NOISE_MASK) | (((noise >> 22) ^ (noise >> 17)) & 1);
    this.noise = noise;
    this.phase = end % PHASES;
  }

  private followEnvelope(cycles: number): void {
    const { voice } = this;
    const isGated = (voice[CONTROL] & GATE) !== 0;
    const floor = isGated ? (voice[SUSTAIN_RELEASE] >> 4) * 0x11 : 0;
    const fallCycles = STEP_CYCLES[voice[isGated ? ATTACK_DECAY : SUSTAIN_RELEASE] & 0x0f];
    for (let left = cycles; this.isAttacking || (this.level !== floor && this.level > 0); ) {
      const [, slowing] = SLOWING.find(([above]) => this.level > above) as number[];
      const period = this.isAttacking ? STEP_CYCLES[voice[ATTACK_DECAY] >> 4] : fallCycles * slowing;
      const wait = Math.max(period - this.stepCycles, 1);
      if (wait > left) {
        this.stepCycles += left;
        return;
      }
      left -= wait;
      this.stepCycles = 0;
      this.level = this.isAttacking ? Math.min(this.level + 1, 0xff) : this.level - 1;
      if (this.level === 0xff) this.isAttacking = false;
    }
  }
}
