/** Turns a song into what a container can say: each voice's changes, frame by frame, for a TMS9919. */
import { MODELS, type Model, tickHz } from "../models.js";
import { NOISE_CONTROL, NOISE_VOICE, PERIOD_2, RATE_OF_VOICE_2, Registers, SILENT, VOICES } from "../registers.js";
import { type FrameRate, SONG_HZ, type Song, TICK_SAMPLES } from "../song.js";
import { cursorOn } from "../write-log.js";

export interface Change {
  readonly frame: number;
  /** A period from 1 to 1024, or the noise control. */
  pitch?: number;
  volume?: number;
}

export interface SampledSong {
  readonly frames: number;
  /** Empty for a voice that is never heard. */
  readonly voices: readonly (readonly Change[])[];
}

const TARGET = MODELS.tms9919;
const MAX_PERIOD = 1024;
/** PAL and NTSC consoles differ by less. Retuning for that would only make the high notes sour. */
const TUNING_TOLERANCE = 0.015;
/** As in vgmcomp, periods and the noise control start at 1. */
const FIRST_REGISTERS = [1, SILENT, 1, SILENT, 1, SILENT, 1, SILENT];

class Sampler {
  readonly voices: Change[][] = [[], [], [], []];
  readonly registers = new Registers();
  /** A write to the noise control counts even if it changes nothing, since it restarts the noise. */
  noiseRestarted = false;
  readonly tuning: number;
  tooLowCount = 0;
  private lastFrame = -1;
  private heldFrame = -1;
  private readonly model: Model;
  private readonly pitches = [-1, -1, -1, -1];
  private readonly volumes = [SILENT, SILENT, SILENT, SILENT];

  constructor(model: Model) {
    const ratio = tickHz(TARGET) / tickHz(model);
    this.model = model;
    this.tuning = Math.abs(ratio - 1) > TUNING_TOLERANCE ? ratio : 1;
    this.registers.values.set(FIRST_REGISTERS);
  }

  /** A frame sets each register once. At 30 Hz the first change wins, which keeps a note's attack, and the next waits. */
  sample(frame: number): void {
    const holdNoise = frame === this.heldFrame && frame === this.lastFrame;
    this.lastFrame = frame;
    for (let voice = 0; voice < VOICES; voice++) {
      const changes = this.voices[voice];
      const last = changes.at(-1);
      const change: Change = last?.frame === frame ? last : { frame, pitch: undefined, volume: undefined };
      const wanted = voice === NOISE_VOICE && holdNoise ? this.pitches[voice] : this.pitchOf(voice);
      const pitch = Math.min(wanted, MAX_PERIOD);
      const volume = this.registers.values[2 * voice + 1];
      const restarted = voice === NOISE_VOICE && this.noiseRestarted;
      if (change.pitch === undefined && (pitch !== this.pitches[voice] || restarted)) {
        change.pitch = this.pitches[voice] = pitch;
        if (restarted) this.noiseRestarted = false;
        if (wanted > pitch) this.tooLowCount++;
      }
      if (change.volume === undefined && volume !== this.volumes[voice]) change.volume = this.volumes[voice] = volume;
      if (change !== last && (change.pitch !== undefined || change.volume !== undefined)) changes.push(change);
    }
    // vgmcomp's files show that a restart which missed its frame is not made up, but keeps its mode for the next.
    if (this.noiseRestarted && this.pitchOf(NOISE_VOICE) === this.pitches[NOISE_VOICE]) this.heldFrame = frame + 1;
    this.noiseRestarted = false;
  }

  private pitchOf(voice: number): number {
    const { values } = this.registers;
    if (voice === NOISE_VOICE) return values[NOISE_CONTROL];
    const period = values[2 * voice] || this.model.zeroPeriod;
    // Periodic noise is a note, which a 16-bit register plays 15/16 as high as a 15-bit one.
    const onlyClocksNoise =
      2 * voice === PERIOD_2 && values[PERIOD_2 + 1] === SILENT && followsVoice2(values[NOISE_CONTROL]);
    const stretch = onlyClocksNoise && periodicShifts(this.model) === 16 ? 16 / 15 : 1;
    return Math.max(1, Math.round(period * stretch * this.tuning));
  }
}

/** How many shifts periodic noise takes to come round: from the top bit down to the lowest tap. */
function periodicShifts({ noiseSeed, noiseTaps }: Model): number {
  return Math.clz32(noiseTaps & -noiseTaps) - Math.clz32(noiseSeed) + 1;
}

function followsVoice2(noiseControl = 0): boolean {
  return (noiseControl & RATE_OF_VOICE_2) === RATE_OF_VOICE_2;
}

/** Samples the registers as each sixtieth of a second ends. Tells `lose` of whatever that misses. */
export function sampleSong(song: Song, rate: FrameRate, lose: (loss: string) => void): SampledSong {
  const { source } = song;
  const model = source.format === "vgm" ? source.model : TARGET;
  const frameSamples = SONG_HZ / rate;
  const frameAt = (time: number): number => Math.floor(time / frameSamples);
  const ticks = Math.floor(Math.round(song.seconds * SONG_HZ) / TICK_SAMPLES);
  const frames = Math.ceil((ticks * rate) / 60);
  const sampler = new Sampler(model);
  const { registers } = sampler;
  const changedAt = FIRST_REGISTERS.map(() => -Infinity);
  const counts = { moved: 0, overwritten: 0, late: 0 };

  const cursor = cursorOn(source, (value, chip) => {
    if (chip) return;
    const { time } = cursor;
    const register = registers.target(value);
    const before = registers.values[register];
    registers.write(value);
    if (register === NOISE_CONTROL) sampler.noiseRestarted = true;
    else if (registers.values[register] === before) return;
    if (changedAt[register] === time) return;
    if (time >= ticks * TICK_SAMPLES) counts.late++;
    else if (frameAt(changedAt[register]) === frameAt(time)) counts.overwritten++;
    else if (time % frameSamples !== 0) counts.moved++;
    changedAt[register] = time;
  });
  let going = true;
  for (let end = TICK_SAMPLES; going || end <= ticks * TICK_SAMPLES; end += TICK_SAMPLES) {
    while (going && cursor.time < end) going = cursor.step();
    if (end <= ticks * TICK_SAMPLES) sampler.sample(frameAt(end - 1));
  }

  const heard = sampler.voices.map((changes) => changes.some(({ volume }) => volume !== undefined));
  heard[2] ||= heard[NOISE_VOICE] && sampler.voices[NOISE_VOICE].some(({ pitch }) => followsVoice2(pitch));
  const tell = (count: number, what: string): unknown => count > 0 && lose(`${what}: ${count}`);
  tell(counts.overwritten, "writes between frames that are lost or put off, as a frame sets each register once");
  tell(counts.moved, "writes between frames that are moved onto a frame");
  tell(counts.late, "writes after the last whole frame that are lost");
  tell(sampler.tooLowCount, "notes too low for the TMS9919 that are raised");
  if (sampler.tuning !== 1) lose(`periods are rounded, to retune them from a clock of ${model.clockHz} Hz`);
  // A wider register with its taps as far from the top only delays the same noise.
  if (heard[NOISE_VOICE] && model.noiseTaps * TARGET.noiseSeed !== TARGET.noiseTaps * model.noiseSeed) {
    lose("its noise was made for another shift register than the TMS9919's");
  }
  if (source.format === "vgm" && source.chipCount > 1) lose("its second chip is left out");
  if (song.loopSeconds > 0) lose(`its loop point, at ${song.loopSeconds.toFixed(2)} s, is lost`);
  return { frames, voices: sampler.voices.map((changes, voice) => (heard[voice] ? changes : [])) };
}
