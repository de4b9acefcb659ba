/** The last things that the controller read or did, in lines: a run of bytes, or one rarer event. */
import { hex } from "../../base/bytes.js";
import type { HeadEvent } from "../../inspect/events.js";
import type { Session } from "../../inspect/session.js";
import type { LogLine } from "../protocol.js";

type Word = LogLine["words"][number];

const BYTES_PER_LINE = 16;
/** A line of GCR bytes takes about this long. */
const LINE_SECONDS = 600e-6;
/** Longer than a byte of FM or MFM takes. After such a pause the controller has left cells unframed. */
const PAUSE_SECONDS = 100e-6;

export function logOf(session: Session, rows: number): LogLine[] {
  if (rows === 0) return [];
  const lines: (LogLine & { words: Word[] })[] = [];
  let lastSeconds = 0;
  for (const event of session.recent(rows * LINE_SECONDS * session.cycleHz)) {
    const text = wordsFor(event);
    const last = lines.at(-1);
    const isBytes = event.kind === "byte" || isSlippedZeros(event);
    if (!text) continue;
    const word = { text, readBy: readerOf(event) };
    const followsPause =
      event.kind === "byte" && event.word !== undefined && event.seconds - lastSeconds > PAUSE_SECONDS;
    lastSeconds = event.seconds;
    if (isBytes && !followsPause && last?.isBytes && last.words.length < BYTES_PER_LINE) last.words.push(word);
    else lines.push({ angle: event.angle, words: [word], isBytes });
  }
  return lines.slice(-rows);
}

function readerOf(event: HeadEvent): string | undefined {
  if (event.kind !== "byte" || !event.read) return undefined;
  return event.readPc === undefined ? "" : `$${hex(event.readPc, 4)}`;
}

/** Apple's controllers drop these between any two bytes, so they are only dots in the line. */
function isSlippedZeros({ kind, bits }: { kind: string; bits?: number }): boolean {
  return kind === "slip" && bits === 0;
}

function wordsFor(event: HeadEvent): string | false {
  const by = event.pc === undefined ? "" : `, with the PC at $${hex(event.pc, 4)}`;
  switch (event.kind) {
    case "byte":
      return hex(event.value);
    case "sync":
      return !event.active && `sync of ${event.cells} cells`;
    case "slip":
      if (isSlippedZeros(event)) return "·".repeat(event.count);
      return `slipped ${event.bits.toString(2).padStart(event.count, "0")}${by}`;
    case "step":
      return `step to track ${event.track}${event.head ? ", head 1" : ""}${by}`;
    case "motor":
      return `motor ${event.on ? "on" : "off"}${by}`;
    case "write":
      return `write ${event.active ? "begins" : "ends"}${by}`;
    default:
      return false;
  }
}
