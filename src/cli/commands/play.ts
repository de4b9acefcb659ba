import { type Command, InvalidArgumentError, Option } from "commander";
import { extensionOf } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { DEFAULT_SAMPLE_RATE, MAX_SAMPLE_RATE, MIN_SAMPLE_RATE } from "../../sound/chip.js";
import { type ChipName, MODELS } from "../../sound/models.js";
import { openSongs } from "../../sound/open.js";
import { Player } from "../../sound/player.js";
import type { VoiceOrder } from "../../sound/sequencer.js";
import type { FrameRate, Song } from "../../sound/song.js";
import { wavPieces } from "../../sound/wav.js";
import { writesOf } from "../../sound/write-log.js";
import { about, checkNoInput, readInput, writeOutput } from "../files.js";
import { type CommonOptions, entryOption, integer } from "../options.js";
import { duration } from "../song-info.js";
import { rateOption } from "../song-options.js";
import { playAloud } from "../speaker.js";
import { isTerminal, plain, print, progress, show, writeOut } from "../terminal.js";

interface Options extends CommonOptions {
  output?: string;
  entry?: string;
  song: number;
  rate?: FrameRate;
  chip?: ChipName;
  writes?: boolean;
  voiceOrder?: VoiceOrder;
  sampleRate: number;
  loops?: number;
  start?: number;
  seconds?: number;
  mute?: number[];
}

export function define(command: Command): void {
  const voices = (text: string): number[] => text.split(",").map(integer(0, 3));
  command
    .argument("<FILE>", "a container (.spf), VGM or VGZ")
    .option("-o, --output <OUT.wav>", "write a 16-bit WAV, in place of playing aloud")
    .option("--song <N>", "which song of a container, from 0", integer(), 0)
    .addOption(entryOption())
    .addOption(rateOption())
    .option("--chip <NAME>", `${Object.keys(MODELS).join(", ")} (default: tms9919, or as a VGM says)`, chipName)
    .option("--writes", "print each byte that the song writes to the chip, with its frame")
    .addOption(
      new Option("--voice-order <ORDER>", "how a frame serves the voices").choices(["ascending", "descending"]),
    )
    .option("--sample-rate <HZ>", "of the sound", integer(MIN_SAMPLE_RATE, MAX_SAMPLE_RATE), DEFAULT_SAMPLE_RATE)
    .option("--loops <N>", "repeat the song N times, from a VGM's loop point", integer(0, 1e6))
    .option("--start <SECONDS>", "begin this far into the song", secondsValue)
    .option("--seconds <SECONDS>", "play for this long, looping as needed", secondsValue)
    .option("--mute <VOICES>", "leave out these voices, such as 0,3", voices)
    .action(play);
}

function chipName(text: string): string {
  if (Object.hasOwn(MODELS, text.toLowerCase())) return text.toLowerCase();
  throw new InvalidArgumentError(`Expected one of ${Object.keys(MODELS).join(", ")}.`);
}

function secondsValue(text: string): number {
  return /^\d{1,7}\.\d+$/.test(text) ? Number(text) : integer(0, 1e7)(text);
}

async function play(path: string, options: Options): Promise<void> {
  const { output, rate, entry } = options;
  if (output !== undefined && !["wav", "wave", ""].includes(extensionOf(output))) {
    throw new BitslipError("unsupported", `${output}: play writes WAV only, so name the output .wav`);
  }
  if (output !== undefined) checkNoInput("-o", output, [path]);
  const { songs, warnings } = about(path, () => openSongs(readInput(path), { name: path, rate, entry }));
  const song = songs[options.song];
  if (!song) {
    const has = songs.length === 1 ? "only song 0" : `songs 0 to ${songs.length - 1}`;
    throw new BitslipError("bad-argument", `${path} has ${has}, not song ${options.song}`);
  }
  const seconds = playingTime(song, options);
  const sound = (): Iterable<Uint8Array> => about(path, () => wav(song, seconds, options));
  const json = { song: options.song, frames: song.frames, seconds, sampleRate: options.sampleRate, output };
  if (output !== undefined) await writeOutput(output, withProgress(sound(), seconds, options));

  if (options.writes) {
    if (!options.json) printWrites(song, options);
    const writes = options.json ? [...writesOf(song, options.voiceOrder)] : undefined;
    show({ json: { ...json, writes }, lines: [], warnings }, options);
  } else if (output !== undefined) {
    const lines = [`${plain(output)}: ${duration(seconds)} at ${options.sampleRate} Hz`];
    show({ json, lines: output === "/dev/stdout" ? [] : lines, warnings }, options);
  } else {
    if (!options.json && isTerminal(1)) print(`Playing ${plain(path)} (${duration(seconds)}); Ctrl-C stops it.`);
    const player = await playAloud(sound);
    show({ json: { ...json, player }, lines: [], warnings }, options);
  }
}

function playingTime(song: Song, { start = 0, loops = 0, seconds }: Options): number {
  if (start > song.seconds) {
    throw new BitslipError("bad-argument", `--start ${start} is past the song's end, at ${duration(song.seconds)}`);
  }
  return seconds ?? song.seconds - start + loops * (song.seconds - song.loopSeconds);
}

function wav(song: Song, seconds: number, options: Options): Iterable<Uint8Array> {
  const { sampleRate, chip, voiceOrder } = options;
  const player = new Player({ sampleRate, chip, voiceOrder });
  for (const voice of options.mute ?? []) player.mute(voice);
  player.start(song, { loops: options.loops ?? (options.seconds === undefined ? 0 : Infinity) });
  if (options.start) player.seek(options.start);
  return wavPieces((out) => player.render(out), Math.round(seconds * sampleRate), sampleRate);
}

function* withProgress(pieces: Iterable<Uint8Array>, seconds: number, options: Options): Generator<Uint8Array> {
  const report = progress("rendering");
  let byteCount = 0;
  for (const piece of pieces) {
    yield piece;
    byteCount += piece.length;
    report(byteCount / (2 * seconds * options.sampleRate));
  }
}

function printWrites(song: Song, { voiceOrder }: Options): void {
  let text = "";
  for (const [frame, value] of writesOf(song, voiceOrder)) {
    text += `${frame} ${value.toString(16).padStart(2, "0")}\n`;
    if (text.length < 1 << 16) continue;
    writeOut(text);
    text = "";
  }
  writeOut(text);
}
