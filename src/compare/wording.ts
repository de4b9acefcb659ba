/** A comparison as a person reads it, in plain text that a terminal or a page lays out. */
import type { Position } from "../disk/disk.js";
import { gatherChanges } from "../encodings/encoding.js";
import { nameTracks } from "../formats/format.js";
import { counted, degrees, figure, nameSectors } from "../listing/words.js";
import type { DiskDiff } from "./diff-disks.js";
import type { Stretch, StretchPlace } from "./stretches.js";
import type { TrackDiff } from "./track.js";

export interface DiffRow {
  readonly label: string;
  readonly text: string;
  /** For a row about cells. */
  readonly stretch?: Stretch;
}

/** The sentences that go first: the verdict on the sectors, what could not be compared, and the verdict on the cells. */
export function diffVerdict(diff: DiskDiff): string[] {
  const { tracks, undecoded, sameSectorCount, sameSectors, sameCells } = diff;
  const where = (fits: (track: TrackDiff) => unknown): string | undefined => {
    const found = tracks.filter(fits);
    return found.length > 0 ? namePositions(found) : undefined;
  };
  const lines: string[] = [];
  const add = (place: string | undefined, sentence: (place: string) => string): void => {
    if (place) lines.push(sentence(place));
  };

  const count = tracks.reduce((sum, { sectors }) => sum + sectors.length, 0);
  const rest =
    sameSectorCount > 0 ? ` ${figure(sameSectorCount)} ${sameSectorCount === 1 ? "is" : "are"} the same.` : "";
  if (count > 0)
    lines.push(
      `${counted(count, "sector")} ${count === 1 ? "differs" : "differ"}, on ${where(({ sectors }) => sectors.length)}.${rest}`,
    );
  else if (!sameSectors)
    lines.push(
      `The disks cannot be called the same. No difference is in the ${counted(sameSectorCount, "standard sector")} that could be compared.`,
    );
  else if (sameSectorCount > 0 && where(({ formats }) => formats))
    lines.push(`The sectors hold the same bytes, all ${figure(sameSectorCount)}, but in different formats.`);
  else if (sameSectorCount > 0) lines.push(`The sectors are the same: all ${figure(sameSectorCount)}.`);
  else lines.push("Neither disk has a standard sector.");

  lines.push(...formatSentences(tracks));
  for (const side of ["a", "b"])
    add(
      where(({ onlyIn, sameSectors }) => onlyIn === side && !sameSectors),
      (place) => `Only ${side.toUpperCase()} has ${place}.`,
    );
  add(
    where(({ error }) => error),
    (place) => `Not compared, since a file is faulty there: ${place}.`,
  );
  add(
    where(({ unread, onlyIn }) => unread === "different" && !onlyIn),
    (place) => `What cannot be decoded as standard sectors differs on ${place}.`,
  );
  const alike = undecoded.filter(
    ({ track, head }) =>
      !tracks.some((each) => each.track === track && each.head === head && each.unread === "different"),
  );
  if (alike.length > 0)
    lines.push(`What cannot be decoded as standard sectors is recorded alike on ${namePositions(alike)}.`);

  if (diff.noisy.length > 0) lines.push(`Noise was taken for blank surface on ${namePositions(diff.noisy)}.`);

  if (sameCells) lines.push("The cells are the same.");
  const isGapsOnly = ({ sameSectors, stretches, formats, notes }: TrackDiff): boolean =>
    sameSectors &&
    !formats &&
    notes.length === 0 &&
    stretches.length > 0 &&
    stretches.every(({ kind }) => kind === "gap");
  add(where(isGapsOnly), (place) => `Only gaps and syncs differ on ${place}.`);
  add(
    where((each) => each.sameSectors && !each.onlyIn && !each.formats && !isGapsOnly(each)),
    (place) => `The cells differ, but not the sectors, on ${place}.`,
  );
  for (const side of ["a", "b"]) {
    add(
      where(({ onlyIn, sameSectors }) => onlyIn === side && sameSectors),
      (place) => `Only ${side.toUpperCase()} has cells on ${place}, with no data of their own.`,
    );
  }
  const notes = new Set(tracks.flatMap((each) => (each.onlyIn ? [] : each.notes)));
  for (const note of notes)
    add(
      where((each) => !each.onlyIn && each.notes.includes(note)),
      (place) => `On ${place}, ${note}.`,
    );
  return [...lines, ...diff.notes.map((note) => `${note[0].toUpperCase()}${note.slice(1)}.`)];
}

const SHOWN_CHANGES = 4;

/** Says which changes each disk has where the other's format is another. */
function formatSentences(tracks: readonly TrackDiff[]): string[] {
  const unlike = tracks.filter(({ formats }) => formats);
  if (unlike.length === 0) return [];
  const sentences = (["a", "b"] as const).flatMap((side) => {
    const changes = gatherChanges(unlike.map(({ track, formats }) => ({ track, changes: formats?.[side] ?? [] })));
    const name = side.toUpperCase();
    const shown = changes.length > SHOWN_CHANGES + 1 ? changes.slice(0, SHOWN_CHANGES) : changes;
    const rest = changes.slice(shown.length);
    const restTracks = [...new Set(rest.flatMap((change) => change.tracks))].sort((x, y) => x - y);
    return [
      ...shown.map((change) => `  On ${nameMany(change.tracks)}, ${name} has ${change.detail}.`),
      ...(rest.length > 0 ? [`  On ${nameMany(restTracks)}, ${name} has ${rest.length} more changes.`] : []),
    ];
  });
  const warning = "Sectors were compared by their bytes, but a loader for one format may not read the other.";
  return [`The formats differ on ${namePositions(unlike)}. ${warning}`, ...sentences];
}

function namePositions(positions: readonly Position[]): string {
  const [lower, upper] = [0, 1].map((side) => positions.filter(({ head }) => head === side).map(({ track }) => track));
  if (upper.length === 0) return nameMany(lower);
  if (lower.join() === upper.join()) return `${nameMany(lower)} of both heads`;
  return [lower, upper]
    .flatMap((tracks, head) => (tracks.length > 0 ? `${nameMany(tracks)} of head ${head}` : []))
    .join(", and ");
}

const MAX_NAMED_BETWEEN = 6;

function nameMany(tracks: readonly number[]): string {
  const [whole, between] = [true, false].map((wanted) => tracks.filter((track) => Number.isInteger(track) === wanted));
  if (between.length <= MAX_NAMED_BETWEEN) return nameTracks(tracks);
  const others = `${between.length} half or quarter tracks from ${between[0]} to ${between.at(-1)}`;
  return whole.length > 0 ? `${nameTracks(whole)}, and ${others}` : others;
}

export function diffTitle({ track, head }: TrackDiff, twoSided: boolean): string {
  return `track ${track}${twoSided ? ` head ${head}` : ""}`;
}

/** A track's differences: its sectors, and then its stretches, with those of these sectors first and those in gaps last. */
export function diffRows({ error, onlyIn, sectors, stretches, unread, formats, notes }: TrackDiff): DiffRow[] {
  if (error) return [{ label: "faulty", text: error }];
  if (onlyIn) {
    const numbers = sectors.flatMap(({ sector }) => sector ?? []);
    const held = [
      ...(numbers.length > 0 ? [nameSectors(numbers)] : []),
      ...(unread ? ["cells that cannot be decoded"] : []),
      ...notes,
    ];
    return [{ label: `only in ${onlyIn.toUpperCase()}`, text: held.join(", and ") || "only gap or sync" }];
  }
  const rank = (stretch: Stretch): number =>
    sectors.some(({ sector }) => sector !== null && stretch.sectors.includes(sector))
      ? 0
      : stretch.kind === "gap"
        ? 2
        : 1;
  const cellRows = stretches
    .toSorted((x, y) => rank(x) - rank(y))
    .map((stretch) => ({
      label: "cells",
      text: `${placeText("A", stretch.a)}, ${placeText("B", stretch.b)}: ${stretch.detail}`,
      stretch,
    }));
  return [
    ...sectors.map(({ sector, detail }) => ({ label: `sector ${sector}`, text: detail })),
    ...Object.entries(formats ?? {}).flatMap(([side, changes]) =>
      changes.map(({ detail }) => ({ label: "format", text: `${side.toUpperCase()} has ${detail}` })),
    ),
    ...notes.map((text) => ({ label: "note", text })),
    ...cellRows,
  ];
}

function placeText(name: string, { cellCount, fromTurn }: StretchPlace): string {
  return `${figure(cellCount)} at ${degrees(fromTurn)} in ${name}`;
}
