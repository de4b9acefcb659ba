import type { Command } from "commander";
import { bytes as HALF_STEP } from "../../../roms/demo/half-step.s?image";
import { hex, latin1Text } from "../../base/bytes.js";
import { demoDisk, WEAK_SECTOR } from "../../commodore/1541/demo-disk.js";
import { Drive1541 } from "../../commodore/1541/drive1541.js";
import { EXECUTE, JobQueue, READ, SEEK } from "../../commodore/1541/job-queue.js";
import type { Disk } from "../../disk/disk.js";
import { STANDARD_TRACKS } from "../../encodings/commodore/layout.js";
import { systemFor } from "../../systems/choose.js";
import { checkOutput, saveImage } from "../images.js";
import type { CommonOptions } from "../options.js";
import { readingReport } from "../reading.js";
import { paint, plain, show } from "../terminal.js";

export function define(command: Command): void {
  command
    .option("-o, --output <OUT>", "save the built-in disk, best as a .g64")
    .action(async (options: CommonOptions & { output?: string }) => {
      const { output, seed } = options;
      const disk = demoDisk();
      const system = systemFor(disk);
      checkOutput(disk, output);
      const { json, lines } = readingReport(system, (await system.load()).read(disk, { seed }), disk);
      const warnings = output === undefined ? [] : await saveImage(disk, output, { lossy: true });
      const ending =
        output === undefined ? "Next: bitslip read DISK.g64 -o DISK.d64, or bitslip --help" : `Wrote ${plain(output)}`;
      const opening = paint("bold", "A built-in disk, read by a 6502 as it turns under the head.");
      show({ json, lines: [opening, ...lines, "", ...lookCloser(disk, seed), "", ending], warnings }, options);
    });
}

/** Has the drive reread the weak sector, and then read between the tracks. */
function lookCloser(disk: Disk, seed: number | undefined): string[] {
  const jobs = new JobQueue(new Drive1541({ disk, seed }));
  const { track, sector, firstByte, byteCount } = WEAK_SECTOR;
  jobs.run(SEEK, track);
  const turns = [1, 2, 3].map((turn) => {
    jobs.run(READ, track, sector);
    return `  read ${turn}:  ${Array.from(jobs.buffer(0).subarray(firstByte, firstByte + byteCount), (byte) => hex(byte)).join(" ")}`;
  });

  jobs.buffer(0).set(HALF_STEP);
  jobs.run(EXECUTE, STANDARD_TRACKS);
  const status = jobs.run(READ, STANDARD_TRACKS, 0);
  const text = plain(latin1Text(jobs.buffer(0)).replace(/\0+$/, ""));
  return [
    `Track ${track} sector ${sector} has a weak zone, so it never reads the same twice:`,
    ...turns,
    "",
    `Drive code steps the head to half track ${jobs.drive.track}, which a copier would miss:`,
    `  sector 0 is ${status}: ${paint("cyan", text)}`,
  ];
}
