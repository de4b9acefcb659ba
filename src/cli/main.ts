#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { BitslipError } from "../base/error.js";
import { integer } from "./options.js";
import { complain, writeOut } from "./terminal.js";

declare const BITSLIP_VERSION: string;

/** Each is a file in commands/, loaded only when it is run. */
const COMMANDS: Readonly<Record<string, string>> = {
  demo: "read a built-in disk, and show what the head found",
  info: "describe a disk image, a sound container or a VGM",
  read: "read every sector through the emulated hardware",
  convert: "convert an image directly",
  cells: "print the raw cells",
  dos: "talk to an emulated 1541 over its serial bus",
  analyze: "find copy protection",
  trace: "list what the controller sees, pulse by pulse",
  render: "draw the disk's surface, or one track",
  workbench: "serve the browser debugger on 127.0.0.1",
  run: "run 6502 code, or a test ROM, in a drive",
  bridge: "be a drive on stdin and stdout, for another emulator",
  play: "play or render a sound container or a VGM",
  pack: "make a sound container from VGM files",
};

async function main(args: string[]): Promise<void> {
  const program = new Command("bitslip")
    .description("A cycle-level floppy drive emulator. With no command, it runs the demo.")
    .version(BITSLIP_VERSION)
    .exitOverride()
    .configureOutput({
      writeOut,
      outputError: (message) =>
        complain(
          message
            .replace(/^error: /, "")
            .trim()
            .replaceAll("\n", " "),
        ),
    });
  const wanted = args[0] === "help" ? args[1] : args[0];
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (name !== wanted) continue;
    (await import(`./commands/${name}.ts`)).define(command);
    command.option("--json", "print JSON").option("--seed <N>", "seed all noise", integer(0, 2 ** 32 - 1));
  }
  await program.parseAsync(args, { from: "user" });
}

try {
  await main(process.argv.length > 2 ? process.argv.slice(2) : ["demo"]);
} catch (error) {
  if (error instanceof BitslipError) complain(error.message);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
}
