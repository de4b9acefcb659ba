/** Text, lines and badges. */
import type { Canvas2D } from "./canvas.js";
import { COLOURS } from "./palette.js";

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface TextStyle {
  size?: number;
  colour?: string;
  align?: "left" | "center" | "right";
  bold?: boolean;
  mono?: boolean;
  /** Longer text is cut, and ends in an ellipsis. */
  maxWidth?: number;
}

const SANS = '"Helvetica Neue", Arial, "Liberation Sans", "DejaVu Sans", sans-serif';
const MONO = 'Menlo, Consolas, "DejaVu Sans Mono", "Liberation Mono", monospace';
/** More than fits on any line, so that measuring stays quick whatever a file holds. */
const MAX_CHARACTERS = 400;

export function setFont(context: Canvas2D, { size = 16, bold, mono }: TextStyle): void {
  context.font = `${bold ? "bold " : ""}${size}px ${mono ? MONO : SANS}`;
}

/** Draws one line, whose middle is at `y`. Returns its width. */
export function text(context: Canvas2D, words: string, x: number, y: number, style: TextStyle = {}): number {
  const { colour = COLOURS.text, align = "left", maxWidth = Infinity } = style;
  setFont(context, style);
  const characters = Array.from(words.slice(0, MAX_CHARACTERS).replace(/[\p{Cc}\p{Cs}\p{Bidi_C}]/gu, " "));
  let shown = characters.join("");
  while (characters.length > 0 && context.measureText(shown).width > maxWidth) {
    characters.pop();
    shown = `${characters.join("").trimEnd()}…`;
  }
  context.fillStyle = colour;
  context.textAlign = align;
  context.textBaseline = "middle";
  context.fillText(shown, x, y);
  return context.measureText(shown).width;
}

/** Breaks `words` into at most `maxLines`. The last line takes all that is left, for `text` to cut. */
export function wrap(context: Canvas2D, words: string, style: TextStyle, maxLines: number): string[] {
  setFont(context, style);
  const lines: string[] = [];
  for (const word of words.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    const fits = lines.length > 0 && context.measureText(longer).width <= (style.maxWidth ?? Infinity);
    if (fits || lines.length === maxLines) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

export function fill(context: Canvas2D, colour: string, x: number, y: number, width: number, height: number): void {
  context.fillStyle = colour;
  context.fillRect(x, y, width, height);
}

export function disc(context: Canvas2D, colour: string, x: number, y: number, radius: number): void {
  context.fillStyle = colour;
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
}

export function stroke(context: Canvas2D, colour: string, width: number): void {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

/** The number of a finding, which is the same in the picture and in the list. */
export function badge(context: Canvas2D, number: number, x: number, y: number, radius: number): void {
  disc(context, COLOURS.background, x, y, radius * 1.15);
  disc(context, COLOURS.finding, x, y, radius);
  const size = radius * (number < 100 ? 1.2 : 0.9);
  text(context, String(number), x, y + radius * 0.06, {
    size,
    bold: true,
    align: "center",
    colour: COLOURS.background,
  });
}

/** Runs `draw` with all that falls outside `box` cut off. */
export function clipped(context: Canvas2D, { x, y, width, height }: Box, draw: () => void): void {
  context.save();
  context.beginPath();
  context.rect(x, y, width, height);
  context.clip();
  draw();
  context.restore();
}

/** Clears the canvas, and runs `draw` on a page of this size, scaled to fit and centred. */
export function onPage(context: Canvas2D, page: { width: number; height: number }, draw: () => void): void {
  const { width, height } = context.canvas;
  const scale = Math.min(width / page.width, height / page.height);
  context.save();
  fill(context, COLOURS.background, 0, 0, width, height);
  context.translate((width - page.width * scale) / 2, (height - page.height * scale) / 2);
  context.scale(scale, scale);
  draw();
  context.restore();
}

/** The least of 1, 2 and 5 times a power of ten that is at least `value`. */
export function roundStep(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}

export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}
