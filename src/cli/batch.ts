/** Runs a command on each of several files, going on past a bad one. */
import { BitslipError, type ErrorCode } from "../base/error.js";
import { writeOutput } from "./files.js";
import type { CommonOptions } from "./options.js";
import { complain, paint, plain, print, type Report, show } from "./terminal.js";

/** A command that takes many files exports this, as `examine`. Its options and result must survive cloning. */
export type Examine<Options> = (path: string, options: Options) => Promise<Examined> | Examined;

export type ParallelCommand = "read" | "analyze";

export interface Examined extends Report {
  readonly output?: { readonly path: string; readonly bytes: Uint8Array };
}

export type Outcome = Examined | { readonly error: string; readonly code: ErrorCode };

export async function outcomeOf(work: () => Promise<Examined> | Examined): Promise<Outcome> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BitslipError) return { error: error.message, code: error.code };
    throw error;
  }
}

/** `parallel` names the command, whose `examine` then runs on all cores. Reports come in the order given. */
export async function examineAll<Options extends CommonOptions>(
  paths: readonly string[],
  options: Options,
  examine: Examine<Options>,
  parallel?: ParallelCommand,
): Promise<void> {
  if (paths.length === 1) return show(await saved(await examine(paths[0], options)), options);

  const pending = parallel && (await import("./pool.js")).examineInWorkers<Outcome>(parallel, paths, options);
  let [negative, refused] = [0, 0];
  for (const [i, file] of paths.entries()) {
    const found = pending ? await pending.next() : await outcomeOf(() => examine(paths[i], options));
    const outcome = "error" in found ? found : await outcomeOf(() => saved(found));
    if ("error" in outcome) {
      refused++;
      if (options.json) show({ json: { file, ...outcome }, lines: [] }, options);
      complain(outcome.error);
    } else {
      negative += Number(outcome.failed ?? false);
      const warnings = options.json ? outcome.warnings : outcome.warnings?.map((warning) => `${file}: ${warning}`);
      show(
        { json: { file, ...outcome.json }, lines: [paint("bold", plain(file)), ...outcome.lines, ""], warnings },
        options,
      );
    }
  }
  const counts = [
    `${paths.length - negative - refused} done`,
    negative && `${negative} with errors`,
    refused && `${refused} refused`,
  ];
  const summary = `${paths.length} files: ${counts.filter(Boolean).join(", ")}`;
  if (options.json) complain(summary);
  else print(summary);
  process.exitCode = refused > 0 ? 2 : negative > 0 ? 1 : 0;
}

async function saved(examined: Examined): Promise<Examined> {
  if (examined.output) await writeOutput(examined.output.path, examined.output.bytes);
  return examined;
}
