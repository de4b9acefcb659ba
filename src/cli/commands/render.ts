import { basename } from "node:path";
import type { Command } from "commander";
import { analyze } from "../../analyze/analyze.js";
import { extensionOf } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { diskPictureSize, drawDisk, drawTrack, TRACK_PICTURE_SIZE } from "../../draw/index.js";
import { loadCanvas } from "../canvas.js";
import { writeOutput } from "../files.js";
import { faultsOf, openImage } from "../images.js";
import { headOption, type ImageOptions, integer, trackOption, withImageOptions } from "../options.js";
import { plain, type Report, show } from "../terminal.js";

interface Options extends ImageOptions {
  output: string;
  track?: number;
  head?: number;
  width?: number;
  title?: string;
  findings: boolean;
}

export function define(command: Command): void {
  withImageOptions(command)
    .argument("<IMAGE>", "a disk image")
    .requiredOption("-o, --output <OUT>", "the PNG file to write")
    .addOption(trackOption())
    .addOption(headOption())
    .option("--width <N>", "scale the picture to this many pixels", integer(200, 8000))
    .option("--title <TEXT>", "the title (default: the image's own, or else its file's name)")
    .option("--no-findings", "do not look for copy protection")
    .action(async (path: string, options: Options) => show(await render(path, options), options));
}

async function render(path: string, options: Options): Promise<Report> {
  const { output, track, head } = options;
  if (extensionOf(output) !== "png") {
    throw new BitslipError("bad-argument", `${output}: render writes PNG, so the name must end in .png`);
  }
  const disk = openImage(path, options);
  checkPosition(disk, options);
  const library = await loadCanvas();
  const findings = options.findings ? analyze(disk) : undefined;
  const picture = { title: options.title ?? (disk.metadata.get("title") || basename(path)), findings, head };

  const size = track === undefined ? diskPictureSize(disk, picture) : TRACK_PICTURE_SIZE;
  const { width = size.width } = options;
  const height = Math.round((size.height * width) / size.width);
  const canvas = library.createCanvas(width, height);
  if (track === undefined) drawDisk(canvas.getContext("2d"), disk, picture);
  else drawTrack(canvas.getContext("2d"), disk, { ...picture, track });
  await writeOutput(output, canvas.toBuffer("image/png"));
  return {
    json: { output, width, height, canvas: library.name },
    lines: [`Wrote ${plain(output)}, ${width} by ${height}`],
    warnings: [...new Set([...disk.warnings, ...faultsOf(disk)])],
  };
}

/** A blank track among the others can be drawn, but one beyond them is a mistake. */
function checkPosition(disk: Disk, { track, head = 0 }: Options): void {
  const tracks = disk.positions().flatMap((position) => (position.head === head ? position.track : []));
  if (head === 1 && tracks.length === 0) throw new BitslipError("bad-argument", "this image has no head 1");
  if (track === undefined || (track >= tracks[0] && track <= tracks[tracks.length - 1])) return;
  const range = tracks.length > 0 ? `: its tracks run from ${tracks[0]} to ${tracks.at(-1)}` : "";
  throw new BitslipError("bad-argument", `this image has no track ${track}${range}`);
}
