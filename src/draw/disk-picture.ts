import type { Disk } from "../disk/disk.js";
import { encodingOf } from "../encodings/registry.js";
import type { Canvas2D } from "./canvas.js";
import { drawFindings, drawLegend, drawTitle, MARGIN, type PictureOptions } from "./captions.js";
import { joined, numbered } from "./marks.js";
import { COLOURS } from "./palette.js";
import { fill, grouped, onPage, text } from "./pen.js";
import { densityColour, drawBadges, drawOutlines, drawScales, drawSurface, Platter } from "./surface.js";
import { mapSurface, type SurfaceMap } from "./surface-map.js";

export interface DiskPictureOptions extends PictureOptions {
  /** Draw just this side. The default is each side that holds anything. */
  head?: number;
}

const HEIGHT = 1140;
const RADIUS = 440;
const CENTRE_Y = 580;
const SIDE_WIDTH = 1000;
const PANEL_WIDTH = 500;

/** The size in pixels that the picture is laid out for. A canvas of another size gets it scaled. */
export function diskPictureSize(disk: Disk, options: DiskPictureOptions = {}): { width: number; height: number } {
  return { width: MARGIN + headsShown(disk, options).length * SIDE_WIDTH + PANEL_WIDTH, height: HEIGHT };
}

/** Fills the canvas with the disk's surface, a title and a legend. */
export function drawDisk(context: Canvas2D, disk: Disk, options: DiskPictureOptions = {}): void {
  const encoding = encodingOf(disk);
  const map = mapSurface(disk, encoding);
  const page = diskPictureSize(disk, options);
  const marks = numbered(options.findings ?? []).filter(({ head }) => head === (options.head ?? head));
  const sectors = encoding.sectors(disk);
  const good = sectors.filter(({ status }) => status === "good").length;
  const platter = new Platter(map, RADIUS);

  onPage(context, page, () => {
    const sides = map.heads === 1 ? "one side" : "two sides";
    const tally = `${grouped(good)} of ${grouped(sectors.length)} sectors good`;
    drawTitle(context, disk, options, [encoding.name, sides, tally], page.width);
    for (const [i, head] of headsShown(disk, options).entries()) {
      const own = joined(marks.filter((mark) => mark.head === head));
      context.save();
      context.translate(MARGIN / 2 + (i + 0.5) * SIDE_WIDTH, CENTRE_Y);
      drawSurface(context, platter, head);
      drawOutlines(context, platter, own);
      drawScales(context, platter);
      drawBadges(context, platter, own, 11);
      text(context, `head ${head}`, 0, 0, { size: 18, align: "center", colour: COLOURS.dimText });
      context.restore();
    }
    drawDensities(context, map, drawLegend(context, MARGIN, HEIGHT - MARGIN) + 20, HEIGHT - MARGIN);
    if (!options.findings) return;
    const panel = { x: page.width - PANEL_WIDTH, y: 165, width: PANEL_WIDTH - MARGIN, height: 2 * RADIUS };
    text(context, marks.length > 0 ? "Findings" : "No findings", panel.x, panel.y - 34, { size: 20, bold: true });
    fill(context, COLOURS.rule, panel.x, panel.y - 14, panel.width, 1);
    drawFindings(context, marks, map.heads, panel);
  });
}

function headsShown(disk: Disk, options: DiskPictureOptions): number[] {
  if (options.head !== undefined) return [options.head];
  return disk.positions().some(({ track, head }) => head === 1 && disk.track(track, head)) ? [0, 1] : [0];
}

/** The shades of data, which show the zones. */
function drawDensities(context: Canvas2D, map: SurfaceMap, left: number, y: number): void {
  if (!map.densities) return;
  const [least, most] = map.densities;
  const style = { size: 15, colour: COLOURS.dimText };
  const label = (density: number): string => grouped(Math.round(density / 100) * 100);
  if (most < least * 1.02) return void text(context, `${label((least + most) / 2)} cells a turn`, left, y, style);
  const x = left + text(context, label(least), left, y, style) + 8;
  for (let step = 0; step < 12; step++) {
    fill(context, densityColour(map, least + ((most - least) * step) / 11), x + step * 10, y - 8, 11, 16);
  }
  text(context, `${label(most)} cells a turn`, x + 129, y, style);
}
