/** One side as a disk: the first track outermost, the index at the top, and angles clockwise. */
import type { Canvas2D } from "./canvas.js";
import { extentOf, type Mark, type NumberedMark } from "./marks.js";
import { COLOURS, dataColour } from "./palette.js";
import { badge, disc, roundStep, stroke, text } from "./pen.js";
import type { Ring, SurfaceMap } from "./surface-map.js";
import type { Span } from "./track-map.js";

/** As shares of the radius. The tracks are spread wider than on a real disk, to be seen. */
const OUTER_TRACK = 0.965;
const INNER_TRACK = 0.3;
const HUB = 0.17;
/** Densities that differ by this share get the darkest and the lightest colour. */
const MIN_DENSITY_RANGE = 0.16;
/** In pixels: the least length of a fault, and of an outline. */
const MIN_FAULT_LENGTH = 2.5;
const MIN_OUTLINE_LENGTH = 12;
const MIN_BANDED_PITCH = 5;
const BADGE_GAP = 10;
/** Spreads the numbers of whole tracks round the disk. */
const GOLDEN_TURN = 0.381966;

/** Where a side's tracks are, about the centre (0, 0). */
export class Platter {
  readonly map: SurfaceMap;
  readonly radius: number;
  /** From one track to the next. */
  readonly pitch: number;

  constructor(map: SurfaceMap, radius: number) {
    this.map = map;
    this.radius = radius;
    this.pitch = ((OUTER_TRACK - INNER_TRACK) * radius) / (map.lastTrack - map.firstTrack + 1);
  }

  radiusOf(track: number): number {
    return OUTER_TRACK * this.radius - (track - this.map.firstTrack + 0.5) * this.pitch;
  }

  pointAt(track: number, turn: number): [x: number, y: number] {
    const radius = this.radiusOf(track);
    return [radius * Math.cos(radians(turn)), radius * Math.sin(radians(turn))];
  }

  placeAt(x: number, y: number): { track: number; turn: number } {
    const { firstTrack } = this.map;
    const track = firstTrack + (this.radiusOf(firstTrack) - Math.hypot(x, y)) / this.pitch;
    return { track, turn: (Math.atan2(x, -y) / (2 * Math.PI) + 1) % 1 };
  }
}

export function drawSurface(context: Canvas2D, platter: Platter, head: number): void {
  const { radius, map } = platter;
  disc(context, COLOURS.blank, 0, 0, radius);
  stroke(context, COLOURS.rule, 1.5);
  disc(context, COLOURS.background, 0, 0, HUB * radius);
  stroke(context, COLOURS.rule, 1.5);
  for (const ring of map.rings) if (ring.head === head) drawRing(context, platter, ring);
  // The index hole.
  disc(context, COLOURS.dimText, 0, (-radius * (HUB + INNER_TRACK)) / 2, radius * 0.014);
}

/** The colour of data at `density`, among the densities of one disk. */
export function densityColour({ densities }: SurfaceMap, density: number): string {
  if (!densities) return COLOURS.data;
  const [least, most] = densities;
  const range = Math.max(most - least, MIN_DENSITY_RANGE * most);
  return dataColour(Math.round((0.5 + (density - (least + most) / 2) / range) * 24) / 24);
}

function drawRing(context: Canvas2D, platter: Platter, { outer, inner, spans }: Ring): void {
  const radius = platter.radiusOf((outer + inner) / 2);
  // The clear bands between tracks would shimmer if they were under a pixel wide.
  const width = (inner - outer) * platter.pitch * (platter.pitch < MIN_BANDED_PITCH ? 1.3 : 1);
  const paint = (colour: string, fromTurn: number, toTurn: number): void => {
    context.beginPath();
    context.arc(0, 0, radius, radians(fromTurn), radians(toTurn));
    stroke(context, colour, width);
  };
  const colourOf = ({ kind, density }: Span): string =>
    kind === "data" ? densityColour(platter.map, density) : COLOURS[kind];
  paint(COLOURS.gap, 0, 1);
  for (const span of spans) {
    const least = span.kind === "bad" || span.kind === "weak" ? MIN_FAULT_LENGTH / (2 * Math.PI * radius) : 0;
    paint(colourOf(span), span.fromTurn, Math.max(span.toTurn, span.fromTurn + least));
  }
}

/** Outlines each mark of one side. */
export function drawOutlines(context: Canvas2D, platter: Platter, marks: readonly Mark[]): void {
  const width = Math.min(Math.max(platter.pitch / 5, 1), 2);
  for (const mark of marks) {
    const outer = platter.radiusOf(mark.track - 0.5);
    const inner = Math.max(platter.radiusOf((mark.lastTrack ?? mark.track) + 0.5), 1);
    const extent = extentOf(mark);
    context.beginPath();
    if (extent) {
      const margin = Math.max(MIN_OUTLINE_LENGTH / (2 * Math.PI * inner) - (extent[1] - extent[0]), 0.003) / 2;
      const [from, to] = [radians(extent[0] - margin), radians(extent[1] + margin)];
      context.arc(0, 0, Math.max(outer, 1), from, to);
      context.arc(0, 0, inner, to, from, true);
      context.closePath();
    } else {
      context.arc(0, 0, Math.max(outer, 1), 0, 2 * Math.PI);
      context.moveTo(inner, 0);
      context.arc(0, 0, inner, 0, 2 * Math.PI);
    }
    stroke(context, COLOURS.finding, width);
  }
}

/** Puts a number just before each mark, where there is room, unless the same one is near. The disk has turned by `turned`. */
export function drawBadges(
  context: Canvas2D,
  platter: Platter,
  marks: readonly NumberedMark[],
  radius: number,
  turned = 0,
): void {
  const taken: { number: number; x: number; y: number }[] = [];
  for (const mark of marks) {
    const track = (mark.track + (mark.lastTrack ?? mark.track)) / 2;
    const pixelTurns = 1 / (2 * Math.PI * platter.radiusOf(track));
    const turn = mark.fromTurn ?? mark.number * GOLDEN_TURN;
    const room = (number: number): number => (number === mark.number ? platter.radius / 2 : 2.2 * radius);
    const free = [0, 1, 2, 3]
      .map((place) => platter.pointAt(track, turn - turned - (radius * (1 + 2.4 * place) + BADGE_GAP) * pixelTurns))
      .find(([x, y]) => taken.every((other) => Math.hypot(x - other.x, y - other.y) >= room(other.number)));
    if (!free) continue;
    const [x, y] = free;
    taken.push({ number: mark.number, x, y });
    badge(context, mark.number, x, y, radius);
  }
}

/** Track numbers down from the index, and degrees round the rim. */
export function drawScales(context: Canvas2D, platter: Platter): void {
  const { radius, pitch, map } = platter;
  const style = { size: 14, align: "center", colour: COLOURS.dimText } as const;
  for (let degrees = 0; degrees < 360; degrees += 10) {
    const [x, y] = [Math.cos(radians(degrees / 360)), Math.sin(radians(degrees / 360))];
    const end = radius + (degrees % 30 === 0 ? 8 : 4);
    context.beginPath();
    context.moveTo(x * radius, y * radius);
    context.lineTo(x * end, y * end);
    stroke(context, COLOURS.dimText, 1);
    if (degrees % 30 === 0) text(context, degrees ? `${degrees}°` : "index", x * (end + 20), y * (end + 13), style);
  }
  const step = Math.max(roundStep(28 / pitch), 5);
  for (let from = 0; from <= map.lastTrack; from += step) {
    const track = Math.max(from, map.firstTrack);
    const y = -platter.radiusOf(track);
    context.globalAlpha = 0.8;
    disc(context, COLOURS.background, -16, y, 10);
    context.globalAlpha = 1;
    text(context, String(track), -16, y + 0.5, { size: 12, align: "center" });
  }
}

function radians(turn: number): number {
  return (turn - 0.25) * 2 * Math.PI;
}
