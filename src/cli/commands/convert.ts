import { type Command, InvalidArgumentError } from "commander";
import { extensionOf } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { sameFile } from "../files.js";
import { openImage, saveImage } from "../images.js";
import { type ImageOptions, lossyOption, withImageOptions } from "../options.js";
import { plain, show } from "../terminal.js";

interface Options extends ImageOptions {
  lossy?: boolean;
  flux?: boolean;
  hfeVersion?: 1 | 3;
}

export function define(command: Command): void {
  withImageOptions(command)
    .argument("<IN>", "a disk image")
    .argument("<OUT>", "the file to write, whose extension gives its format")
    .addOption(lossyOption())
    .option("--flux", "WOZ: store a capture as flux tracks, which many emulators skip, and not as bits")
    .option("--hfe-version <1|3>", "HFE: every tool reads version 1, and 3 holds more (default: 3)", hfeVersion)
    .action(convert);
}

function hfeVersion(text: string): number {
  if (text === "1" || text === "3") return Number(text);
  throw new InvalidArgumentError("Expected 1 or 3.");
}

async function convert(input: string, output: string, options: Options): Promise<void> {
  const extension = extensionOf(output);
  if (options.flux && !["woz", "moof", "scp"].includes(extension))
    throw new BitslipError("bad-argument", `--flux is for a WOZ, and ${output} is not one`);
  if (options.hfeVersion && extension !== "hfe")
    throw new BitslipError("bad-argument", `--hfe-version is for an HFE, and ${output} is not one`);
  const disk = openImage(input, options);
  if (sameFile(input, output)) throw new BitslipError("bad-argument", `${output} is the input: choose another name`);
  const warnings = [...disk.warnings, ...(await saveImage(disk, output, options))];
  show({ json: { input, output }, lines: [`Wrote ${plain(output)}`], warnings }, options);
}
