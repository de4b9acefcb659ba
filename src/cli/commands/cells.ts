import type { Command } from "commander";
import { totalCells } from "../../disk/cells.js";
import type { Disk, Position } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { CellRange, TimingRun } from "../../disk/track.js";
import { checkCommodoreTrack } from "../../encodings/commodore/sides.js";
import { openImage } from "../images.js";
import { headOption, type ImageOptions, trackOption, withImageOptions } from "../options.js";
import { paint, plain, show } from "../terminal.js";

interface Options extends ImageOptions {
  track?: number;
  head?: number;
}

interface Entry extends Position {
  readonly cells: number;
  readonly hex: string;
  readonly weak: readonly CellRange[];
  readonly timing: readonly TimingRun[] | null;
  readonly splice: number | null;
  readonly error?: string;
}

const DIGITS_PER_LINE = 64;

export function define(command: Command): void {
  withImageOptions(command)
    .argument("<IMAGE>", "a disk image")
    .addOption(trackOption())
    .addOption(headOption())
    .action((path: string, options: Options) => {
      const disk = openImage(path, options);
      const tracks = chosen(disk, options).map((position) => entryOf(disk, position));
      const lines =
        options.track === undefined
          ? [...tracks.map(summary), paint("dim", "Give --track to see a track's cells, or --json for all of them.")]
          : tracks.flatMap((entry) => [summary(entry), ...dump(entry)]);
      show({ json: { tracks }, lines, warnings: disk.warnings }, options);
    });
}

function chosen(disk: Disk, { track, head }: Options): Position[] {
  const found = disk
    .positions()
    .filter((each) => each.track === (track ?? each.track) && each.head === (head ?? each.head));
  if (found.length > 0 || track === undefined) return found;
  if (disk.medium === "commodore") checkCommodoreTrack(track);
  return [{ track, head: head ?? 0 }];
}

function entryOf(disk: Disk, { track, head }: Position): Entry {
  const content = disk.track(track, head);
  const cells = content && asCells(content);
  return {
    track,
    head,
    cells: cells?.cellCount ?? 0,
    hex: Buffer.from(cells?.bits ?? []).toString("hex"),
    weak: cells?.weak ?? [],
    timing: cells?.timing ?? null,
    splice: cells?.splice ?? null,
    error: disk.fault(track, head),
  };
}

function summary({ track, head, cells, weak, timing, splice, error }: Entry): string {
  const weakCells = totalCells(weak);
  const facts = [
    error ? paint("red", plain(error)) : cells === 0 ? "unformatted" : `${cells} cells`,
    weakCells > 0 && `${weakCells} weak`,
    timing && `${timing.length} timing zones`,
    splice !== null && `splice at ${splice}`,
  ];
  return `track ${String(track).padEnd(5)} head ${head}  ${facts.filter(Boolean).join(", ")}`;
}

function dump({ hex }: Entry): string[] {
  return Array.from({ length: Math.ceil(hex.length / DIGITS_PER_LINE) }, (_, line) => {
    const digits = hex.slice(line * DIGITS_PER_LINE, (line + 1) * DIGITS_PER_LINE);
    return `${paint("dim", String(line * DIGITS_PER_LINE * 4).padStart(7))}  ${digits.replace(/.{8}(?=.)/g, "$& ")}`;
  });
}
