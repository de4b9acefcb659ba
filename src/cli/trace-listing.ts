/** Events as the lines that `trace` prints. */
import { hex } from "../base/bytes.js";
import { describeOrder } from "../inspect/bus/listing.js";
import type { HeadEvent, Place } from "../inspect/events.js";
import { MARK_CELLS } from "../inspect/tap.js";
import { paint } from "./terminal.js";

const BYTES_A_LINE = 16;
const MARK = `${paint("cyan", "mark")} `;
const MARKS_A_FIELD = 3;

export interface ListingOptions {
  /** A line for each pulse, with the cells and bytes that followed it. */
  readonly pulses: boolean;
  readonly beginsInSync: boolean;
  /** The instruction that made an access, if that access is worth a line. */
  instructionOf(access: HeadEvent<"access">): string | undefined;
}

export const bitsOf = ({ bits, count }: HeadEvent<"slip">): string => bits.toString(2).padStart(count, "0");

export class Listing {
  private readonly lines = [paint("dim", `${"µs".padStart(11)}  ${"angle".padStart(7)}`)];
  private readonly start: Place;
  private readonly options: ListingOptions;
  /** The line that is being filled. */
  private row: { readonly place: Place; text: string; bytes: number } | undefined;
  private phantom = false;
  private turn: number;
  private pulseSeconds: number | undefined;
  private syncStart: Place | undefined;
  private slip: { readonly cycle: number; readonly line: number } | undefined;

  constructor(start: Place, options: ListingOptions) {
    this.start = start;
    this.options = options;
    this.turn = start.turn;
    this.syncStart = options.beginsInSync && !options.pulses ? start : undefined;
  }

  add(event: HeadEvent): void {
    if (event.turn > this.turn) this.line(event, paint("dim", "index"));
    this.turn = Math.max(this.turn, event.turn);
    // biome-ignore format: a table
    switch (event.kind) {
      case "pulse": this.addPulse(event); break;
      case "cell": this.addCell(event); break;
      case "byte": this.addByte(event); break;
      case "sync": this.addSync(event); break;
      case "slip": this.addSlip(event); break;
      case "access": this.addAccess(event); break;
      case "bus": case "job": this.line(event, paint("cyan", describeOrder(event))); break;
      case "step": this.line(event, `step to track ${event.track}${event.head ? ", head 1" : ""}`); break;
      case "motor": this.line(event, `motor ${event.on ? "on" : "off"}`); break;
      case "write": this.line(event, paint("red", event.active ? "write begins" : "write ends")); break;
    }
  }

  /** Tells of the cells that the latest slip made the controller miss. */
  addUnread(bits: string): void {
    if (this.slip) this.lines[this.slip.line] += `, and ${paint("yellow", `${bits} passed unread`)}`;
  }

  finish(): string[] {
    this.endRow();
    if (this.syncStart) this.line(this.syncStart, paint("cyan", "sync, to the end"));
    return this.lines;
  }

  private addPulse(pulse: Place): void {
    if (!this.options.pulses) return;
    const intervalUs =
      this.pulseSeconds === undefined ? "" : `+${((pulse.seconds - this.pulseSeconds) * 1e6).toFixed(2)}`;
    this.pulseSeconds = pulse.seconds;
    this.endRow();
    this.append(pulse, `pulse ${intervalUs.padStart(7)}  `);
  }

  private addCell(cell: HeadEvent<"cell">): void {
    if (this.options.pulses) this.append(cell, cell.phantom ? paint("yellow", "1*") : String(cell.bit));
    else this.phantom ||= cell.phantom;
  }

  private addByte(byte: HeadEvent<"byte">): void {
    const text = hex(byte.value);
    if (this.options.pulses) this.append(byte, ` ${paint("bold", `=${text}`)} `);
    else if (!this.hides(byte)) {
      if (this.row?.bytes === BYTES_A_LINE) this.endRow();
      this.append(byte, this.phantom ? `${paint("yellow", `${text}*`)} ` : `${text} `).bytes++;
    }
    this.phantom = false;
  }

  /** An MFM mark is whole at once, and is a byte of its field. Any other sync is told of when its length is known. */
  private addSync(sync: HeadEvent<"sync">): void {
    if (this.options.pulses)
      this.append(sync, ` ${paint("cyan", sync.active ? "sync" : `sync of ${sync.cells} ends`)} `);
    else if (sync.active && sync.cells === MARK_CELLS) {
      if (!this.row?.text.startsWith(MARK) || this.row.bytes >= MARKS_A_FIELD) this.endRow();
      if (!this.row) this.append(sync, MARK);
    } else if (sync.active) this.syncStart = sync;
    else if (sync.cells !== MARK_CELLS || this.syncStart) {
      this.line(this.syncStart ?? sync, paint("cyan", `sync, ${sync.cells} cells`));
      this.syncStart = undefined;
    }
  }

  private addSlip(slip: HeadEvent<"slip">): void {
    const { pulses } = this.options;
    if (!pulses && (this.syncStart || this.row?.text === MARK)) return;
    if (slip.bits !== 0) this.line(slip, paint("yellow", `slip: ${bitsOf(slip)} thrown away`));
    else this.append(slip, `${pulses ? " " : ""}(${bitsOf(slip)}) `);
    if (slip.bits !== 0) this.slip = { cycle: slip.cycle, line: this.lines.length - 1 };
  }

  private addAccess(access: HeadEvent<"access">): void {
    const instruction = this.options.instructionOf(access);
    if (instruction === undefined) return;
    if (access.cycle === this.slip?.cycle) this.lines[this.slip.line] += ` by ${paint("bold", instruction)}`;
    else this.line(access, `${instruction}${access.write ? `, writing ${hex(access.value)}` : ""}`);
  }

  private hides({ value }: HeadEvent<"byte">): boolean {
    return this.syncStart !== undefined && value === 0xff;
  }

  private append(place: Place, text: string): { bytes: number } {
    this.row ??= { place, text: "", bytes: 0 };
    this.row.text += text;
    return this.row;
  }

  private line(place: Place, text: string): void {
    this.endRow();
    this.append(place, text);
    this.endRow();
  }

  private endRow(): void {
    if (!this.row) return;
    const { place, text } = this.row;
    const us = ((place.seconds - this.start.seconds) * 1e6).toFixed(2);
    this.lines.push(
      `${paint("dim", `${us.padStart(11)}  ${place.angle.toFixed(2).padStart(7)}`)}  ${text.replaceAll(") (", "").trimEnd()}`,
    );
    this.row = undefined;
  }
}
