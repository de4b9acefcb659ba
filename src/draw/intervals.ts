/** The times between flux reversals: each at its place on the turn, and counted in a histogram on the same scale. */
import { TURN } from "../disk/track.js";
import type { Canvas2D } from "./canvas.js";
import { COLOURS } from "./palette.js";
import { type Box, fill, grouped, roundStep, text } from "./pen.js";
import type { TrackDetail } from "./track-detail.js";

const DOT = 2;
/** The scale ends at about this many cells. Longer intervals are drawn at its end. */
const SCALE_CELLS = 5.5;

export function drawIntervals(context: Canvas2D, detail: TrackDetail, plot: Box, histogram: Box): void {
  const { reversals, cells, turnMicroseconds } = detail;
  for (const box of [plot, histogram]) fill(context, COLOURS.blank, box.x, box.y, box.width, box.height);
  if (!cells) return;
  const [columns, rows] = [Math.floor(plot.width / DOT), Math.floor(plot.height / DOT)];
  // Whole cells fall in the middle of a row, so that equal intervals are never split between two.
  const rowAngle = TURN / cells.cellCount / Math.max(Math.floor(rows / SCALE_CELLS), 1);
  const scaleMicroseconds = ((rows * rowAngle) / TURN) * turnMicroseconds;
  const step = roundStep(scaleMicroseconds / 12);
  for (let n = 0; n * step < scaleMicroseconds; n++) {
    const y = plot.y + plot.height * (1 - (n * step) / scaleMicroseconds);
    for (const box of [plot, histogram]) fill(context, COLOURS.rule, box.x, y, box.width, 1);
    const label = `${Number((n * step).toPrecision(3))} µs`;
    text(context, label, plot.x - 8, y, { size: 13, align: "right", colour: COLOURS.dimText });
  }

  const dots = new Uint32Array(columns * rows);
  const totals = new Uint32Array(rows);
  for (let i = 1; i < reversals.length; i++) {
    const row = Math.min(Math.max(rows - Math.round((reversals[i] - reversals[i - 1]) / rowAngle), 0), rows - 1);
    dots[row * columns + Math.floor((reversals[i] / TURN) * columns)]++;
    totals[row]++;
  }
  const colourOf = (row: number): string => (row === 0 ? COLOURS.weak : COLOURS.header);
  for (const [at, count] of dots.entries()) {
    if (count === 0) continue;
    const row = Math.floor(at / columns);
    context.globalAlpha = row === 0 ? 1 : Math.min(0.3 + 0.07 * count, 1);
    fill(context, colourOf(row), plot.x + (at % columns) * DOT, plot.y + row * DOT, DOT, DOT);
  }
  context.globalAlpha = 1;

  // A square root, so that a few odd intervals show beside thousands of usual ones.
  const most = Math.max(...totals);
  for (const [row, count] of totals.entries()) {
    if (count === 0) continue;
    const width = Math.max(Math.sqrt(count / most) * (histogram.width - 70), 1);
    const y = histogram.y + row * DOT;
    fill(context, colourOf(row), histogram.x, y, width, DOT);
    const first = Math.max(row - rows / 14, 0);
    const near = totals.subarray(first, row + rows / 14);
    if (near.indexOf(Math.max(...near)) !== row - Math.floor(first)) continue;
    const label = grouped(near.reduce((sum, each) => sum + each));
    text(context, label, histogram.x + width + 8, y + (row === 0 ? 9 : 1), { size: 13 });
  }
}
