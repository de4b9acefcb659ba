import type { NamedFile } from "../../base/archive.js";
import { openSongs } from "../../sound/open.js";
import { Player } from "../../sound/player.js";
import { VOICES } from "../../sound/registers.js";
import type { FrameRate } from "../../sound/song.js";
import type { SoundChunk } from "../protocol.js";

export interface Cue {
  readonly song: number;
  readonly rate: FrameRate;
  readonly seconds: number;
  readonly sampleRate: number;
}

/** Renders the songs of one file, a piece at a time. */
export class Jukebox {
  private readonly file: NamedFile;
  private readonly entry: string | undefined;
  private player = new Player({ separateVoices: true });

  constructor(file: NamedFile, entry?: string) {
    this.file = file;
    this.entry = entry;
  }

  /** Returns the song's length in seconds. */
  cue({ song, rate, seconds, sampleRate }: Cue): number {
    const chosen = openSongs(this.file.bytes, { name: this.file.name, entry: this.entry, rate }).songs[song];
    this.player = new Player({ sampleRate, separateVoices: true });
    this.player.start(chosen);
    this.player.seek(seconds);
    return chosen.seconds;
  }

  render(samples: number, muted: readonly boolean[]): SoundChunk {
    const { player } = this;
    const { seconds } = player;
    const [mix, ...voices] = Array.from({ length: 1 + VOICES }, () => new Float32Array(samples));
    for (const [voice, isMuted] of muted.entries()) player.mute(voice, isMuted);
    player.render(mix, voices);
    return { seconds, mix, voices, isLast: !player.playing };
  }
}
