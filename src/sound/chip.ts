/**
 * The TMS9919 and its relatives.
 *
 *   D0-D7, /WE --> latch --> 3 x (period --> counter --> flip-flop) --> attenuators --> sum --> AUDIO OUT
 *   READY      <--           noise control --> counter --> shift register --^
 *
 * Not modelled: AUDIO IN, the attenuators' tolerance of 1 dB, and the Game Gear's stereo switch.
 */
import { checkInteger, checkRange } from "../base/error.js";
import { badState } from "../base/state.js";
import { ClockedDevice, type Parts } from "../device/clocked-device.js";
import { HostClock } from "../device/host-clock.js";
import type { StateFormat } from "../device/saved-state.js";
import { checkCycle } from "../time/clock.js";
import { TAPS } from "./kernel.js";
import { type ChipName, MAX_CLOCK_HZ, MIN_CLOCK_HZ, type Model, modelNamed } from "./models.js";
import { NOISE_CONTROL, NOISE_VOICE, PERIOD_2, RATE_OF_VOICE_2, Registers, SILENT, WHITE } from "./registers.js";
import { SampleClock } from "./sample-clock.js";
import { type ChipState, chipFormat, LOUDEST } from "./state-format.js";
import { CAPACITY_SAMPLES, StepBuffer } from "./step-buffer.js";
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
const DEFAULT_LAG_MS = 100;

/** The share of full volume that an attenuation leaves: 2 dB a step. */
export function volumeOf(attenuation: number): number {
  return attenuation === SILENT ? 0 : 10 ** (-attenuation / 10);
}

const AMPLITUDES = Int32Array.from({ length: 16 }, (_, attenuation) => Math.round(LOUDEST * volumeOf(attenuation)));

/**
 * A sound chip that its host clocks. It makes samples as it runs, and `render` or `fill` collects them. It has no reset
 * pin: `reset` powers it on, with every register 0, which is full volume. A state has the samples that have not been
 * collected; at another sample rate, `restore` leaves those out.
 */
export class Tms9919 extends ClockedDevice {
  /** @internal */
  readonly model: Model;
  /** @internal */
  protected readonly format: StateFormat<ChipState>;
  private readonly time: SampleClock;
  private readonly buffers: readonly StepBuffer[];
  private readonly tones: readonly Tone[];
  private readonly noise: Noise;
  /** Each lags behind `clock` until it is written to or heard. */
  private readonly voices: readonly Voice[];
  private readonly registers = new Registers();
  /** Counted from the SampleClock's epoch. */
  private clock = 0;
  private finishedSamples = 0;
  /** Counted from power-on, so that a rebase leaves it alone. */
  private readyCycle = 0;
  private mutedVoices = 0;

  constructor(options: Tms9919Options = {}) {
    const usual = options.model ?? modelNamed(options.chip ?? "tms9919");
    const clockHz = checkClockHz(options.clockHz ?? usual.clockHz);
    const { sampleRate = DEFAULT_SAMPLE_RATE } = options;
    // The host clock's ticks are those at the chip's clock pin.
    super(new HostClock(options.hostHz ?? clockHz, clockHz, MAX_CLOCK));
    this.model = { ...usual, clockHz };
    this.format = chipFormat(this.model);
    this.time = new SampleClock(clockHz, checkInteger("sampleRate", sampleRate, MIN_SAMPLE_RATE, MAX_SAMPLE_RATE));
    this.buffers = Array.from({ length: options.separateVoices ? 4 : 1 }, () => new StepBuffer(this.time));
    const bufferOf = (voice: number): StepBuffer => this.buffers[voice % this.buffers.length];
    this.tones = [0, 1, 2].map((voice) => new Tone(bufferOf(voice), this.time));
    this.noise = new Noise(bufferOf(NOISE_VOICE), this.model);
    this.voices = [...this.tones, this.noise];
    this.reset(0);
  }

  /** The rate at the chip's clock pin. */
  get clockHz(): number {
    return this.time.clockHz;
  }

  /** Changes that rate from `cycle` on. The counters and the sound go on from where they are. */
  setClock(cycle: number, clockHz: number): void {
    const { hostClock, time } = this;
    const newHz = checkClockHz(clockHz);
    this.runTo(cycle);
    this.catchUp();
    hostClock.leadTicks = Math.round((hostClock.leadTicks * newHz) / time.clockHz);
    hostClock.setTickHz(newHz);
    time.setClockHz(newHz);
    // Rounding must not take back a sample that is finished.
    this.leadUntil(this.finishedSamples);
    const clock = hostClock.tick - time.epoch;
    for (const voice of this.voices) voice.reloadClock += clock - this.clock;
    this.clock = clock;
    this.run(hostClock.tick);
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
    const readyCycle = Math.max(cycle, this.hostClock.cycleOf(this.time.epoch + clock + model.busyClocks));
    this.readyCycle = readyCycle + this.hostClock.rebasedCycles;
    return readyCycle;
  }

  /** The READY pin at `cycle`, if nothing more is written. */
  ready(cycle: number): boolean {
    checkCycle(cycle, this.cycle);
    return cycle + this.hostClock.rebasedCycles >= this.readyCycle;
  }

  /** A register, which the real chip lets nobody read: 0, 2, 4 periods; 6 noise control; 1, 3, 5, 7 attenuations. */
  peek(register: number): number {
    return this.registers.values[checkInteger("register", register, 0, 7)];
  }

  override runTo(cycle: number): void {
    // A player makes many writes at one cycle.
    if (cycle !== this.hostClock.cycle) this.advance(cycle);
  }

  /** How many samples wait for `render`. Past 131,072, they are dropped. */
  get available(): number {
    return this.finishedSamples;
  }

  /** The cycle to run to, so that `sampleCount` samples are available. */
  cycleFor(sampleCount: number): number {
    checkInteger("sampleCount", sampleCount, 0, CAPACITY_SAMPLES);
    return Math.max(this.cycle, this.hostClock.cycleOf(this.time.clockFor(sampleCount)));
  }

  /** Moves as many available samples as fit into `out`, from `offset` on, and returns how many. */
  render(out: Float32Array, offset = 0): number {
    const count = Math.min(this.available, out.length - checkInteger("offset", offset, 0, out.length));
    this.take(0, out, offset, count);
    this.taken(count);
    return count;
  }

  /**
   * Fills all of `out`, for an audio callback that does not keep step with the host's CPU. If samples are short, the chip
   * plays on by itself, and later writes are heard so much later. If more than `maxLagMs` of them would be left, the
   * oldest are passed over, down to half of that. The host's cycle does not move.
   */
  fill(out: Float32Array, maxLagMs = DEFAULT_LAG_MS): void {
    const maxLag = Math.floor((checkRange("maxLagMs", maxLagMs, 0, 1000) * this.time.sampleRate) / 1000);
    const left = this.available - out.length;
    if (left > maxLag) this.render(new Float32Array(left - (maxLag >> 1)));
    for (let done = 0; done < out.length; done += this.render(out, done)) {
      this.leadUntil(Math.min(out.length - done, CAPACITY_SAMPLES / 2));
      this.run(this.hostClock.tick);
    }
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

  /** @internal */
  protected run(clock: number): number {
    let samples = this.time.samplesAt(clock);
    if (samples > CAPACITY_SAMPLES)
      samples -= this.drop(Math.max(samples - CAPACITY_SAMPLES / 2, this.finishedSamples));
    this.clock = (clock - this.time.epoch) | 0;
    this.finishedSamples = samples | 0;
    return clock;
  }

  /** @internal */
  protected pullReset(): void {
    this.catchUp();
    const { clocksPerTick, noiseSeed } = this.model;
    this.registers.values.fill(0);
    this.registers.latched = 0;
    this.readyCycle = this.cycle + this.hostClock.rebasedCycles;
    this.noise.load(noiseSeed);
    for (const tone of this.tones) tone.high = tone.ultrasonic = false;
    this.voices.forEach((voice, index) => {
      voice.reloadClock = (this.clock - ((this.time.epoch + this.clock) % clocksPerTick) + clocksPerTick) | 0;
      this.applyRegisters(index);
      voice.sound(this.clock);
    });
  }

  /** @internal */
  protected saveParts(): Parts<ChipState> {
    this.catchUp();
    const [{ sum, differences }] = this.buffers;
    return {
      model: { ...this.model },
      clockHz: this.clockHz,
      readyCycle: this.readyCycle,
      registers: [...this.registers.values],
      latched: this.registers.latched,
      shifter: this.noise.current(),
      counters: this.voices.map(({ reloadClock, level }) => ({ clocksLeft: reloadClock - this.clock, level })),
      tones: this.tones.map(({ high, ultrasonic }) => ({ high, ultrasonic })),
      output: { sampleRate: this.time.sampleRate, sum, differences: differences.slice(0, this.available + TAPS) },
    };
  }

  /** @internal */
  protected prepareParts(saved: ChipState): () => void {
    const { time } = this;
    const clock = new HostClock(this.hostHz, saved.clockHz, MAX_CLOCK).tickOfSaved(saved);
    if (saved.registers.some((value, index) => value > (index === NOISE_CONTROL ? 7 : index & 1 ? 15 : 1023))) {
      throw badState("a register holds more bits than it has");
    }
    const { sampleRate, sum, differences } = saved.output;
    const samples = new SampleClock(saved.clockHz, time.sampleRate).samplesAt(clock);
    const sameRate = sampleRate === time.sampleRate;
    const waiting = sameRate ? differences.length - TAPS : 0;
    if (waiting < 0 || waiting > Math.min(samples, CAPACITY_SAMPLES)) throw badState("output has the wrong length");

    return () => {
      this.hostClock.setTickHz(saved.clockHz);
      time.setClockHz(saved.clockHz);
      time.pass(samples - waiting - time.first);
      this.clock = clock - time.epoch;
      this.finishedSamples = waiting;
      this.readyCycle = saved.readyCycle;
      this.registers.values.set(saved.registers);
      this.registers.latched = saved.latched;
      this.noise.load(saved.shifter);
      for (const [index, tone] of this.tones.entries()) {
        tone.high = saved.tones[index].high;
        tone.ultrasonic = saved.tones[index].ultrasonic;
      }
      const [buffer] = this.buffers;
      buffer.clear();
      if (sameRate) {
        buffer.differences.set(differences);
        buffer.sum = sum;
      }
      this.voices.forEach((voice, index) => {
        voice.reloadClock = this.clock + saved.counters[index].clocksLeft;
        voice.level = saved.counters[index].level;
        this.applyRegisters(index);
        voice.sound(this.clock);
      });
    };
  }

  /** Puts the chip's time as far ahead of the host's as it takes for so many samples to be finished. */
  private leadUntil(sampleCount: number): void {
    const { hostClock } = this;
    hostClock.leadTicks += Math.max(this.time.clockFor(sampleCount) - hostClock.tick, 0);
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

function checkClockHz(clockHz: number): number {
  return checkInteger("clockHz", Math.round(clockHz), MIN_CLOCK_HZ, MAX_CLOCK_HZ);
}
