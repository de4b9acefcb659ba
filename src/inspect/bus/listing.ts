/** The bus's events and the drive's jobs in words, for `trace` and the workbench. */
import { hex, latin1Bytes } from "../../base/bytes.js";
import { textOf } from "../../base/petscii.js";
import type { BusEvent, BusMessage } from "../events.js";
import { jobName, memoryOperands, writtenBytes } from "./commands.js";

const SHOWN_BYTES = 8;

export interface BusLine {
  /** The first of the events that it tells of, and the last, which has any code. */
  readonly first: BusEvent;
  readonly last: BusEvent;
  readonly text: string;
}

/** A name, a command or a status, safe to print. PRINT# ends it with a Return, which the DOS drops. */
export function saidIn({ text = "" }: BusMessage): string {
  return textOf(memoryOperands(text) ? text : text.replace(/\r$/, ""));
}

export function describeOrder(event: BusEvent): string {
  if (event.kind === "job") return `job ${jobName(event.code)} ${event.toTrack}/${event.sector}, buffer ${event.slot}`;
  const { type, device, channel, text = "", length = 0 } = event;
  const operands = type === "command" ? memoryOperands(text) : undefined;
  if (operands) {
    const bytes = text[2] === "W" ? writtenBytes(operands.rest) : undefined;
    return `${text.slice(0, 3)} $${hex(operands.address, 4)}${bytes?.length ? `: ${bytesShown(bytes, bytes.length)}` : ""}`;
  }
  if (type === "name" || type === "command" || type === "status") return `${type} "${saidIn(event)}"`;
  if (type === "data" || type === "reply") return `${type} ${bytesShown(latin1Bytes(text), length)}`;
  const number = type === "listen" || type === "talk" ? device : channel;
  return `${type.toUpperCase()}${number === undefined ? "" : ` ${number}`}`;
}

/** A line for each exchange, from its LISTEN or TALK on, and one for each job. */
export function busLines(events: Iterable<BusEvent>): BusLine[] {
  const lines: { first: BusEvent; last: BusEvent; text: string }[] = [];
  for (const event of events) {
    const line = lines.at(-1);
    const text = describeOrder(event);
    const goesOn = event.kind === "bus" && event.type !== "listen" && event.type !== "talk";
    if (!goesOn || line?.last.kind !== "bus") lines.push({ first: event, last: event, text });
    else Object.assign(line, { text: `${line.text}  ${text}`, last: event.text === undefined ? line.last : event });
  }
  return lines;
}

function bytesShown(bytes: Uint8Array, count: number): string {
  const shown = Array.from(bytes.subarray(0, SHOWN_BYTES), (byte) => hex(byte));
  return count > SHOWN_BYTES ? `${shown.join(" ")} ... (${count} bytes)` : shown.join(" ");
}
