import type { Command } from "commander";
import { analyze, type Finding, groupFindings } from "../../analyze/analyze.js";
import { verdictOf } from "../../analyze/verdict.js";
import { nameTracks } from "../../formats/format.js";
import { type Examined, examineAll } from "../batch.js";
import { about } from "../files.js";
import { openImage } from "../images.js";
import { type ImageOptions, withImageOptions } from "../options.js";
import { paint, table } from "../terminal.js";

interface Options extends ImageOptions {
  all?: boolean;
}

const SHOWN_PER_GROUP = 3;

export function define(command: Command): void {
  withImageOptions(command)
    .argument("<IMAGE...>", "disk images")
    .option("--all", "give the measurements of every track, not only of the first few of each kind")
    .action((paths: string[], options: Options) => examineAll(paths, options, examine, "analyze"));
}

export function examine(path: string, options: Options): Examined {
  const disk = openImage(path, options);
  const findings = about(path, () => analyze(disk));
  const positions = disk.positions();
  const faults = new Set(positions.flatMap(({ track, head }) => disk.fault(track, head) ?? []));
  const twoSided = positions.some(({ head }) => head === 1);
  const blocks = groupFindings(findings).map((group) => describe(group, twoSided, options.all).join("\n"));
  const verdict = verdictOf(findings);
  const lines = [[verdict.summary, ...blocks].join("\n\n")];
  return { json: { verdict, findings }, lines, warnings: [...disk.warnings, ...faults] };
}

function describe(group: readonly Finding[], twoSided: boolean, all = false): string[] {
  const [{ kind, scheme, check, lostBy }] = group;
  const shown = all ? group : group.slice(0, SHOWN_PER_GROUP);
  const rows = shown.map(({ track, lastTrack = track, head, detail, fromTurn, toTurn }): [string, string] => {
    const place = fromTurn === undefined || toTurn === undefined ? "" : `, at ${degrees(fromTurn)}-${degrees(toTurn)}°`;
    const tracks = lastTrack > track ? `${track}-${lastTrack}` : track;
    return [`track ${tracks}${twoSided ? ` head ${head}` : ""}`, detail + place];
  });
  if (shown.length < group.length) rows.push(["", paint("dim", `and ${group.length - shown.length} more (--all)`)]);
  rows.push(["check", check], ["lost by", lostBy.join(", ")]);
  const title = `${paint("yellow", kind)}${scheme ? ` ${paint("bold", `(${scheme})`)}` : ""}`;
  return [`${title} on ${nameTracks(group.map(({ track }) => track))}`, ...table(rows).map((row) => `  ${row}`)];
}

function degrees(turns: number): number {
  return Math.round(360 * (turns > 1 ? turns - 1 : turns));
}
