/** VGM: a log of writes to sound chips, with waits between them. */
import { FileView, hasText, hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { type Cursor, SONG_HZ, type SongFile, TICK_SAMPLES, type VgmLog, type Write } from "./song.js";
import { CLOCK_BITS, CLOCK_FIELD, dataStart, otherChips, pointer, readModel, readTags, version } from "./vgm-header.js";

const WRITE = 0x50;
const WRITE_SECOND = 0x30;
const STEREO = 0x4f;
const END = 0x66;
const DATA_BLOCK = 0x67;
/** A write holds the chip for 32 clocks, so two chips take five in a sample, and no log of real ones has this many. */
const MAX_COMMANDS_PER_SAMPLE = 8;
/** So many are over in a moment, however they are timed. */
const FEW_COMMANDS = 1e6;

export function isVgm(bytes: Uint8Array): boolean {
  return hasText(bytes, 0, "Vgm ");
}

/** With its operands; 0 for a command that VGM does not define. */
function commandBytes(bytes: Uint8Array, at: number, fileVersion: number): number {
  const command = bytes[at];
  if (command === WRITE || command === STEREO) return 2;
  if (command === 0x62 || command === 0x63 || command === 0 || (command >= 0x70 && command < 0x90)) return 1;
  if (command < 0x30) return 0;
  if (command < 0x40) return 2;
  if (command < 0x50) return fileVersion < 0x160 ? 2 : 3;
  if (command < 0x60 || command === 0x61) return 3;
  if (command === DATA_BLOCK) {
    return 7 + (bytes[at + 3] | (bytes[at + 4] << 8) | (bytes[at + 5] << 16) | ((bytes[at + 6] & 0x7f) << 24));
  }
  if (command === 0x68) return 12;
  if (command < 0x90) return 0;
  if (command < 0xa0) return STREAM_COMMAND_BYTES[command - 0x90] ?? 0;
  return command < 0xc0 ? 3 : command < 0xe0 ? 4 : 5;
}

const STREAM_COMMAND_BYTES = [5, 5, 6, 11, 2, 5];

function waitSamples(bytes: Uint8Array, at: number): number {
  const command = bytes[at];
  if (command === 0x62) return TICK_SAMPLES;
  if (command === 0x63) return SONG_HZ / 50;
  if (command === 0x61) return bytes[at + 1] | (bytes[at + 2] << 8);
  if (command >> 4 === 7) return (command & 15) + 1;
  return command >> 4 === 8 ? command & 15 : 0;
}

/** Walks the commands once, since the header's lengths and offsets are often wrong. */
function survey(view: FileView, warnings: string[]) {
  const { bytes } = view;
  const [start, fileVersion] = [dataStart(view), version(view)];
  const loopAt = pointer(view, 0x1c, "the loop's offset");
  const tagsAt = pointer(view, 0x14, "the tags' offset");
  const uses = { first: false, second: false, stereo: false, others: false };
  let loop: VgmLog["loop"];
  let samples = 0;
  let at = start;
  let [commandCount, introCommands] = [0, 0];
  while (bytes[at] !== END) {
    const command = bytes[at];
    const length = commandBytes(bytes, at, fileVersion);
    if (at >= bytes.length || at + length > bytes.length || (at === tagsAt && hasText(bytes, at, "Gd3 "))) {
      warnings.push(`the data is cut off at offset ${at}, with no end mark`);
      break;
    }
    if (length === 0) {
      const problem = `0x${hex(command)} is no VGM command`;
      if (samples === 0) view.fail(at, problem);
      warnings.push(`the song stops at offset ${at}, where ${problem}`);
      break;
    }
    if (at === loopAt) [loop, introCommands] = [{ offset: at - start, sample: samples }, commandCount];
    commandCount++;
    if (command === WRITE) uses.first = true;
    else if (command === WRITE_SECOND) uses.second = true;
    else if (command === STEREO) uses.stereo ||= bytes[at + 1] !== 0xff;
    else if ((command > WRITE && command < 0x60) || command >= 0x80) uses.others = true;
    samples += waitSamples(bytes, at);
    at += length;
  }
  if (loopAt !== 0 && (loop === undefined || loop.sample === samples)) {
    warnings.push(
      `the loop offset, ${loopAt}, ${loop ? "leaves nothing to repeat" : "is at no command"}; it is ignored`,
    );
    loop = undefined;
  }
  const repeatCommands = commandCount - (loop ? introCommands : 0);
  return { commands: new Uint8Array(bytes.subarray(start, at)), samples, loop, repeatCommands, uses };
}

export function readVgm(bytes: Uint8Array): SongFile {
  const view = new FileView("VGM", bytes, "little-endian");
  const warnings: string[] = [];
  const others = otherChips(view).join(", ");
  const notOurs = (): BitslipError =>
    new BitslipError("unsupported", `VGM: it is for ${others || "no known chip"}, not for the SN76489 family`);
  const clock = view.u32(CLOCK_FIELD, "the clock");
  if ((clock & CLOCK_BITS) === 0) throw notOurs();
  if (clock >>> 30 === 3) throw new BitslipError("unsupported", "VGM: it is for the Neo Geo Pocket's T6W28");

  const { uses, ...log } = survey(view, warnings);
  const { commands, samples, loop } = log;
  if (uses.others && !uses.first && !uses.second) throw notOurs();
  if (uses.others) warnings.push(`only the SN76489 is played, not its part for ${others || "another chip"}`);
  if (uses.stereo) warnings.push("its Game Gear stereo is played in mono");
  const end = pointer(view, 4, "the file's length");
  if (end > bytes.length || end < dataStart(view) + commands.length) {
    warnings.push(`the header's end offset is ${end}, but the file has ${bytes.length} bytes`);
  }
  const metadata = readTags(view, warnings);
  const [model, chipCount] = [readModel(view), uses.second ? 2 : 1];
  const source: VgmLog = { format: "vgm", version: version(view), model, chipCount, ...log };
  const frames = Math.floor(samples / TICK_SAMPLES);
  const song = { frames, seconds: samples / SONG_HZ, loopSeconds: (loop?.sample ?? 0) / SONG_HZ, source };
  return { format: "vgm", songs: [song], metadata, warnings };
}

/** Refuses to repeat a loop so dense that each second of it could take minutes to play. */
export function checkRepeats({ samples, loop, repeatCommands }: VgmLog, repeats: number): void {
  const loopSamples = samples - (loop?.sample ?? 0);
  const isDense = loopSamples > 0 && repeatCommands > MAX_COMMANDS_PER_SAMPLE * loopSamples;
  if (!isDense || repeats * repeatCommands <= FEW_COMMANDS) return;
  const length = loopSamples === 1 ? "one sample" : `${loopSamples} samples`;
  throw new BitslipError(
    "unsupported",
    `VGM: its loop has ${repeatCommands} commands in ${length}, which no chip could take, so it cannot be repeated`,
  );
}

export class VgmCursor implements Cursor {
  time = 0;
  private readonly log: VgmLog;
  private readonly write: Write;
  private offset = 0;

  constructor(log: VgmLog, write: Write) {
    this.log = log;
    this.write = write;
  }

  step(): boolean {
    const { commands, version } = this.log;
    while (this.offset < commands.length) {
      const at = this.offset;
      this.offset += commandBytes(commands, at, version);
      if (commands[at] === WRITE) this.write(commands[at + 1], 0);
      else if (commands[at] === WRITE_SECOND) this.write(commands[at + 1], 1);
      else {
        const wait = waitSamples(commands, at);
        this.time += wait;
        if (wait > 0) return true;
      }
    }
    return false;
  }

  repeat(): void {
    this.offset = this.log.loop?.offset ?? 0;
    this.time = this.log.loop?.sample ?? 0;
  }
}
