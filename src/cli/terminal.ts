/** All that the command line prints goes through here. */
import { fstatSync, writeSync } from "node:fs";
import { BitslipError } from "../base/error.js";
import { plain, plainJson } from "../base/text.js";
import { causeOf } from "./files.js";

const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;
const coloured = isTerminal(1) && !process.env.NO_COLOR && process.env.TERM !== "dumb";
const PROGRESS_AFTER_MS = 1000;
let progressShown = false;

/** Asks the file system first, since the streams are slow to load. */
export function isTerminal(file: 1 | 2): boolean {
  return fstatSync(file).isCharacterDevice() && (file === 1 ? process.stdout : process.stderr).isTTY === true;
}

export function paint(colour: keyof typeof COLOURS, text: string): string {
  return coloured ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

export { plain };

/** Writes to stdout before it returns. A reader that has gone ends the process quietly, and any other failure loudly. */
export function writeOut(data: string | Uint8Array): void {
  clearProgress();
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(1, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE") process.exit(0);
      if (code !== "EAGAIN") {
        complain(stdoutFailure(error as Error).message);
        process.exit(2);
      }
      pause();
    }
  }
}

export function stdoutFailure(error: Error): BitslipError {
  return new BitslipError("io", `cannot write to stdout: ${causeOf(error)}`);
}

/** Waits a moment for a pipe that was left non-blocking. */
export function pause(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}

export function print(...lines: string[]): void {
  writeOut(`${lines.join("\n")}\n`);
}

/** Rows of a label and a value, aligned. */
export function table(rows: readonly (readonly [string, string])[]): string[] {
  const width = rows.reduce((widest, [label]) => Math.max(widest, label.length), 0);
  return rows.map(([label, value]) => `${paint("dim", label.padEnd(width))}  ${value}`);
}

export function complain(message: string): void {
  clearProgress();
  process.stderr.write(`bitslip: ${plain(message)}\n`);
}

/** What a command has to say: `json` with --json, and else `lines`, with the warnings on stderr. */
export interface Report {
  readonly json: object;
  readonly lines: readonly string[];
  readonly warnings?: readonly string[];
  /** A negative verdict, which is exit 1. */
  readonly failed?: boolean;
}

export function show({ json, lines, warnings = [], failed }: Report, options: { json?: boolean }): void {
  if (options.json) print(plainJson({ ...json, warnings }));
  else {
    if (lines.length > 0) print(lines.join("\n"));
    for (const warning of warnings) complain(`warning: ${warning}`);
  }
  if (failed) process.exitCode ||= 1;
}

/** Returns a function to call with the share that is done. It shows on a terminal, once the work has taken a second. */
export function progress(label: string): (fraction: number) => void {
  const start = performance.now();
  return (fraction) => {
    if (performance.now() - start < PROGRESS_AFTER_MS || !isTerminal(2)) return;
    writeSync(2, `\r${label} ${Math.floor(fraction * 100)}%\x1b[K`);
    progressShown = true;
  };
}

function clearProgress(): void {
  if (progressShown) writeSync(2, "\r\x1b[K");
  progressShown = false;
}
