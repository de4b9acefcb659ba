import { Command, CommanderError } from "commander";
import { BitslipError } from "../base/error.js";
import { integer } from "./options.js";
import { complain, writeOut } from "./terminal.js";

declare const BITSLIP_VERSION: string;

const SUMMARIES = {
  demo: "read a built-in disk, and show what the head found",
  info: "describe a disk image, a sound container or a VGM",
  read: "read every sector through the emulated hardware",
  convert: "convert an image directly",
  cells: "print the raw cells",
  sectors: "decode one track, field by field",
  diff: "show where two images differ, by sector and by cell",
  dos: "talk to an emulated Commodore drive over its serial bus",
  analyze: "find copy protection",
  explain: "boot a disk, and find the instructions that check it",
  trace: "list what the controller sees, pulse by pulse",
  render: "draw the disk's surface, or one track",
  workbench: "serve the browser debugger on 127.0.0.1",
  run: "boot a disk, or run 6502 code or a test ROM",
  bridge: "be a drive on stdin and stdout, for another emulator",
  play: "play or render a sound container or a VGM",
  pack: "make a sound container from VGM files",
} as const;

export type CommandName = keyof typeof SUMMARIES;
export interface CommandModule {
  define(command: Command): void;
}
type Loader = (name: CommandName) => CommandModule | Promise<CommandModule>;

/** Runs the command line. `load` is asked only for the command that it names. */
export function start(load: Loader): void {
  run(process.argv.length > 2 ? process.argv.slice(2) : ["demo"], load).catch((error) => {
    if (error instanceof BitslipError) complain(error.message);
    else if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  });
}

async function run(args: string[], load: Loader): Promise<void> {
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
  for (const [name, summary] of Object.entries(SUMMARIES)) {
    const command = program.command(name).description(summary);
    if (name !== wanted) continue;
    (await load(name as CommandName)).define(command);
    command.option("--json", "print JSON").option("--seed <N>", "seed all noise", integer(0, 2 ** 32 - 1));
  }
  await program.parseAsync(args, { from: "user" });
}
