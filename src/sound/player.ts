import { BitslipError, checkInteger, checkRange } from "../base/error.js";
import { EventSource } from "../base/events.js";
import { Tms9919, volumeOf } from "./chip.js";
import { type ChipName, MODELS, type Model, modelNamed, sameModel, tickHz } from "./models.js";
import { muteByte, NOISE_VOICE, VOICES } from "./registers.js";
import { Sequencer, type VoiceOrder } from "./sequencer.js";
import { type Cursor, SONG_HZ, type Song, type Write } from "./song.js";
import { checkRepeats } from "./vgm.js";
import { cursorOn } from "./write-log.js";

export interface PlayerOptions {
  /** Default: 44,100. */
  readonly sampleRate?: number;
  /** Default: the TMS9919 for a container, and for a VGM what its header describes. A VGM always keeps its pitch. */
  readonly chip?: ChipName;
  /** Default: "ascending". */
  readonly voiceOrder?: VoiceOrder;
  /** Lets `render` give each voice's own signal, at some cost in speed. */
  readonly separateVoices?: boolean;
}

export type PlayerEvents = {
  /** A voice's pitch or volume has changed. `hz` is the shift rate for voice 3, the noise; `volume` is 0 to 1. */
  note: { readonly voice: number; readonly hz: number; readonly volume: number; readonly seconds: number };
  /** The song is over, with all its repeats. The handler may start another, which follows with no gap. */
  end: { readonly song: Song };
};

/** Small enough to stay in the processor's cache. At half of this, long blocks take 7% longer. */
const CHUNK_SAMPLES = 4096;

/** Plays songs on a chip of its own. Time passes only in `render`. */
export class Player extends EventSource<PlayerEvents> {
  private readonly options: PlayerOptions;
  private readonly scratch = new Float32Array(CHUNK_SAMPLES);
  private chips: Tms9919[] = [];
  private song: Song | undefined;
  private cursor: Cursor;
  private repeatsLeft = 0;
  /** The chips' cycle, and the cycle at which the cursor's time was 0. Both count at SONG_HZ. */
  private now = 0;
  private origin = 0;
  private mutedVoices = 0;
  /** For each voice, the period and attenuation last told of. Absent until somebody listens. */
  private notes: Int32Array | undefined;

  constructor(options: PlayerOptions = {}) {
    super();
    const { voiceOrder = "ascending" } = options;
    if (voiceOrder !== "ascending" && voiceOrder !== "descending") {
      throw new BitslipError("bad-argument", `voiceOrder must be ascending or descending, not ${String(voiceOrder)}`);
    }
    this.options = { ...options };
    this.cursor = this.load(undefined);
  }

  /** Whether a song has been started, and has neither ended nor been stopped. */
  get playing(): boolean {
    return this.song !== undefined;
  }

  /** The place in the song that `render` has reached. */
  get seconds(): number {
    return this.song ? (this.now - this.origin) / SONG_HZ : 0;
  }

  /** Plays `song` in place of whatever was sounding, and then repeats it `loops` times, which may be Infinity. */
  start(song: Song, { loops = 0 }: { readonly loops?: number } = {}): void {
    if (loops !== Infinity) checkInteger("loops", loops, 0, Number.MAX_SAFE_INTEGER);
    if (song.source.format === "vgm") checkRepeats(song.source, loops);
    this.repeatsLeft = loops;
    this.cursor = this.load(song);
  }

  /** Silences the song and any effect. */
  stop(): void {
    this.cursor = this.load(undefined);
  }

  /** Goes to a place in the song, with the registers as they are there. It ends any effect. */
  seek(seconds: number): void {
    checkRange("seconds", seconds, 0, Infinity);
    if (!this.song) return;
    const time = Math.round(Math.min(seconds, this.song.seconds) * SONG_HZ);
    const cursor = this.load(this.song);
    while (cursor.time < time && cursor.step());
    this.cursor = cursor;
    this.origin -= time;
  }

  /** Takes a voice, 0 to 3, out of the sound, or puts it back. */
  mute(voice: number, muted = true): void {
    const bit = 1 << checkInteger("voice", voice, 0, VOICES - 1);
    this.mutedVoices = muted ? this.mutedVoices | bit : this.mutedVoices & ~bit;
    for (const chip of this.chips) chip.muteVoices(this.mutedVoices);
  }

  /**
   * Plays a container's song over the music, on the voices that it uses, and then gives them back.
   * Returns false, and does nothing, while an effect of higher priority runs.
   */
  playEffect(effect: Song, priority = 1): boolean {
    checkInteger("priority", priority, 1, 255);
    if (effect.source.format === "spf" && this.cursor instanceof Sequencer) {
      return this.cursor.startEffect(effect.source, priority);
    }
    throw new BitslipError("unsupported", "an effect and its music must come from containers; pack a VGM first");
  }

  /**
   * Fills `out`, with silence where nothing plays. With `separateVoices`, it also fills the four `voices`,
   * whose sum is `out`.
   */
  render(out: Float32Array, voices?: readonly Float32Array[]): void {
    if (voices) this.checkVoices(voices, out.length);
    for (let done = 0; done < out.length; ) {
      const wanted = Math.min(out.length - done, CHUNK_SAMPLES);
      const ended = this.playUntil(this.chips[0].cycleFor(wanted));
      const count = Math.min(wanted, this.chips[0].available);
      this.mix(out, voices, done, count);
      done += count;
      if (ended) this.emit("end", { song: ended });
    }
  }

  override on<Name extends keyof PlayerEvents>(name: Name, handler: (event: PlayerEvents[Name]) => void): void {
    if (name === "note") this.notes ??= new Int32Array(VOICES).fill(-1);
    super.on(name, handler);
  }

  private checkVoices(voices: readonly Float32Array[], length: number): void {
    let fit = this.options.separateVoices && voices.length === VOICES;
    for (let voice = 0; fit && voice < VOICES; voice++) fit = voices[voice].length >= length;
    if (!fit) throw new BitslipError("bad-argument", "voices needs `separateVoices`, and four buffers as long as out");
  }

  private readonly write: Write = (value, chip = 0) => {
    this.chips[chip].write(this.now, value);
  };

  /** Readies silent chips for `song`, and returns a cursor at its start. */
  private load(song: Song | undefined): Cursor {
    const source = song?.source;
    const vgm = source?.format === "vgm" ? source : undefined;
    const model = this.modelFor(vgm?.model);
    const chipCount = vgm?.chipCount ?? 1;
    if (
      this.chips.length === 0 ||
      (song && (this.chips.length !== chipCount || !sameModel(this.chips[0].model, model)))
    ) {
      const { sampleRate, separateVoices } = this.options;
      const options = { model, hostHz: SONG_HZ, sampleRate, separateVoices };
      this.chips = Array.from({ length: chipCount }, () => new Tms9919(options));
      this.now = 0;
    }
    for (const chip of this.chips) {
      chip.reset(this.now);
      chip.muteVoices(this.mutedVoices);
    }
    this.silence();
    this.song = song;
    this.origin = this.now;
    return cursorOn(source, this.write, this.options.voiceOrder);
  }

  private modelFor(header: Model | undefined): Model {
    if (this.options.chip === undefined) return header ?? MODELS.tms9919;
    const chosen = modelNamed(this.options.chip);
    return header ? { ...chosen, clockHz: header.clockHz, clocksPerTick: header.clocksPerTick } : chosen;
  }

  private silence(): void {
    for (const chip of this.chips) for (let voice = 0; voice < VOICES; voice++) chip.write(this.now, muteByte(voice));
  }

  /** Runs the chips to `limit`, or only to the song's end. Returns the song in that case. */
  private playUntil(limit: number): Song | undefined {
    let ended: Song | undefined;
    while (!ended && this.origin + this.cursor.time <= limit) {
      // What is due at `limit` waits for the next call, since an effect may be started first. An end does not.
      const { cursor, song } = this;
      if (this.origin + cursor.time === limit && !(song && cursor.time === Math.round(song.seconds * SONG_HZ))) break;
      this.now = this.origin + cursor.time;
      if (!cursor.step() && song && !this.repeatOrFinish(song)) ended = song;
      if (this.notes) this.announce(this.notes);
    }
    if (!ended) this.now = limit;
    for (let chip = 0; chip < this.chips.length; chip++) this.chips[chip].runTo(this.now);
    return ended;
  }

  /** Returns whether the song goes on. */
  private repeatOrFinish(song: Song): boolean {
    const again = this.repeatsLeft > 0 && song.seconds > song.loopSeconds;
    if (again) {
      this.repeatsLeft--;
      this.cursor.repeat();
    } else {
      this.song = undefined;
      if (this.cursor instanceof Sequencer) this.cursor.dropMusic();
      else {
        this.silence();
        this.cursor = new Sequencer(undefined, this.write, this.options.voiceOrder);
      }
    }
    this.origin = this.now - this.cursor.time;
    return again;
  }

  private announce(notes: Int32Array): void {
    const [chip] = this.chips;
    for (let voice = 0; voice < VOICES; voice++) {
      const [ticks, attenuation] = [chip.periodTicks(voice), chip.peek(2 * voice + 1)];
      const volume = volumeOf(attenuation);
      const note = volume === 0 ? -1 : (ticks << 4) | attenuation;
      if (note === notes[voice]) continue;
      notes[voice] = note;
      const hz = tickHz(chip.model) / (voice === NOISE_VOICE ? ticks : 2 * ticks);
      this.emit("note", { voice, hz, volume, seconds: this.seconds });
    }
  }

  private mix(out: Float32Array, voices: readonly Float32Array[] | undefined, offset: number, count: number): void {
    const { chips, scratch } = this;
    const bufferCount = this.options.separateVoices ? VOICES : 1;
    if (chips.length * bufferCount === 1) chips[0].take(0, out, offset, count);
    else {
      const gain = 1 / chips.length;
      out.fill(0, offset, offset + count);
      for (let buffer = 0; buffer < bufferCount; buffer++) {
        const own = voices?.[buffer].fill(0, offset, offset + count);
        for (let chip = 0; chip < chips.length; chip++) {
          chips[chip].take(buffer, scratch, 0, count);
          for (let i = 0; i < count; i++) out[offset + i] += scratch[i] * gain;
          if (own) for (let i = 0; i < count; i++) own[offset + i] += scratch[i] * gain;
        }
      }
    }
    for (let chip = 0; chip < chips.length; chip++) chips[chip].taken(count);
  }
}
