/** The words round a picture: its title, legend and list of findings. */
import type { Disk } from "../disk/disk.js";
import type { Canvas2D } from "./canvas.js";
import { byNumber, type Mark, markName, type NumberedMark, placeName } from "./marks.js";
import { COLOURS, LEGEND } from "./palette.js";
import { type Box, badge, fill, stroke, text, wrap } from "./pen.js";

export interface PictureOptions {
  /** The default is the title in the disk's metadata, if it has one. */
  title?: string;
  /** What to outline and list: the result of `analyze`, or marks of your own. */
  findings?: readonly Mark[];
}

export const MARGIN = 40;
const LINE_HEIGHT = 19;
const HEADING_HEIGHT = 30;

export function drawTitle(
  context: Canvas2D,
  disk: Disk,
  options: PictureOptions,
  facts: string[],
  width: number,
): void {
  const maxWidth = width - 2 * MARGIN;
  const title = options.title ?? disk.metadata.get("title") ?? "Untitled disk";
  text(context, title, MARGIN, 46, { size: 30, bold: true, maxWidth });
  text(context, facts.join("  ·  "), MARGIN, 80, { size: 17, colour: COLOURS.dimText, maxWidth });
}

/** In one row. Returns where the row ends. */
export function drawLegend(context: Canvas2D, left: number, y: number): number {
  let x = left;
  for (const [colour, label] of [...LEGEND, ["finding", "finding"] as const]) {
    context.beginPath();
    context.rect(x, y - 8, 24, 16);
    if (colour === "finding") stroke(context, COLOURS.finding, 2);
    else {
      stroke(context, COLOURS.rule, 2);
      fill(context, COLOURS[colour], x, y - 8, 24, 16);
    }
    x += 54 + text(context, label, x + 32, y, { size: 15 });
  }
  return x;
}

/** As many as fit, with as much of their details as leaves room for the rest. */
export function drawFindings(context: Canvas2D, marks: readonly NumberedMark[], heads: number, box: Box): void {
  const groups = byNumber(marks);
  const [x, maxWidth, bottom] = [box.x + 34, box.width - 34, box.y + box.height];
  const style = { size: 14, colour: COLOURS.dimText, maxWidth };
  const detailLines = Math.min(Math.floor((box.height / groups.length - HEADING_HEIGHT - 6) / LINE_HEIGHT), 4);
  let y = box.y + 12;
  for (const [i, group] of groups.entries()) {
    const [mark] = group;
    if (y + HEADING_HEIGHT > bottom && i < groups.length - 1) {
      text(context, `and ${groups.length - i} more`, x, y, style);
      return;
    }
    badge(context, mark.number, box.x + 12, y, 11);
    const used = text(context, markName(mark), x, y, { bold: true, maxWidth: maxWidth * 0.6 }) + 10;
    text(context, placeName(group, heads), x + used, y, { size: 15, maxWidth: maxWidth - used });
    const detail = group.length > 1 ? `track ${mark.track}: ${mark.detail}` : `${mark.detail}`;
    const lines = mark.detail && detailLines > 0 ? wrap(context, detail, style, detailLines) : [];
    for (const [n, line] of lines.entries()) text(context, line, x, y + 3 + (n + 1) * LINE_HEIGHT, style);
    y += HEADING_HEIGHT + (lines.length > 0 ? 6 + lines.length * LINE_HEIGHT : 0);
  }
}
