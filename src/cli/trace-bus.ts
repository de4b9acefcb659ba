/** What `trace` keeps of the serial bus over a whole run. */
import { busLines, describeOrder } from "../inspect/bus/listing.js";
import type { BusEvent, DriveCode, HeadEvent } from "../inspect/events.js";
import type { Session } from "../inspect/session.js";
import { paint } from "./terminal.js";

export class BusListing {
  readonly codes: DriveCode[] = [];
  private readonly events: BusEvent[] = [];
  private count = 0;

  constructor(
    private readonly session: Session,
    private readonly keepsAll: boolean,
  ) {}

  catchUp(): void {
    const { busLog } = this.session;
    for (const event of busLog.since(this.count)) {
      if (event.kind === "bus" && event.code) this.codes.push(event.code);
      if (this.keepsAll) this.events.push(event);
    }
    this.count = busLog.count;
  }

  finish(): { json: object; lines: string[] } {
    const lines = busLines(this.events).map(({ first: { seconds, track }, last, text }) => {
      const place = `${seconds.toFixed(6).padStart(11)}  ${String(track).padStart(5)}`;
      return `${paint("dim", place)}  ${last.kind === "job" ? paint("dim", text) : text}`;
    });
    const events = this.events.map((event) => ({ ...asJson(event, this.session), says: describeOrder(event) }));
    return { json: { events }, lines: [paint("dim", `${"seconds".padStart(11)}  track`), ...lines] };
  }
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
