/** The strip's lower half: what the controller made of the track, each thing at the angle where it happened. */
import { hex } from "../../base/bytes.js";
import { COLOURS } from "../../draw/palette.js";
import { fill, text } from "../../draw/pen.js";
import type { Lane, Strip } from "../../draw/strip.js";
import type { HeadEvent, Place } from "../../inspect/events.js";
import type { Scene } from "./screen.js";

export type ReadingLanes = Readonly<Record<"pulses" | "bits" | "bytes" | "accesses", Lane>>;

const CHARACTER_PIXELS = 7.4;

export function drawReading(strip: Strip, lanes: ReadingLanes, scene: Scene, cellPixels: number): void {
  const { context } = strip;
  const { events, place, status } = scene;
  const bytePixels = scene.setup.byteCells * cellPixels;
  const xOf = ({ turn, angle }: Place): number => strip.x(turn - place.turn + angle / 360);
  const elsewhere = events.findLastIndex(({ track, head }) => track !== place.track || head !== place.head);
  /** Where the last of each kind was drawn. */
  let [bitX, boxX, labelX] = [-Infinity, -Infinity, -Infinity];
  let syncX = strip.left;

  const box = (from: number, to: number, colour: string, ink: string, label: string): void => {
    const { y, height } = lanes.bytes;
    const left = Math.max(from, boxX, strip.left);
    boxX = to;
    if (to <= left) return;
    fill(context, colour, left, y, Math.max(to - left - 1.5, 0.5), height);
    if (to - left < label.length * CHARACTER_PIXELS) return;
    text(context, label, (left + to) / 2 - 1, y + height / 2 + 1, {
      size: 12,
      mono: true,
      align: "center",
      colour: ink,
    });
  };
  const byte = (end: number, { value, word, read, written }: HeadEvent<"byte">): void => {
    const withWord = word === undefined ? "" : `${hex(value)} (${hex(word, 4)})`;
    const label = withWord && withWord.length * CHARACTER_PIXELS < 0.9 * bytePixels ? withWord : hex(value);
    const isRead = read && scene.setup.hasReader;
    const colour = written ? COLOURS.bad : isRead ? COLOURS.header : COLOURS.data;
    box(end - 1.1 * bytePixels, end, colour, written || isRead ? COLOURS.background : COLOURS.text, label);
  };
  /** A bar over the bytes, and a box too where none were framed. */
  const sync = (to: number): void => {
    fill(context, COLOURS.sync, syncX, lanes.bytes.y - 4, to - syncX - 1.5, 2);
    if (to - Math.max(boxX, syncX) > 1.5 * bytePixels) box(syncX, to, COLOURS.sync, COLOURS.background, "sync");
  };
  const access = (x: number, { write, pc, value }: HeadEvent<"access">): void => {
    const colour = write ? COLOURS.bad : COLOURS.dimText;
    const label = pc === undefined ? hex(value) : `$${hex(pc, 4)}`;
    fill(context, colour, x, lanes.accesses.y, 1, 5);
    if (x < labelX || cellPixels < 2) return;
    labelX = x + 14 + text(context, label, x, lanes.accesses.y + 13, { size: 10, mono: true, align: "center", colour });
  };

  for (const event of events.slice(elsewhere + 1)) {
    const x = xOf(event);
    const end = x + cellPixels / 2;
    if (event.kind === "pulse" || event.kind === "reversal") {
      const colour = event.kind === "pulse" ? COLOURS.header : COLOURS.bad;
      fill(context, colour, x - 0.5, lanes.pulses.y, Math.min(cellPixels / 2, 1.5), lanes.pulses.height);
    } else if (event.kind === "cell") {
      // A zero is decided late and a one at once, so the digits would touch.
      bitX = Math.min(Math.max(x, bitX + 0.9 * cellPixels), end);
      strip.bit(bitX, lanes.bits, cellPixels, event.bit, event.phantom ? COLOURS.weak : undefined);
    } else if (event.kind === "byte") byte(end, event);
    else if (event.kind === "slip") box(end - event.count * cellPixels, end, COLOURS.bad, COLOURS.background, "slip");
    else if (event.kind === "access") access(x, event);
    else if (event.kind === "sync") {
      syncX = x - event.cells * cellPixels;
      if (!event.active) sync(x - cellPixels / 2);
    }
  }
  if (status.sync) sync(xOf(place));
}
