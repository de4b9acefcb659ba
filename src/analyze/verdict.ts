/** What a disk's findings come to, in one sentence. */
import { groupBy } from "../base/group-by.js";
import type { ChangeKind } from "../encodings/encoding.js";
import { nameTracks } from "../formats/format.js";
import type { Finding, FindingKind } from "./finding.js";
import { listed } from "./words.js";

/** Later releases may add kinds. */
export type VerdictKind = "ordinary" | "protected" | "changed-format" | "bad-sectors";

export interface Verdict {
  readonly kind: VerdictKind;
  /** The protections that have a name. */
  readonly schemes: string[];
  /** For a person to read. */
  readonly summary: string;
}

const MAX_LIST_CHARS = 32;

const NOUNS: Readonly<Record<FindingKind, string>> = {
  "bad-sector": "bad sectors",
  "weak-bits": "weak bits",
  "bit-slip": "hidden bits",
  "half-track": "hidden data",
  "fat-track": "a fat track",
  spiral: "a spiral",
  "extra-track": "extra data",
  "killer-track": "endless sync",
  "long-sync": "a long sync",
  "long-track": "too many cells",
  "short-track": "too few cells",
  "odd-density": "an odd density",
  "variable-density": "a varying density",
  "odd-marks": "a layout of its own",
  "overlapping-sectors": "overlapping sectors",
  "data-over-index": "data over the index",
};

const CHANGES: Readonly<Record<ChangeKind, string>> = {
  marks: "other marks",
  checksums: "other checksums",
  "nibble-table": "another nibble table",
  numbering: "other numbering",
};

/** The verdict on a disk, from all that `analyze` found on it. */
export function verdictOf(findings: readonly Finding[]): Verdict {
  if (findings.length === 0) return { kind: "ordinary", schemes: [], summary: "No sign of copy protection." };
  const schemes = [...new Set(findings.flatMap(({ scheme }) => scheme ?? []))];
  const faults = findings.filter((finding) => isFault(finding, findings));
  const format = findings.filter(({ kind, scheme }) => kind === "odd-marks" && !scheme);
  const keys = findings.filter((finding) => !faults.includes(finding) && !format.includes(finding));
  if (keys.length > 0) {
    const names = schemes.length > 0 ? ` (${schemes.join(", ")})` : "";
    // Beside a protection, weak bits are more likely a part of it than wear.
    const weak = faults.filter(({ kind }) => kind === "weak-bits");
    const rest = [...format, ...faults.filter((fault) => !weak.includes(fault))];
    const summary = `Copy protection${names}: ${phrases([...keys, ...weak])}.${also(rest)}`;
    return { kind: "protected", schemes, summary };
  }
  if (format.length > 0) {
    const known = format.filter(({ changes }) => changes);
    const isKnown = 2 * known.length >= format.length;
    const lead = isKnown ? known : format;
    const opening = isKnown ? "A changed format, not damage" : "Not the standard format";
    const what = isKnown ? `${changesOf(known)} on ${tracksOf(known)}` : phrases(format);
    const rest = also([...format.filter((each) => !lead.includes(each)), ...faults]);
    return { kind: "changed-format", schemes, summary: `${opening}: ${what}.${rest}` };
  }
  const summary = `Bad sectors on ${tracksOf(faults)}: damage, or errors that a loader checks for.`;
  return { kind: "bad-sectors", schemes, summary };
}

/** Whether wear could have made it. A worn spot loses its flux, and so shows as weak bits in a bad sector. */
function isFault({ kind, scheme, track, head }: Finding, all: readonly Finding[]): boolean {
  if (scheme || (kind !== "bad-sector" && kind !== "weak-bits")) return false;
  return all.some((other) => other.kind === "bad-sector" && other.track === track && other.head === head);
}

function also(findings: readonly Finding[]): string {
  return findings.length > 0 ? ` It also has ${phrases(findings)}.` : "";
}

function phrases(findings: readonly Finding[]): string {
  const groups = groupBy(findings, ({ kind, changes }) => (changes ? "a changed format" : NOUNS[kind]));
  const placed = [...groups].map(([noun, group]) => ({
    noun,
    group,
    key: nameTracks(group.map(({ track }) => track)),
  }));
  const parts = [...groupBy(placed, ({ key }) => key).values()].map(
    (together) => `${listed(together.map(({ noun }) => noun))} on ${tracksOf(together[0].group)}`,
  );
  if (!parts.some((part) => /,| and /.test(part))) return listed(parts);
  // A part that has a list of its own needs a stronger stop after it.
  const stop = parts.some((part) => part.includes(",")) && parts.length > 2 ? ";" : ",";
  return parts.map((part, i) => (i > 0 && i === parts.length - 1 ? `and ${part}` : part)).join(`${stop} `);
}

function changesOf(findings: readonly Finding[]): string {
  return listed([...new Set(findings.flatMap(({ changes = [] }) => changes))].map((kind) => CHANGES[kind]));
}

function tracksOf(findings: readonly Finding[]): string {
  const tracks = new Set(findings.map(({ track }) => track));
  const named = nameTracks(tracks);
  return named.length <= MAX_LIST_CHARS ? named : `${tracks.size} tracks`;
}
