/** The console's player: a container's song and one sound effect over it, sixty times a second. */
import { Part } from "./part.js";
import { muteByte, NOISE_CONTROL, VOICES } from "./registers.js";
import { type ContainerSong, type Cursor, TICK_SAMPLES, type Write } from "./song.js";

/** The order in which a frame serves the voices. Console players since 2015 go from 3 down to 0. */
export type VoiceOrder = "ascending" | "descending";

const MUTES = [0, 1, 2, 3].map(muteByte);
/** Where in `remembered` the volumes begin, after three pairs of period bytes and the noise byte. */
const VOLUMES = NOISE_CONTROL + 1;

class Performance {
  readonly parts: readonly Part[];
  readonly everyTick: boolean;

  constructor(song: ContainerSong) {
    this.parts = Array.from({ length: VOICES }, (_, voice) => new Part(song, voice));
    this.everyTick = song.rate === 60;
  }

  /** A bit for each voice that has not ended. */
  liveVoices(): number {
    let mask = 0;
    for (let voice = 0; voice < VOICES; voice++) if (this.parts[voice].live) mask |= 1 << voice;
    return mask;
  }
}

export class Sequencer implements Cursor {
  time = 0;
  private readonly write: Write;
  /** XORed into a voice's turn. */
  private readonly order: number;
  private music: Performance | undefined;
  private effect: Performance | undefined;
  private priority = 0;
  /** The voices that the effect has taken from the music. */
  private masked = 0;
  /** The music's latest bytes, as a restore sends them. As on the console, a pitch never set is a bare 0. */
  private readonly remembered = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, ...MUTES);
  private musicVoice = 0;
  private musicSlot = 0;
  /** The effect has had its turn in this tick, in which the music then ended. */
  private effectDone = false;

  constructor(song: ContainerSong | undefined, write: Write, order: VoiceOrder = "ascending") {
    this.music = song && new Performance(song);
    this.write = write;
    this.order = order === "descending" ? VOICES - 1 : 0;
  }

  /** Returns false if an effect of higher priority is running. */
  startEffect(song: ContainerSong, priority: number): boolean {
    if (this.effect && priority < this.priority) return false;
    if (this.effect) this.restore();
    this.effect = new Performance(song);
    this.priority = priority;
    return true;
  }

  step(): boolean {
    const { music, effect } = this;
    // At 30 Hz the music has the even ticks, and effects the odd ones.
    const odd = this.time % (2 * TICK_SAMPLES) !== 0;
    if (effect && !this.effectDone && (odd || effect.everyTick)) this.playEffect(effect);
    if (music && (!odd || music.everyTick)) {
      for (let turn = 0; turn < VOICES; turn++) {
        this.musicVoice = turn ^ this.order;
        music.parts[this.musicVoice].frame(this.writeMusic);
      }
      this.effectDone = music.liveVoices() === 0;
      if (this.effectDone) return false;
    }
    this.effectDone = false;
    this.time += TICK_SAMPLES;
    return true;
  }

  repeat(): void {
    // A song takes it that it starts in silence.
    this.muteMusic();
    for (const part of this.music?.parts ?? []) part.rewind();
    this.time = 0;
  }

  /** Ends the music. An effect plays on. */
  dropMusic(): void {
    this.muteMusic();
    this.music = undefined;
  }

  private muteMusic(): void {
    for (this.musicVoice = 0; this.musicVoice < VOICES; this.musicVoice++) this.writeMusic(MUTES[this.musicVoice]);
  }

  private playEffect(effect: Performance): void {
    this.masked = effect.liveVoices();
    if (this.masked === 0) this.restore();
    for (let turn = 0; turn < VOICES; turn++) effect.parts[turn ^ this.order].frame(this.write);
  }

  private restore(): void {
    for (let slot = 0; slot < this.remembered.length; slot++) this.write(this.remembered[slot]);
    this.effect = undefined;
    this.masked = 0;
  }

  private readonly writeMusic: Write = (value) => {
    const voice = this.musicVoice;
    this.musicSlot = value < 0x80 ? this.musicSlot + 1 : value & 0x10 ? VOLUMES + voice : 2 * voice;
    this.remembered[this.musicSlot] = value;
    if (!((this.masked >> voice) & 1)) this.write(value);
  };
}
