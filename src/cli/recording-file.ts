/** Recordings by path. Neither way holds more than a piece of one in memory. */
import { closeSync, fstatSync, openSync, readSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { aboutLater } from "../base/about.js";
import type { Disk } from "../disk/disk.js";
import { type ByteSource, sourceOf } from "../inspect/recording/pieces.js";
import { openRecording, type Recording } from "../inspect/recording/recording.js";
import { readInput, withFile } from "./files.js";

/** Its text is gzipped if its name ends in .gz. Each piece is whole by itself, so a session that is killed leaves all but its last. */
export class RecordingFile {
  private readonly file: number;

  constructor(private readonly path: string) {
    this.file = withFile("write", path, () => openSync(path, "w"));
  }

  readonly write = (text: string): void => {
    const bytes = Buffer.from(text, "latin1");
    withFile("write", this.path, () => writeFileSync(this.file, /\.gz$/i.test(this.path) ? gzipSync(bytes) : bytes));
  };

  close(): void {
    closeSync(this.file);
  }
}

export function readRecording(
  path: string,
  disk: Disk,
  given: Parameters<typeof openRecording>[2],
): Promise<Recording> {
  const source = sourceAt(path);
  return aboutLater(path, openRecording(source, disk, given));
}

/** The file stays open until the process ends. */
function sourceAt(path: string): ByteSource {
  const file = withFile("read", path, () => openSync(path, "r"));
  // A pipe cannot be read twice.
  if (!fstatSync(file).isFile()) return sourceOf(readInput(path));
  return (offset, length) => {
    const bytes = new Uint8Array(length);
    return bytes.subarray(
      0,
      withFile("read", path, () => readSync(file, bytes, 0, length, offset)),
    );
  };
}
