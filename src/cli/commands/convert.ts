import type { Command } from "commander";
import { BitslipError } from "../../base/error.js";
import { sameFile } from "../files.js";
import { openImage, saveImage } from "../images.js";
import { type CommonOptions, lossyOption } from "../options.js";
import { plain, show } from "../terminal.js";

export function define(command: Command): void {
  command
    .argument("<IN>", "a disk image")
    .argument("<OUT>", "the file to write, whose extension gives its format")
    .addOption(lossyOption())
    .action(async (input: string, output: string, options: CommonOptions & { lossy?: boolean }) => {
      const disk = openImage(input);
      if (sameFile(input, output))
        throw new BitslipError("bad-argument", `${output} is the input: choose another name`);
      const lost = await saveImage(disk, output, options.lossy);
      show(
        { json: { input, output }, lines: [`Wrote ${plain(output)}`], warnings: [...disk.warnings, ...lost] },
        options,
      );
    });
}
