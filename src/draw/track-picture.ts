import type { Disk } from "../disk/disk.js";
import { encodingOf } from "../encodings/registry.js";
import type { Canvas2D } from "./canvas.js";
import { drawFindings, drawLegend, drawTitle, MARGIN, type PictureOptions } from "./captions.js";
import { drawIntervals } from "./intervals.js";
import { extentOf, marksOn, type NumberedMark, numbered } from "./marks.js";
import { COLOURS } from "./palette.js";
import { clipped, fill, grouped, onPage, text } from "./pen.js";
import { Strip } from "./strip.js";
import { type TrackDetail, trackDetail } from "./track-detail.js";

export interface TrackPictureOptions extends PictureOptions {
  track: number;
  /** The default is 0. */
  head?: number;
}

/** The size in pixels that the picture is laid out for. A canvas of another size gets it scaled. */
export const TRACK_PICTURE_SIZE: { readonly width: number; readonly height: number } = { width: 1600, height: 940 };

const LEFT = 96;
const RIGHT = TRACK_PICTURE_SIZE.width - MARGIN;
const PLOT = { x: LEFT, y: 186, width: 1200 };
/** The close-up and its funnel. */
const CLOSE_UP_HEIGHT = 184;
const BOTTOM = TRACK_PICTURE_SIZE.height - 2 * MARGIN;
const FINDING_HEIGHT = 58;
const MAX_FINDINGS = 3;
const CLOSE_UP_CELLS = 150;
const LABEL = { size: 13, align: "right", colour: COLOURS.dimText } as const;

/** Fills the canvas with one track: its fields, its flux intervals and their histogram, and a close-up. */
export function drawTrack(context: Canvas2D, disk: Disk, options: TrackPictureOptions): void {
  const { track, head = 0 } = options;
  const encoding = encodingOf(disk, disk.medium === "commodore" ? [{ track, head }] : undefined);
  const detail = trackDetail(disk, { track, head }, encoding);
  const marks = marksOn(numbered(options.findings ?? []), track, head);
  const { cells, reversals, turnMicroseconds } = detail;
  const facts = cells
    ? [
        encoding.name,
        `${grouped(cells.cellCount)} cells of ${(turnMicroseconds / cells.cellCount).toFixed(2)} µs`,
        `${grouped(reversals.length)} flux reversals`,
      ]
    : [disk.fault(track, head) ?? "unformatted"];

  onPage(context, TRACK_PICTURE_SIZE, () => {
    drawTitle(context, disk, options, [`track ${track}, head ${head}`, ...facts], TRACK_PICTURE_SIZE.width);
    const strip = new Strip(context, PLOT.x, PLOT.width, 0, 1);
    const lane = { y: 136, height: 40 };
    strip.ruler(lane.y - 3);
    strip.fields(detail, lane);
    strip.marks(marks, lane);
    text(context, "fields", LEFT - 8, lane.y + lane.height / 2, LABEL);
    const x = PLOT.x + PLOT.width + 12;
    text(context, "flux intervals, and how many", x, PLOT.y - 14, { ...LABEL, align: "left" });
    const listHeight = Math.min(marks.length, MAX_FINDINGS) * FINDING_HEIGHT;
    const plot = { ...PLOT, height: BOTTOM - listHeight - CLOSE_UP_HEIGHT - PLOT.y };
    drawIntervals(context, detail, plot, { ...plot, x, width: RIGHT - x });
    drawCloseUp(context, detail, marks, plot.y + plot.height);
    drawFindings(context, marks, 1, { x: LEFT, y: BOTTOM - listHeight + 12, width: RIGHT - LEFT, height: listHeight });
    drawLegend(context, LEFT, TRACK_PICTURE_SIZE.height - MARGIN);
  });
}

/** The cells at the start of the smallest finding, or else at the first header. */
function drawCloseUp(context: Canvas2D, detail: TrackDetail, marks: readonly NumberedMark[], top: number): void {
  if (!detail.cells) return;
  const extents = marks.map(extentOf).filter((extent) => extent !== undefined);
  const [shortest] = extents.sort((a, b) => a[1] - a[0] - (b[1] - b[0]));
  const turn = shortest?.[0] ?? detail.spans.find(({ kind }) => kind === "header")?.fromTurn ?? 0;
  const turns = CLOSE_UP_CELLS / detail.cells.cellCount;
  const from = turn - turns / 3;
  const width = RIGHT - LEFT;
  const x = PLOT.x + turn * PLOT.width;
  const y = top + 74;
  context.beginPath();
  context.moveTo(x, top);
  context.lineTo(RIGHT, y - 24);
  context.lineTo(LEFT, y - 24);
  context.fillStyle = COLOURS.rule;
  context.fill();

  const strip = new Strip(context, LEFT, width, from, from + turns);
  const lanes = {
    fields: { y: y, height: 28 },
    flux: { y: y + 42, height: 30 },
    cells: { y: y + 80, height: 24 },
  };
  const box = { x: LEFT, y: y - 24, width, height: 134 };
  fill(context, COLOURS.blank, box.x, box.y, box.width, box.height);
  clipped(context, box, () => {
    strip.ruler(y - 3);
    strip.fields(detail, lanes.fields);
    strip.marks(marks, lanes.fields);
    strip.flux(detail, lanes.flux);
    strip.cells(detail, lanes.cells);
  });
  for (const [name, lane] of Object.entries(lanes)) text(context, name, LEFT - 8, lane.y + lane.height / 2, LABEL);
}
