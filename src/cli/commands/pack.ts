import type { Command } from "commander";
import { extensionOf } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { openSongs } from "../../sound/open.js";
import { type Packed, packSongs } from "../../sound/pack/pack.js";
import type { FrameRate, Song } from "../../sound/song.js";
import { about, readInput, writeOutput } from "../files.js";
import { type CommonOptions, entryOption, lossyOption } from "../options.js";
import { songLength } from "../song-info.js";
import { rateOption } from "../song-options.js";
import { plain, show, table } from "../terminal.js";

interface Options extends CommonOptions {
  output: string;
  entry?: string;
  rate?: FrameRate;
  lossy?: boolean;
}

export function define(command: Command): void {
  command
    .argument("<VGM...>", "a VGM or VGZ for each song; a container gives all of its songs")
    .requiredOption("-o, --output <OUT.spf>", "the container to write")
    .addOption(entryOption())
    .addOption(rateOption())
    .addOption(lossyOption())
    .action(pack);
}

async function pack(paths: string[], options: Options): Promise<void> {
  const { output, entry, rate = 60 } = options;
  if (["vgm", "vgz", "wav"].includes(extensionOf(output))) {
    throw new BitslipError("unsupported", `${output}: pack writes containers only, so name the output .spf`);
  }
  const warnings: string[] = [];
  const inputs = paths.flatMap((path) => {
    const file = about(path, () => openSongs(readInput(path), { name: path, rate, entry }));
    warnings.push(...file.warnings.map((warning) => `${path}: ${warning}`));
    return file.songs.map((song) => ({ path, song }));
  });
  const { bytes, losses } = packOrAdvise(
    inputs.map(({ song }) => song),
    options,
  );
  for (const { song, message } of losses)
    warnings.push(`${song === undefined ? output : inputs[song].path}: ${message}`);
  const { songs } = openSongs(bytes, { rate });
  await writeOutput(output, bytes);
  const json = {
    output,
    bytes: bytes.length,
    rate,
    songs: songs.map(({ frames, seconds }, i) => ({ input: inputs[i].path, frames, seconds })),
  };
  const rows = songs.map((song, i) => [`song ${i}`, `${plain(inputs[i].path)}, ${songLength(song)}`] as const);
  show(
    { json, lines: table([...rows, ["wrote", `${plain(output)}, ${bytes.length} bytes, for ${rate} Hz`]]), warnings },
    options,
  );
}

function packOrAdvise(songs: readonly Song[], options: Options): Packed {
  try {
    return packSongs(songs, options);
  } catch (error) {
    if (!(error instanceof BitslipError) || error.code !== "lossy" || options.lossy) throw error;
    throw new BitslipError(
      "lossy",
      `${error.message}; --lossy merges the rarest frequencies and cuts songs short to fit`,
    );
  }
}
