/** Opens a recording: finds the system that it was made with, and checks every line before any is played. */
import type { Disk } from "../../disk/disk.js";
import { MEDIUM_NAMES } from "../../disk/disk.js";
import { checkExtras, systemOfHost } from "../../systems/choose.js";
import type { BridgePort, Extras, PowerOptions, System } from "../../systems/system.js";
import { type Greeting, HostLine, parseGreeting } from "./host-line.js";
import { badLine, LineReader } from "./line-reader.js";
import { diskNote, extrasOfNotes, type Notes, parseNote } from "./notes.js";
import { type ByteSource, Piece } from "./pieces.js";

export interface Recording extends Greeting {
  readonly source: ByteSource;
  readonly system: System;
  readonly notes: Notes;
  readonly endTick: number;
  readonly warnings: readonly string[];
  /** The drive that it was made with, at power-on. */
  portFor(options: PowerOptions): BridgePort;
}

/** The debugger steps by microseconds, and a device's time moves only with its host's ticks. */
const MIN_HOST_HZ = 100_000;
/** A tick that is a mistake could take years to reach. */
const MAX_GAP_SECONDS = 3600;

/** A place in a recording, which is just before a line. */
export interface Bookmark {
  readonly piece: Piece;
  readonly start: number;
  readonly lineNumber: number;
}

export class RecordingReader extends LineReader {
  private piece: Piece;

  constructor(source: ByteSource) {
    super();
    this.piece = Piece.before(source);
  }

  /** Before the line in hand. */
  get bookmark(): Bookmark {
    return { piece: this.piece, start: this.start, lineNumber: this.lineNumber - 1 };
  }

  goBackTo({ piece, start, lineNumber }: Bookmark): void {
    this.piece = piece;
    this.lineNumber = lineNumber;
    this.goTo(piece.bytes, start);
  }

  override next(): boolean {
    while (!super.next()) {
      const { next } = this.piece;
      if (!next) return false;
      this.piece = next;
      this.goTo(next.bytes);
    }
    return true;
  }
}

/** Whether a file begins as a recording does. */
export function isRecording(source: ByteSource): boolean {
  try {
    const reader = new RecordingReader(source);
    return reader.next() && parseGreeting(reader.text) !== undefined;
  } catch {
    return false;
  }
}

/** `given` is the user's say on the drive, for a recording that has no notes of it. */
export async function openRecording(
  source: ByteSource,
  disk: Disk,
  { via, rom, ...given }: Extras & { via?: string; rom?: Uint8Array } = {},
): Promise<Recording> {
  const notes = headNotesOf(source);
  const reader = new RecordingReader(source);
  try {
    if (!reader.next()) reader.lineNumber++;
    const { machine, hostHz } = parseGreeting(reader.text);
    if (hostHz < MIN_HOST_HZ) throw badLine(`a replay needs ${MIN_HOST_HZ} ticks a second or more`);
    if (via && notes.via && via !== notes.via) throw badLine(`it was made with --via ${notes.via}, not ${via}`);
    const system = systemOfHost(machine, via ?? notes.via, { disk, rom });
    const extras = { ...extrasOfNotes(notes), ...given };
    checkExtras(system, extras);
    const { bridge } = await system.load();
    const { board } = notes;
    const portFor = (options: PowerOptions): BridgePort =>
      (bridge as NonNullable<typeof bridge>)(machine, hostHz, {
        ...options,
        ...extras,
        board,
        seed: options.seed ?? seedOf(notes),
      });
    const port = portFor({});
    if (!port.device.testPoints.controller.plugged.some((drive) => drive.reads(disk)))
      throw badLine(`it was made with another machine: a ${machine}'s drive cannot read ${MEDIUM_NAMES[disk.medium]}`);

    const line = new HostLine(port);
    let isEnded = false;
    while (!isEnded && reader.next()) {
      const lastTick = line.tick;
      line.parse(reader, lastTick);
      if (line.tick - lastTick > MAX_GAP_SECONDS * hostHz) throw badLine("the tick is over an hour after the last one");
      isEnded = line.endsRecording;
    }
    const warnings = isEnded ? [] : ["the recording ends without an E line"];
    if (isEnded && line.request)
      warnings.push(`it is played up to line ${reader.lineNumber}, since a replay cannot ${line.request.word}`);
    if (notes.disk && notes.disk !== diskNote(disk))
      warnings.push(
        `the recording was made with ${notes.disk === "none" ? "no disk" : "another disk, or another image of this one"}`,
      );
    return { machine, hostHz, source, system, notes, endTick: line.tick, warnings, portFor };
  } catch (error) {
    throw reader.blamed(error);
  }
}

const seedOf = ({ seed }: Notes): number | undefined => (seed === undefined ? undefined : Number(seed));

/** Those before the first line after the greeting. */
function headNotesOf(source: ByteSource): Notes {
  const notes: Notes = {};
  const reader = new RecordingReader(source);
  reader.onNote = (text) => Object.assign(notes, parseNote(text));
  try {
    if (reader.next()) reader.next();
  } catch (error) {
    throw reader.blamed(error);
  }
  return notes;
}
