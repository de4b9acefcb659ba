/** What `trace` keeps of the serial bus, or of a chip's commands, over a whole run. */
import { hex } from "../base/bytes.js";
import { type BusLine, busLines, describeOrder, hasFailed, isAside } from "../inspect/bus/listing.js";
import type { DriveCode, HeadEvent, Order, Place } from "../inspect/events.js";
import type { Session } from "../inspect/session.js";
import { paint } from "./terminal.js";

interface Column {
  readonly name: string;
  readonly width: number;
  of(place: Place): string;
}

const SECONDS: Column = { name: "seconds", width: 11, of: ({ seconds }) => seconds.toFixed(6) };
const TRACK: Column = { name: "track", width: 5, of: ({ track }) => String(track) };
const HEAD: Column = { name: "head", width: 4, of: ({ head }) => String(head) };
const ANGLE: Column = { name: "angle", width: 5, of: ({ angle }) => angle.toFixed(1) };
const PC: Column = { name: "pc", width: 7, of: ({ pc }) => (pc === undefined ? "" : `$${hex(pc, 4)}`) };

export class BusListing {
  readonly codes: DriveCode[] = [];
  private readonly events: Order[] = [];
  private count = 0;
  private lostCount = 0;

  constructor(
    private readonly session: Session,
    private readonly wanted: { readonly bus?: boolean; readonly commands?: boolean },
  ) {}

  catchUp(): void {
    const { busLog } = this.session;
    const events = busLog.since(this.count);
    for (const event of events) {
      if (event.kind === "bus" && event.code) this.codes.push(event.code);
      if (this.isWanted(event)) this.events.push(event);
    }
    this.lostCount += Math.max(busLog.mark.count - this.count - events.length, 0);
    this.count = busLog.mark.count;
  }

  get warnings(): string[] {
    const { bus, commands } = this.wanted;
    return (bus || commands) && this.lostCount > 0 ? [`${this.lostCount} events came too fast to be listed`] : [];
  }

  finish(): { json: object; lines: string[] } {
    const { session } = this;
    const all = [...this.events, ...session.busLog.mark.polls.events.filter((event) => this.isWanted(event))];
    const columns = [SECONDS, TRACK];
    if (this.wanted.commands) columns.push(HEAD, ANGLE, ...(all.some(({ pc }) => pc !== undefined) ? [PC] : []));
    const rowOf = (cellOf: (column: Column) => string): string =>
      paint("dim", columns.map((column) => cellOf(column).padStart(column.width)).join("  "));
    const lines = busLines(all).map((line) => `${rowOf(({ of }) => of(line.first))}  ${painted(line)}`);
    const events = all.map((event) => ({ ...asJson(event, session), says: describeOrder(event) }));
    return { json: { events }, lines: [rowOf(({ name }) => name), ...lines] };
  }

  private isWanted({ kind }: Order): boolean {
    return (kind === "bus" || kind === "job" ? this.wanted.bus : this.wanted.commands) === true;
  }
}

function painted(line: BusLine): string {
  return hasFailed(line) ? paint("red", line.text) : isAside(line) ? paint("dim", line.text) : line.text;
}

/** Sent code is only described. In a replay `pc` is always the host's, and a drive's own is `drivePc`. */
export function asJson<Event extends HeadEvent>(event: Event, session: Session): Event {
  const code = event.kind === "bus" && event.code;
  const swapped = session.replay && session.hasCpu && { pc: event.hostPc, hostPc: undefined, drivePc: event.pc };
  return {
    ...event,
    ...(code && { code: { origin: code.origin, entry: code.entry, length: code.bytes.length } }),
    ...swapped,
  };
}
