import type { HeadEvent } from "./events.js";

/** A byte is read some time after it was framed. Given events in order, this marks the `byte` events that it was given. */
export class ReadMarks {
  private readonly bytes: object[] = [];

  /** `holder` takes the mark, in place of the event itself. */
  add(event: HeadEvent, holder: object = event): void {
    if (event.kind === "byte" && !event.written) this.bytes.push(holder);
    if (event.kind !== "byteRead") return;
    const { back, pc } = event;
    Object.assign(this.bytes.at(-1 - back) ?? {}, { read: true }, pc !== undefined && { readPc: pc });
  }
}
