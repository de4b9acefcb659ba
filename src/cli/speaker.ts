/** Plays a WAV through whichever player the system has. */
import { spawn } from "node:child_process";
import { accessSync, constants, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { Readable } from "node:stream";
import { BitslipError } from "../base/error.js";
import { withFile, writeOutput } from "./files.js";

/** In place of an argument, for a player that cannot read a pipe. */
const FILE = "{file}";

const PLAYERS: readonly (readonly [name: string, ...args: string[]])[] = [
  ["afplay", FILE],
  ["paplay"],
  ["pw-play", "-"],
  ["aplay", "-q", "-"],
  ["ffplay", "-nodisp", "-autoexit", "-loglevel", "error", "-"],
  ["play", "-q", "-t", "wav", "-"],
  ["mpv", "--really-quiet", "-"],
  ["powershell", "-NoProfile", "-Command", "(New-Object Media.SoundPlayer $env:BITSLIP_WAV).PlaySync()"],
];

function installed(name: string): boolean {
  return (process.env.PATH ?? "").split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, process.platform === "win32" ? `${name}.exe` : name), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** Resolves to why the player failed, or to undefined if it did not. */
function run(
  name: string,
  args: readonly string[],
  input: Iterable<Uint8Array>,
  path = "",
): Promise<string | undefined> {
  return new Promise((resolve) => {
    const env = { ...process.env, BITSLIP_WAV: path };
    const child = spawn(name, args, { env, stdio: ["pipe", "ignore", "pipe"] });
    let complaint = "";
    child.stderr.on("data", (text) => {
      complaint = `${complaint}${text}`.slice(-1000);
    });
    // A player that gives up closes the pipe; its exit status tells why.
    child.stdin.on("error", () => {});
    Readable.from(copies(input), { highWaterMark: 1 }).pipe(child.stdin);
    child.on("error", ({ message }) => resolve(message));
    child.on("close", (status, signal) => {
      if (status === 0 || signal === "SIGINT") resolve(undefined);
      else resolve(complaint.trim().split("\n").at(-1) || `exit status ${status ?? signal}`);
    });
  });
}

function* copies(pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  for (const piece of pieces) yield piece.slice();
}

async function runOnFile(
  name: string,
  args: readonly string[],
  wav: Iterable<Uint8Array>,
): Promise<string | undefined> {
  const folder = withFile("write", tmpdir(), () => mkdtempSync(join(tmpdir(), "bitslip-")));
  const path = join(folder, "song.wav");
  // Ctrl-C reaches the player too, and its end lets the file be removed.
  const outlive = (): void => {};
  process.on("SIGINT", outlive);
  try {
    await writeOutput(path, wav);
    return await run(
      name,
      args.map((arg) => (arg === FILE ? path : arg)),
      [],
      path,
    );
  } finally {
    process.off("SIGINT", outlive);
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Tries each installed player until one works, and returns its name. `wav` makes the file afresh. */
export async function playAloud(wav: () => Iterable<Uint8Array>): Promise<string> {
  const failures: string[] = [];
  for (const [name, ...args] of PLAYERS.filter(([name]) => installed(name))) {
    const needsFile = args.includes(FILE) || name === "powershell";
    const failure = await (needsFile ? runOnFile : run)(name, args, wav());
    if (failure === undefined) return name;
    failures.push(`${name}: ${failure}`);
  }
  const cause =
    failures.length > 0
      ? `no audio player worked (${failures.join("; ")})`
      : "no audio player was found (such as paplay, aplay, ffplay, mpv or SoX's play)";
  throw new BitslipError("io", `${cause}; give -o OUT.wav to write a file that any player opens`);
}
