/** What a disk's findings come to, in one sentence. */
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

const NOUNS: Readonly<Record<FindingKind, string>> = {
  "bad-sector": "bad sectors",
  "weak-bits": "weak bits",
  "bit-slip": "hidden bits",
  "half-track": "data",
  "fat-track": "a fat track",
  spiral: "a spiral",
  "extra-track": "extra data",
  "killer-track": "endless sync",
  "long-sync": "a long sync",
  "long-track": "too many cells",
  "short-track": "too few cells",
  "odd-density": "an odd density",
  "variable-density": "a varying density",
  "odd-marks": "a changed format",
  "overlapping-sectors": "overlapping sectors",
  "data-over-index": "data over the index",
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
    const summary = `Copy protection${names}: ${phrases(keys)}.${also([...format, ...faults])}`;
    return { kind: "protected", schemes, summary };
  }
  if (format.length > 0)
    return { kind: "changed-format", schemes, summary: `A changed format on ${tracksOf(format)}.${also(faults)}` };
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
  const kinds = [...new Set(findings.map(({ kind }) => kind))];
  return listed(kinds.map((kind) => `${NOUNS[kind]} on ${tracksOf(findings.filter((each) => each.kind === kind))}`));
}

function tracksOf(findings: readonly Finding[]): string {
  return nameTracks(findings.map(({ track }) => track));
}
