import { basename, join } from "node:path";
import type { Command } from "commander";
import { zipSync } from "fflate";
import type { NamedFile } from "../../base/archive.js";
import { identify } from "../../inspect/identify.js";
import { about, readInput } from "../files.js";
import { readImageFiles } from "../images.js";
import { type ImageOptions, integer, withImageOptions } from "../options.js";
import { type Document, serve } from "../page-server.js";
import { paint, show } from "../terminal.js";

const PAGE = join(__dirname, "../workbench/index.html");

export function define(command: Command): void {
  withImageOptions(command)
    .argument("[FILE]", "a disk image, ROM, program or song to open (default: the demo disk)")
    .option("--port <N>", "the port (default: any free one)", integer(0, 65535))
    .action(async (path: string | undefined, options: ImageOptions & { port?: number }) => {
      const file = path === undefined ? undefined : checkedFile(path, options);
      const { seed, entry, side } = options;
      const settings = encodeURIComponent(JSON.stringify({ file: file?.name, seed, entry, side }));
      const page = Buffer.from(readInput(PAGE))
        .toString()
        .replace('data-settings=""', () => `data-settings="${settings}"`);
      const documents = new Map<string, Document>([["/", { type: "text/html; charset=utf-8", body: page }]]);
      if (file) documents.set("/file", { type: "application/octet-stream", body: file.bytes });
      const url = await serve(documents, options.port ?? 0);
      show({ json: { url }, lines: [`The workbench is at ${paint("cyan", url)}`, "Ctrl-C stops it."] }, options);
    });
}

/** Refuses here what the page would refuse. The files of a capture travel as one zip. */
function checkedFile(path: string, options: ImageOptions): NamedFile {
  const files = readImageFiles(path);
  about(path, () => identify(files, options));
  if (files.length === 1) return files[0];
  const entries = Object.fromEntries(files.map(({ name, bytes }) => [name, bytes]));
  return { name: basename(path), bytes: zipSync(entries, { level: 0 }) };
}
