import type { Command } from "commander";
import { diffDisks } from "../../compare/diff-disks.js";
import type { TrackDiff } from "../../compare/track.js";
import { diffRows, diffTitle, diffVerdict } from "../../compare/wording.js";
import { hasUpperSide } from "../../disk/disk.js";
import { openImage } from "../images.js";
import { type ImageOptions, withImageOptions } from "../options.js";
import { paint, plain, progress, show, table } from "../terminal.js";

interface Options extends ImageOptions {
  entryB?: string;
  sideB?: "a" | "b";
  all?: boolean;
}

const SHOWN_TRACKS = 12;
const SHOWN_ROWS_PER_KIND = 4;

export function define(command: Command): void {
  withImageOptions(command)
    .argument("<A>", "a disk image")
    .argument("<B>", "another of the same medium, in any format")
    .option("--entry-b <NAME>", "which file of B's zip, if not the same as --entry")
    .addOption(
      command.createOption("--side-b <SIDE>", "which side of B, if not the same as --side").choices(["a", "b"]),
    )
    .option("--all", "list every difference, also on tracks whose sectors are the same")
    .action((pathA: string, pathB: string, options: Options) => {
      const { entry, side, entryB = entry, sideB = side, all = false } = options;
      const [a, b] = [openImage(pathA, options), openImage(pathB, { ...options, entry: entryB, side: sideB })];
      const diff = diffDisks(a, b, { onProgress: progress("comparing") });

      const wanted = diff.tracks.filter(({ sameSectors, onlyIn }) => all || (!sameSectors && !onlyIn));
      // A few tracks that differ only in their cells are worth seeing, and a whole disk of them is not.
      const listed = diff.tracks.length <= SHOWN_TRACKS ? diff.tracks : all ? wanted : wanted.slice(0, SHOWN_TRACKS);
      const twoSided = hasUpperSide(a) || hasUpperSide(b);
      const [verdict, ...more] = diffVerdict(diff).map(plain);
      const lines = [
        ...table([
          ["A", plain(pathA)],
          ["B", plain(pathB)],
        ]),
        paint(diff.sameSectors ? "green" : "red", verdict),
        ...more,
        ...listed.flatMap((track) => ["", paint("bold", diffTitle(track, twoSided)), ...trackLines(track, all)]),
        ...(listed.length < diff.tracks.length ? ["", paint("dim", "--all lists every track that differs.")] : []),
      ];
      const warnings = [
        ...a.warnings.map((text) => `${pathA}: ${text}`),
        ...b.warnings.map((text) => `${pathB}: ${text}`),
      ];
      show({ json: diff, lines, warnings, failed: !diff.sameSectors }, options);
    });
}

function trackLines(track: TrackDiff, all: boolean): string[] {
  const rows = diffRows(track);
  const groups = [rows.filter(({ stretch }) => !stretch), rows.filter(({ stretch }) => stretch)];
  const shown = groups.flatMap((group): [string, string][] => {
    const kept = all || group.length <= SHOWN_ROWS_PER_KIND + 1 ? group : group.slice(0, SHOWN_ROWS_PER_KIND);
    const rest: [string, string] = ["", paint("dim", `and ${group.length - kept.length} more (--all)`)];
    return [
      ...kept.map(({ label, text }): [string, string] => [label, plain(text)]),
      ...(kept === group ? [] : [rest]),
    ];
  });
  return table(shown).map((row) => `  ${row}`);
}
