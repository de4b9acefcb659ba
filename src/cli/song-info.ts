/** What `info` says of a sound container or a VGM. */
import { type NamedFile, unpack } from "../base/archive.js";
import { hex } from "../base/bytes.js";
import { openSongs, resemblesSong } from "../sound/open.js";
import { VOICES } from "../sound/registers.js";
import type { ContainerSong, Song, SongFile, VgmLog } from "../sound/song.js";
import { plain, type Report, table } from "./terminal.js";

/** Returns undefined for a file that is plainly no song, and throws the cause for a faulty one. */
export function describeSong(file: NamedFile, entry?: string): Report | undefined {
  if (!unpack(file, entry).some(resemblesSong)) return undefined;
  const opened = openSongs(file.bytes, { name: file.name, entry });
  const { source } = opened.songs[0];
  const report = source.format === "vgm" ? describeVgm(opened, source) : describeContainer(opened);
  return { ...report, warnings: opened.warnings };
}

/** Such as 2:05.3. */
export function duration(seconds: number): string {
  const tenths = Math.round(seconds * 10);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

export const songLength = ({ frames, seconds }: Song): string => `${frames} frames, ${duration(seconds)}`;

function describeVgm({ songs: [song], metadata }: SongFile, { model, chipCount, loop, version }: VgmLog): Report {
  const { clockHz, noiseTaps } = model;
  const noiseBits = Math.log2(model.noiseSeed) + 1;
  const versionText = `${hex(version >>> 8, 1)}.${hex(version & 0xff)}`;
  const loopSeconds = loop ? song.loopSeconds : null;
  return {
    json: {
      format: "vgm",
      version: versionText,
      chip: { count: chipCount, clockHz, noiseTaps, noiseBits },
      metadata,
      songs: [{ frames: song.frames, seconds: song.seconds, loopSeconds }],
    },
    lines: table([
      ["format", `VGM ${versionText}`],
      ["chip", `${chipCount} x SN76489 at ${clockHz} Hz, ${noiseBits}-bit noise with taps 0x${hex(noiseTaps, 4)}`],
      ["length", songLength(song)],
      ["loop", loopSeconds === null ? "none" : `from ${duration(loopSeconds)}`],
      ...Object.entries(metadata).map(([tag, text]) => [tag, plain(text.replace(/\s+/g, " "))] as const),
    ]),
  };
}

function describeContainer({ songs }: SongFile): Report {
  const streams = songs.map(({ source }) => {
    const [pitch, volume, time] = [0, 1, 2].map((kind) =>
      (source as ContainerSong).streamBytes.slice(kind * VOICES, (kind + 1) * VOICES),
    );
    return { pitch, volume, time };
  });
  const columns = (cells: readonly (string | number)[]): string => cells.map((cell) => `${cell}`.padStart(8)).join("");
  return {
    json: { format: "spf", songs: songs.map(({ frames, seconds }, i) => ({ frames, seconds, streams: streams[i] })) },
    lines: table([
      ["format", `sound container, ${songs.length} ${songs.length === 1 ? "song" : "songs"}`],
      ["rate", "not recorded; times are for 60 Hz, and double at 30 Hz"],
      ...songs.flatMap((song, i): [string, string][] => [
        [`song ${i}`, songLength(song)],
        ["  bytes", columns(["voice 0", "voice 1", "voice 2", "noise"])],
        ...Object.entries(streams[i]).map(([kind, sizes]): [string, string] => [`  ${kind}`, columns(sizes)]),
      ]),
    ]),
  };
}
