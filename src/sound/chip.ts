/**
 * The TMS9919 and its relatives.
 *
 *   D0-D7, /WE --> latch --> 3 x (period --> counter --> flip-flop) --> attenuators --> sum --> AUDIO OUT
 *   READY      <--           noise control --> counter --> shift register --^
 *
 * Not modelled: AUDIO IN, the attenuators' tolerance of 1 dB, and the Game Gear's stereo switch.
 */
import { BitslipError, checkInteger } from "../base/error.js";
import * as is from "../base/state.js";
import { ClockRatio, checkCycle, checkHostHz } from "../time/clock.js";
import { TAPS } from "./kernel.js";
import { type ChipName, MAX_CLOCK_HZ, MIN_CLOCK_HZ, type Model, modelNamed, sameModel } from "./models.js";
import { NOISE_CONTROL, NOISE_VOICE, PERIOD_2, RATE_OF_VOICE_2, Registers, SILENT, WHITE } from "./registers.js";
import { SampleClock } from "./sample-clock.js";
import { CAPACITY_SAMPLES, FULL_SCALE, StepBuffer } from "./step-buffer.js";
import { Noise, Tone, type Voice } from "./voices.js";

export interface Tms9919Options {
  /** The member of the family. Default: "tms9919". */
  readonly chip?: ChipName;
  /** The rate at the chip's clock pin, rounded to whole hertz. Default: what that member usually gets. */
  readonly clockHz?: number;
  /** The rate of the cycles that the host counts. Default: `clockHz`. */
  readonly hostHz?: number;
  /** Default: 44,100. */
  readonly sampleRate?: number;
  /** @internal In place of `chip`. */
  readonly model?: Model;
  /** @internal Gives each voice a buffer of its own, for `take`. */
  readonly separateVoices?: boolean;
}

export const DEFAULT_SAMPLE_RATE = 44_100;
export const MIN_SAMPLE_RATE = 3000;
export const MAX_SAMPLE_RATE = 768_000;
/** Keeps every count of clocks and samples exact in a double. It is over two years. */
const MAX_CLOCK = 2 ** 50;
const LOUDEST = FULL_SCALE / 4;

/** The share of full volume that an attenuation leaves: 2 dB a step. */
export function volumeOf(attenuation: number): number {
  return attenuation === SILENT ? 0 : 10 ** (-attenuation / 10);
}

const AMPLITUDES = Int32Array.from({ length: 16 }, (_, attenuation) => Math.round(LOUDEST * volumeOf(attenuation)));

const STATE = is.record({
  model: is.record<Model>({
    clockHz: is.count,
    clocksPerTick: is.count,
    noiseSeed: is.count,
    noiseTaps: is.count,
    ncr: is.bool,
    inverted: is.bool,
    zeroPeriod: is.oneOf(1, 1024),
    busyClocks: is.count,
  }),
  hostHz: is.real(1, 1e10),
  cycle: is.count,
  readyCycle: is.count,
  registers: is.list(is.int(0, 1023), 8, 8),
  latched: is.int(0, 7),
  shifter: is.int(0, 0x1ffff),
  counters: is.list(is.record({ clocksLeft: is.int(1, 2048 * 16), level: is.int(-LOUDEST, LOUDEST) }), 4, 4),
  tones: is.list(is.record({ high: is.bool, ultrasonic: is.bool }), 3, 3),
  output: is.record({ sampleRate: is.count, sum: is.i32, differences: is.sharedInts }),
});

/** A sound chip that its host clocks. It makes samples as it runs, and `render` collects them. */
export class Tms9919 {
  /** @internal */
  readonly model: Model;
  private readonly hostHz: number;
  private readonly toClocks: ClockRatio;
  private readonly toCycles: ClockRatio;
  private readonly time: SampleClock;
  private readonly buffers: readonly StepBuffer[];
  private readonly tones: readonly Tone[];
  private readonly noise: Noise;
  /** Each lags behind `clock` until it is written to or heard. */
  private readonly voices: readonly Voice[];
  private readonly registers = new Registers();
  private cycle = 0;
  /** Counted from the SampleClock's epoch. */
  private clock = 0;
  private finishedSamples = 0;
  private readyCycle = 0;
  private mutedVoices = 0;

  constructor(options: Tms9919Options = {}) {
    const usual = options.model ?? modelNamed(options.chip ?? "tms9919");
    const clockHz = checkInteger("clockHz", Math.round(options.clockHz ?? usual.clockHz), MIN_CLOCK_HZ, MAX_CLOCK_HZ);
    const { sampleRate = DEFAULT_SAMPLE_RATE } = options;
    this.model = { ...usual, clockHz };
    this.hostHz = checkHostHz(options.hostHz ?? clockHz);
    this.toClocks = new ClockRatio(this.hostHz, clockHz);
    this.toCycles = new ClockRatio(clockHz, this.hostHz);
    this.time = new SampleClock(clockHz, checkInteger("sampleRate", sampleRate, MIN_SAMPLE_RATE, MAX_SAMPLE_RATE));
    this.buffers = Array.from({ length: options.separateVoices ? 4 : 1 }, () => new StepBuffer(this.time));
    const bufferOf = (voice: number): StepBuffer => this.buffers[voice % this.buffers.length];
    this.tones = [0, 1, 2].map((voice) => new Tone(bufferOf(voice), this.model, sampleRate));
    this.noise = new Noise(bufferOf(NOISE_VOICE), this.model);
    this.voices = [...this.tones, this.noise];
    this.reset(0);
  }

  /** Writes a latch byte or a data byte. Returns the cycle at which READY is high again. */
  write(cycle: number, value: number): number {
    this.runTo(cycle);
    const { registers, model, noise, clock } = this;
    const register = registers.target(value);
    this.voices[register >> 1].runTo(clock);
    if (register === PERIOD_2) noise.runTo(clock);
    registers.write(value);
    if (register === NOISE_CONTROL && !(model.ncr && noise.white === ((value & WHITE) !== 0))) {
      noise.load(model.noiseSeed);
    }
    this.applyRegisters(register >> 1);
    if (register === PERIOD_2) noise.periodClocks = this.periodTicks(NOISE_VOICE) * model.clocksPerTick;
    this.voices[register >> 1].sound(clock);
    this.readyCycle = Math.max(cycle, this.toCycles.ceil(this.time.epoch + clock + model.busyClocks));
    return this.readyCycle;
  }

  /** The READY pin at `cycle`, if nothing more is written. */
  ready(cycle: number): boolean {
    checkCycle(cycle, this.cycle);
    return cycle >= this.readyCycle;
  }

  /** A register, which the real chip lets nobody read: 0, 2, 4 periods; 6 noise control; 1, 3, 5, 7 attenuations. */
  peek(register: number): number {
    return this.registers.values[checkInteger("register", register, 0, 7)];
  }

  runTo(cycle: number): void {
    if (cycle === this.cycle) return;
    checkCycle(cycle, this.cycle);
    const clock = this.toClocks.floor(cycle);
    if (clock > MAX_CLOCK) throw new BitslipError("bad-argument", `cycle ${cycle} is more than 2^50 clocks from 0`);
    let samples = this.time.samplesAt(clock);
    if (samples > CAPACITY_SAMPLES)
      samples -= this.drop(Math.max(samples - CAPACITY_SAMPLES / 2, this.finishedSamples));
    this.cycle = cycle;
    this.clock = (clock - this.time.epoch) | 0;
    this.finishedSamples = samples | 0;
  }

  /** Powers the chip on. It has no reset pin, and starts with every register 0, which is full volume. */
  reset(cycle: number): void {
    this.runTo(cycle);
    this.catchUp();
    const { clocksPerTick, noiseSeed } = this.model;
    this.registers.values.fill(0);
    this.registers.latched = 0;
    this.readyCycle = cycle;
    this.noise.load(noiseSeed);
    for (const tone of this.tones) tone.high = tone.ultrasonic = false;
    this.voices.forEach((voice, index) => {
      voice.reloadClock = this.clock - ((this.time.epoch + this.clock) % clocksPerTick) + clocksPerTick;
      this.applyRegisters(index);
      voice.sound(this.clock);
    });
  }

  /** How many samples wait for `render`. Past 131,072, they are dropped. */
  get available(): number {
    return this.finishedSamples;
  }

  /** The cycle to run to, so that `sampleCount` samples are available. */
  cycleFor(sampleCount: number): number {
    checkInteger("sampleCount", sampleCount, 0, CAPACITY_SAMPLES);
    return Math.max(this.cycle, this.toCycles.ceil(this.time.clockFor(sampleCount)));
  }

  /** Moves as many available samples as fit into `out`, from `offset` on, and returns how many. */
  render(out: Float32Array, offset = 0): number {
    const count = Math.min(this.available, out.length - checkInteger("offset", offset, 0, out.length));
    this.take(0, out, offset, count);
    this.taken(count);
    return count;
  }

  /** @internal Reads one buffer. Read each, and then call `taken`. */
  take(buffer: number, out: Float32Array, offset: number, count: number): void {
    this.catchUp();
    this.buffers[buffer].read(out, offset, count, this.available);
  }

  /** @internal */
  taken(count: number): void {
    const clocks = this.time.pass(count);
    this.finishedSamples -= count;
    this.clock -= clocks;
    for (let index = 0; index < this.voices.length; index++) this.voices[index].reloadClock -= clocks;
  }

  /** @internal Leaves the voices whose bits are set out of the mix. */
  muteVoices(mask: number): void {
    this.catchUp();
    this.mutedVoices = mask;
    this.voices.forEach((voice, index) => {
      this.applyRegisters(index);
      voice.sound(this.clock);
    });
  }

  /** @internal Ticks between a tone's flips, or between shifts of the noise. */
  periodTicks(voice: number): number {
    const { values } = this.registers;
    if (voice !== NOISE_VOICE) return values[2 * voice] || this.model.zeroPeriod;
    const rate = values[NOISE_CONTROL] & RATE_OF_VOICE_2;
    return rate === RATE_OF_VOICE_2 ? 2 * (values[PERIOD_2] || this.model.zeroPeriod) : 32 << rate;
  }

  /** The whole state, with the samples that have not been collected. */
  save(): is.SavedState {
    this.catchUp();
    const [{ sum, differences }] = this.buffers;
    const state = STATE({
      model: this.model,
      hostHz: this.hostHz,
      cycle: this.cycle,
      readyCycle: this.readyCycle,
      registers: [...this.registers.values],
      latched: this.registers.latched,
      shifter: this.noise.current(),
      counters: this.voices.map(({ reloadClock, level }) => ({ clocksLeft: reloadClock - this.clock, level })),
      tones: this.tones,
      output: { sampleRate: this.time.sampleRate, sum, differences: differences.slice(0, this.available + TAPS) },
    });
    return { device: "tms9919", version: 1, ...state };
  }

  /** Takes the state of a chip of the same kind and clocks. At another sample rate, its waiting samples are left out. */
  restore(saved: is.SavedState): void {
    const state = is.checkState(saved, "tms9919", 1, STATE);
    if (!sameModel(this.model, state.model) || state.hostHz !== this.hostHz) {
      throw is.badState("it is of a chip with another `chip`, `clockHz` or `hostHz`");
    }
    const clock = this.toClocks.floor(state.cycle);
    if (clock > MAX_CLOCK) throw is.badState("cycle is too large");
    if (state.registers.some((value, index) => value > (index === NOISE_CONTROL ? 7 : index & 1 ? 15 : 1023))) {
      throw is.badState("a register holds more bits than it has");
    }
    const { sampleRate, sum, differences } = state.output;
    const samples = this.time.samplesAt(clock);
    const sameRate = sampleRate === this.time.sampleRate;
    const waiting = sameRate ? differences.length - TAPS : 0;
    if (waiting < 0 || waiting > Math.min(this.time.first + samples, CAPACITY_SAMPLES))
      throw is.badState("output has the wrong length");

    this.cycle = state.cycle;
    this.time.pass(samples - waiting);
    this.clock = clock - this.time.epoch;
    this.finishedSamples = waiting;
    this.readyCycle = state.readyCycle;
    this.registers.values.set(state.registers);
    this.registers.latched = state.latched;
    this.noise.load(state.shifter);
    for (const [index, tone] of this.tones.entries()) Object.assign(tone, state.tones[index]);
    const [buffer] = this.buffers;
    buffer.clear();
    if (sameRate) {
      buffer.differences.set(differences);
      buffer.sum = sum;
    }
    this.voices.forEach((voice, index) => {
      voice.reloadClock = this.clock + state.counters[index].clocksLeft;
      voice.level = state.counters[index].level;
      this.applyRegisters(index);
      voice.sound(this.clock);
    });
  }

  private applyRegisters(index: number): void {
    const { values } = this.registers;
    const voice = this.voices[index];
    const amplitude = (this.mutedVoices >> index) & 1 ? 0 : AMPLITUDES[values[2 * index + 1]];
    voice.amplitude = this.model.inverted ? 0 - amplitude : amplitude;
    voice.periodClocks = this.periodTicks(index) * this.model.clocksPerTick;
    if (index === NOISE_VOICE) this.noise.white = (values[NOISE_CONTROL] & WHITE) !== 0;
  }

  private catchUp(): void {
    for (let index = 0; index < this.tones.length; index++) this.tones[index].runTo(this.clock);
    this.noise.runTo(this.clock);
  }

  /** Passes `count` samples, all that are finished among them, with no sound. Returns `count`. */
  private drop(count: number): number {
    this.taken(count);
    const clock = Math.max(this.time.clockFor(0) - this.time.epoch, this.clock);
    for (const buffer of this.buffers) buffer.clear();
    for (const voice of this.voices) {
      voice.skipTo(clock);
      voice.sound(clock);
    }
    return count;
  }
}
