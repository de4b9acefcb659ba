export { Tms9919, type Tms9919Options } from "./chip.js";
export type { ChipName } from "./models.js";
export { type OpenSongsOptions, openSongs } from "./open.js";
export { type Packed, type PackOptions, packSongs } from "./pack/pack.js";
export { Player, type PlayerEvents, type PlayerOptions } from "./player.js";
export type { VoiceOrder } from "./sequencer.js";
export type { FrameRate, Song, SongFile } from "./song.js";
