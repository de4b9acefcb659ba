/** Gives the standard numbers to tracks and sectors whose address fields bear others. */
import { crc32 } from "../../../base/crc32.js";
import { groupBy } from "../../../base/group-by.js";
import { mayBeMisstep } from "../../numbering.js";
import type { AddressField } from "../fields.js";
import { MIN_ALIKE, sectorsAmong } from "./headers.js";
import { type ChangedTrack, goodData } from "./track.js";

/** One track in a strange numbering may be a key or a fault. */
const MIN_RENUMBERED_TRACKS = 2;

function numberOf({ fields: [first] }: ChangedTrack): number {
  return (first as AddressField).track;
}

/** The headers are objects of our own making, which their data fields share. */
function readdress({ fields }: ChangedTrack, edit: (address: AddressField) => Partial<AddressField>): void {
  for (const field of fields) if (field.kind === "header") Object.assign(field, edit(field));
}

/** A track that bears another's number is not renumbered if it may be that other, seen from the wrong place. */
export function renumberTracks(tracks: readonly ChangedTrack[]): void {
  const sumsOf = (track: ChangedTrack): Map<number, number> =>
    new Map(goodData(track).map(({ address, data }) => [address.sector, crc32(data)]));
  const isCopy = (track: ChangedTrack): boolean => {
    const sums = sumsOf(track);
    // Among empty tracks, or many that bear one number, only the track that owns the number can be the original.
    const bearers = tracks.filter((other) => numberOf(other) === numberOf(track));
    const isCommon = new Set(sums.values()).size <= 1 || bearers.length >= MIN_ALIKE;
    return bearers.some((other) => {
      if (other === track || !Number.isInteger(other.track)) return false;
      if (isCommon && other.track !== numberOf(other)) return false;
      const others = sumsOf(other);
      return [...sums].every(([sector, sum]) => others.get(sector) === sum);
    });
  };
  const distinct = tracks.filter(
    (each) => Number.isInteger(each.track) && numberOf(each) !== each.track && !isCopy(each),
  );
  if (distinct.length < MIN_RENUMBERED_TRACKS || mayBeMisstep(distinct.map((each) => numberOf(each) - each.track)))
    return;
  for (const each of distinct) {
    // The pieces of a spiral are not tracks.
    if (4 * sectorsAmong(each.fields.filter((field) => field.kind === "header")) < 3 * each.scheme.sectorOrder.length)
      continue;
    each.changes.push({ kind: "numbering", detail: `address fields of track ${numberOf(each)}` });
    readdress(each, () => ({ track: each.track }));
  }
}

/** Numbers that go up in even steps, but are not 0, 1, 2 and so on, are taken in their order. */
export function renumberSectors(tracks: readonly ChangedTrack[]): void {
  const numbersOf = ({ fields }: ChangedTrack): number[] =>
    [...new Set(fields.flatMap((field) => (field.kind === "header" && field.good ? field.sector : [])))].sort(
      (a, b) => a - b,
    );
  const isSeries = (track: ChangedTrack): boolean => {
    const numbers = numbersOf(track);
    const count = track.scheme.sectorOrder.length;
    const step = numbers[1] - numbers[0];
    return (
      numbers.length === count && numbers[count - 1] >= count && numbers.every((n, i) => n === numbers[0] + i * step)
    );
  };
  for (const own of groupBy(tracks.filter(isSeries), (each) => numbersOf(each).join()).values()) {
    if (own.length < MIN_RENUMBERED_TRACKS) continue;
    const series = numbersOf(own[0]);
    const detail = `sectors numbered ${series[0]}, ${series[1]} and so on to ${series.at(-1)}`;
    // A track that has lost a sector still has the same numbering, if it shows a number beyond the usual.
    const fits = (numbers: number[]): boolean =>
      numbers.every((n) => series.includes(n)) && numbers.some((n) => n >= series.length);
    for (const each of tracks.filter((track) => fits(numbersOf(track)))) {
      each.changes.push({ kind: "numbering", detail });
      readdress(each, ({ sector }) =>
        series.includes(sector) ? { sector: series.indexOf(sector) } : { sector: 0xff },
      );
    }
  }
}
