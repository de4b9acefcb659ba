/** Files in and out, with errors that name the cause. */
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { concatBytes } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { checkFileSize } from "../base/limits.js";

export { about } from "../base/about.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be too large",
};

export function causeOf({ code = "", message }: NodeJS.ErrnoException): string {
  return CAUSES[code] ?? message;
}

/** Runs `work`, turning a system error into ours. */
export function withFile<T>(verb: string, path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall === undefined) throw error;
    throw new BitslipError("io", `cannot ${verb} ${path}: ${causeOf(error as NodeJS.ErrnoException)}`);
  }
}

export function readInput(path: string): Uint8Array {
  return withFile("read", path, () => {
    const file = fs.openSync(path, "r");
    try {
      // Read in pieces, since a pipe or a device has no size.
      const { size } = fs.fstatSync(file);
      checkFileSize(path, size);
      const pieces: Uint8Array[] = [];
      for (let total = 0; ; ) {
        const piece = new Uint8Array(total < size ? size : 1 << 16);
        const count = fs.readSync(file, piece);
        if (count === 0) return pieces.length === 1 ? pieces[0] : concatBytes(pieces);
        total += count;
        checkFileSize(path, total);
        pieces.push(piece.subarray(0, count));
      }
    } finally {
      fs.closeSync(file);
    }
  });
}

/** Those that end a process which has no handler. */
export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;

/** Writes all of the file or nothing: it is made under another name, and then renamed. */
export async function writeOutput(path: string, content: Uint8Array | Iterable<Uint8Array>): Promise<void> {
  const attempt = <T>(work: () => T): T => withFile("write", path, work);
  const old = attempt(() => fs.statSync(path, { throwIfNoEntry: false }));
  const pieces = content instanceof Uint8Array ? [content] : content;
  if (old && !old.isFile()) {
    // A device or a pipe must not be replaced.
    const file = attempt(() => fs.openSync(path, "w"));
    for (const piece of pieces) attempt(() => fs.writeFileSync(file, piece));
    return fs.closeSync(file);
  }

  const target = old ? fs.realpathSync(path) : path;
  if (old) attempt(() => fs.accessSync(target, fs.constants.W_OK));
  const temporary = join(dirname(target), `.${basename(target).slice(0, 60)}.${process.pid}.tmp`);
  const abandon = (signal: NodeJS.Signals): void => {
    fs.rmSync(temporary, { force: true });
    process.kill(process.pid, signal);
  };
  // A caller that handles a signal itself wants the file finished.
  for (const signal of SIGNALS) if (process.listenerCount(signal) === 0) process.once(signal, abandon);
  let file: number | undefined;
  try {
    const open = attempt(() => fs.openSync(temporary, "wx", old?.mode));
    file = open;
    if (old) keepAccess(open, old);
    for (const piece of pieces) {
      attempt(() => fs.writeFileSync(open, piece));
      // Lets a signal's handler run.
      await new Promise(setImmediate);
    }
    attempt(() => fs.fsyncSync(open));
    fs.closeSync(open);
    file = undefined;
    attempt(() => fs.renameSync(temporary, target));
  } finally {
    if (file !== undefined) fs.closeSync(file);
    if (fs.existsSync(temporary)) fs.rmSync(temporary);
    for (const signal of SIGNALS) process.off(signal, abandon);
  }
}

/** A new file is ours, and the umask has narrowed its mode. */
function keepAccess(file: number, { uid, gid, mode }: fs.Stats): void {
  for (const change of [() => fs.fchownSync(file, uid, gid), () => fs.fchmodSync(file, mode & 0o7777)]) {
    try {
      change();
    } catch {
      // Only root may give a file away, and FAT has no modes.
    }
  }
}

export function sameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) =>
    withFile("read", path, () => fs.statSync(path, { throwIfNoEntry: false })),
  );
  return first !== undefined && first.dev === second?.dev && first.ino === second.ino;
}

/** Refuses to put `what` at `path` if that is one of the files that the command reads. */
export function checkNoInput(what: string, path: string, inputs: readonly (string | undefined)[]): void {
  if (inputs.some((input) => input !== undefined && sameFile(input, path)))
    throw new BitslipError("bad-argument", `${what} would overwrite the input ${path}`);
}

export function isFile(path: string): boolean {
  return fs.existsSync(path) && !isFolder(path);
}

export function isFolder(path: string): boolean {
  return fs.existsSync(path) && fs.statSync(path).isDirectory();
}
