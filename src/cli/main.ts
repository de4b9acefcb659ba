import { Command, CommanderError } from "commander";
import { BitslipError } from "../base/error.js";
import { integer } from "./options.js";
import { complain, writeOut } from "./terminal.js";

declare const BITSLIP_VERSION: string;

type Loader = () => Promise<{ define(command: Command): void }>;

/** Only the command that is run is loaded. */
const COMMANDS: readonly (readonly [name: string, summary: string, load: Loader])[] = [
  ["demo", "read a built-in disk, and show what the head found", () => import("./commands/demo.js")],
  ["info", "describe a disk image, a sound container or a VGM", () => import("./commands/info.js")],
  ["read", "read every sector through the emulated hardware", () => import("./commands/read.js")],
  ["convert", "convert an image directly", () => import("./commands/convert.js")],
  ["cells", "print the raw cells", () => import("./commands/cells.js")],
  ["dos", "talk to an emulated 1541 over its serial bus", () => import("./commands/dos.js")],
  ["analyze", "find copy protection", () => import("./commands/analyze.js")],
  ["trace", "list what the controller sees, pulse by pulse", () => import("./commands/trace.js")],
  ["render", "draw the disk's surface, or one track", () => import("./commands/render.js")],
  ["workbench", "serve the browser debugger on 127.0.0.1", () => import("./commands/workbench.js")],
  ["run", "run 6502 code, or a test ROM, in a drive", () => import("./commands/run.js")],
  ["bridge", "be a drive on stdin and stdout, for another emulator", () => import("./commands/bridge.js")],
  ["play", "play or render a sound container or a VGM", () => import("./commands/play.js")],
  ["pack", "make a sound container from VGM files", () => import("./commands/pack.js")],
];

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
  for (const [name, summary, load] of COMMANDS) {
    const command = program.command(name).description(summary);
    if (name !== wanted) continue;
    (await load()).define(command);
    command.option("--json", "print JSON").option("--seed <N>", "seed all noise", integer(0, 2 ** 32 - 1));
  }
  await program.parseAsync(args, { from: "user" });
}

main(process.argv.length > 2 ? process.argv.slice(2) : ["demo"]).catch((error) => {
  if (error instanceof BitslipError) complain(error.message);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
});
