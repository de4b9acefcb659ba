/** A stretch of one track, unrolled into lanes. The stretch may cross the index. */
import { cellAt } from "../disk/cells.js";
import { lowerBound, TURN } from "../disk/track.js";
import type { Canvas2D } from "./canvas.js";
import { extentOf, type NumberedMark } from "./marks.js";
import { COLOURS } from "./palette.js";
import { badge, fill, roundStep, stroke, text } from "./pen.js";
import type { TrackDetail } from "./track-detail.js";

export interface Lane {
  readonly y: number;
  readonly height: number;
}

/** Below these many pixels a cell, a lane shows less. */
const DIGIT_PIXELS = 7;
const WAVE_PIXELS = 1.5;
const MIN_LABEL_HEIGHT = 18;
const MAX_LABEL_INDENT = 110;

export class Strip {
  readonly context: Canvas2D;
  readonly left: number;
  readonly width: number;
  readonly fromTurn: number;
  readonly toTurn: number;

  constructor(context: Canvas2D, left: number, width: number, fromTurn: number, toTurn: number) {
    this.context = context;
    this.left = left;
    this.width = width;
    this.fromTurn = fromTurn;
    this.toTurn = toTurn;
  }

  x(turn: number): number {
    return this.left + ((turn - this.fromTurn) / (this.toTurn - this.fromTurn)) * this.width;
  }

  /** Degrees, above a line at `y`. */
  ruler(y: number): void {
    const step = roundStep((((this.toTurn - this.fromTurn) * 360) / this.width) * 80);
    const digits = Math.max(-Math.floor(Math.log10(step)), 0);
    for (let n = Math.ceil((this.fromTurn * 360) / step); n * step < this.toTurn * 360; n++) {
      const x = this.x((n * step) / 360);
      const label = `${((((n * step) % 360) + 360) % 360).toFixed(digits)}°`;
      fill(this.context, COLOURS.dimText, x, y - 14, 1, 14);
      text(this.context, label, x + 5, y - 8, { size: 12, colour: COLOURS.dimText });
    }
  }

  fields({ spans }: TrackDetail, { y, height }: Lane): void {
    const { context } = this;
    fill(context, COLOURS.gap, this.left, y, this.width, height);
    for (const { kind, fromTurn, toTurn, sector } of spans) {
      for (const [x, width] of this.pieces(fromTurn, toTurn)) {
        fill(context, COLOURS[kind], x, y, Math.max(width, kind === "blank" ? 0 : 1), height);
        const name = kind === "bad" ? "bad checksum" : kind === "blank" ? "no flux" : kind;
        const labels = sector === undefined ? [name] : [`sector ${sector}: ${name}`, String(sector)];
        const label = height >= MIN_LABEL_HEIGHT && labels.find((each) => each.length * 7 + 6 < width);
        const colour = kind === "data" || kind === "blank" ? COLOURS.text : COLOURS.background;
        // Near the start of a long field, where a later one is least likely to cover it.
        const middle = x + Math.min(width / 2, MAX_LABEL_INDENT);
        if (label) text(context, label, middle, y + height / 2, { size: 13, align: "center", colour });
      }
    }
  }

  /** The magnetization, or from further off how many reversals each pixel has. */
  flux(detail: TrackDetail, { y, height }: Lane): void {
    const { context } = this;
    const { reversals } = detail;
    if (reversals.length === 0) return;
    const indexOf = (turn: number): number =>
      Math.floor(turn) * reversals.length + lowerBound(reversals, (turn - Math.floor(turn)) * TURN);
    if (this.cellPixels(detail) < WAVE_PIXELS) {
      const step = Math.max(Math.ceil(this.cellPixels(detail) * 16), 1);
      const turns = ((this.toTurn - this.fromTurn) * step) / this.width;
      for (let x = 0, turn = this.fromTurn; x < this.width; x += step, turn += turns) {
        const share = Math.min((indexOf(turn + turns) - indexOf(turn)) / (turns * detail.cellAngles.length), 1);
        fill(context, COLOURS.header, this.left + x, y + height * (1 - share), step, height * share);
      }
      return;
    }
    const level = (index: number): number => y + (index & 1) * height;
    const [first, end] = [indexOf(this.fromTurn), indexOf(this.toTurn)];
    context.beginPath();
    context.moveTo(this.left, level(first));
    for (let index = first; index < end; index++) {
      const lap = Math.floor(index / reversals.length);
      const x = this.x(lap + reversals[index - lap * reversals.length] / TURN);
      context.lineTo(x, level(index));
      context.lineTo(x, level(index + 1));
    }
    context.lineTo(this.left + this.width, level(end));
    stroke(context, COLOURS.header, 1.5);
  }

  /** The cells as they were recorded, where there is room for them. */
  cells(detail: TrackDetail, lane: Lane): void {
    const { cells, cellAngles } = detail;
    const pixels = this.cellPixels(detail);
    if (!cells || pixels < WAVE_PIXELS) return;
    const { cellCount, weak = [] } = cells;
    for (let lap = Math.floor(this.fromTurn); lap < this.toTurn; lap++) {
      const end = Math.min(lowerBound(cellAngles, (this.toTurn - lap) * TURN), cellCount);
      for (let cell = Math.max(lowerBound(cellAngles, (this.fromTurn - lap) * TURN) - 1, 0); cell < end; cell++) {
        const x = this.x(lap + (cellAngles[cell] + cellAngles[cell + 1]) / 2 / TURN);
        const isWeak = weak.some(([first, count]) => (cell - first + cellCount) % cellCount < count);
        this.bit(x, lane, pixels, isWeak ? "?" : cellAt(cells, cell), isWeak ? COLOURS.weak : undefined);
      }
    }
  }

  /** A digit, or if it has too few `pixels` a bar. */
  bit(x: number, { y, height }: Lane, pixels: number, bit: number | "?", colour?: string): void {
    const shade = colour ?? (bit ? COLOURS.text : COLOURS.dimText);
    if (pixels >= DIGIT_PIXELS) {
      const size = Math.min(pixels * 1.45, 14);
      text(this.context, String(bit), x, y + height / 2, { size, mono: true, align: "center", colour: shade });
    } else if (pixels >= WAVE_PIXELS) {
      const tall = bit ? height * 0.6 : 1;
      fill(this.context, shade, x - pixels * 0.3, y + height * 0.8 - tall, pixels * 0.6, tall);
    }
  }

  /** Outlines those of a track's marks that have a place on it. */
  marks(marks: readonly NumberedMark[], { y, height }: Lane): void {
    const taken: number[] = [];
    for (const mark of marks) {
      const extent = extentOf(mark);
      for (const [x, width] of extent ? this.pieces(...extent) : []) {
        this.context.beginPath();
        this.context.rect(x - 1, y - 1, width + 2, height + 2);
        stroke(this.context, COLOURS.finding, 2);
        let badgeX = Math.max(x - 12, this.left + 11);
        while (taken.some((other) => Math.abs(other - badgeX) < 20)) badgeX += 21;
        taken.push(badgeX);
        badge(this.context, mark.number, badgeX, y + height / 2, 9);
      }
    }
  }

  cellPixels({ cells }: TrackDetail): number {
    return cells ? this.width / ((this.toTurn - this.fromTurn) * cells.cellCount) : 0;
  }

  /** What shows of an arc, which may be two pieces. */
  private pieces(fromTurn: number, toTurn: number): [x: number, width: number][] {
    const pieces: [number, number][] = [];
    for (let lap = Math.ceil(this.fromTurn - toTurn); lap + fromTurn < this.toTurn; lap++) {
      const x = this.x(Math.max(lap + fromTurn, this.fromTurn));
      pieces.push([x, this.x(Math.min(lap + toTurn, this.toTurn)) - x]);
    }
    return pieces;
  }
}
