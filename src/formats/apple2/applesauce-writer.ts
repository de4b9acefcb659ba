/** Writes WOZ 2 and MOOF. What the disk's own file held, and nobody has changed, is copied from that file. */

import { concatBytes, latin1Bytes } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { BitslipError } from "../../base/error.js";
import { CellWriter, cellsAt } from "../../disk/cells.js";
import type { Disk, Position } from "../../disk/disk.js";
import { fluxOf } from "../../disk/flux.js";
import { type CellTrack, ringNsOf, type Track, TURN } from "../../disk/track.js";
import { ADDRESS_MARK } from "../../encodings/mac/fields.js";
import { encodingOf } from "../../encodings/registry.js";
import { Losses, type Written } from "../format.js";
import { oneTurn, turnWarnings } from "../one-turn.js";
import {
  type ApplesauceFile,
  BLOCK_BYTES,
  CREATOR_BYTES,
  type Entry,
  FLUX_CARRY,
  FLUX_TICK_NS,
  GUARD,
  HEADER_BYTES,
  Info,
  MAP_SIZE,
  NO_ENTRY,
  type TrackMap,
} from "./applesauce.js";

export interface Plan {
  readonly magic: "WOZ2" | "MOOF";
  /** The file that the disk was opened from, if that was a WOZ or a MOOF, and how it maps positions. */
  readonly source?: { readonly file: ApplesauceFile; positionOf(mapIndex: number): Position };
  positionOf(mapIndex: number): Position;
  rpmAt(track: number): number;
  /** INFO, but for the fields that the writer fills in. */
  readonly info: Uint8Array;
  /** Where INFO has the largest track, the FLUX block and the largest flux track. */
  readonly sizesOffset: number;
  /** The least INFO version of a file with flux tracks. */
  readonly fluxVersion: number;
  /** Whether a capture is stored as flux, which many emulators skip. */
  readonly capturesAsFlux: boolean;
}

type StoredTracks = ReturnType<ApplesauceFile["storedTracks"]>;

const FIRST_TRACK_BLOCK = 3;
const REBUILT_CHUNKS = ["INFO", "TMAP", "TRKS", "FLUX", "WRIT", "META"];
/** Room for six sync nibbles. */
const SEAM_CELLS = 60;
const WRIT_HEADER_BYTES = 8;
const WRIT_COMMAND_BYTES = 12;

export function writeApplesauce(disk: Disk, plan: Plan): Written {
  const losses = new Losses();
  const slight = new Losses();
  const { entries, bitMap, fluxMap } = mapTracks(disk, plan, losses, slight);
  const table = new DataView(new ArrayBuffer(MAP_SIZE * 8));
  const blocks: Uint8Array[] = [];
  let block = FIRST_TRACK_BLOCK;
  for (const [i, entry] of entries.entries()) {
    if (entry.count === 0) continue;
    table.setUint16(i * 8, block, true);
    table.setUint16(i * 8 + 2, blocksOf(entry), true);
    table.setUint32(i * 8 + 4, entry.count, true);
    blocks.push(entry.data, new Uint8Array(blocksOf(entry) * BLOCK_BYTES - entry.data.length));
    block += blocksOf(entry);
  }
  if (block > 0xffff) throw new BitslipError("too-large", `${plan.magic} cannot hold over 32 MiB of tracks`);

  const hasFlux = fluxMap.some(Boolean);
  const info = plan.info.slice();
  const sizes = new DataView(info.buffer, plan.sizesOffset);
  sizes.setUint16(0, Math.max(...bitMap.map(blocksOf)), true);
  sizes.setUint16(2, hasFlux ? block : 0, true);
  sizes.setUint16(4, Math.max(...fluxMap.map(blocksOf)), true);
  if (hasFlux) info[Info.version] = Math.max(info[Info.version], plan.fluxVersion);
  info[Info.writeProtected] = Number(disk.writeProtected);
  const meta = placeMetadata(disk, plan, info, losses);

  const indexes = (map: TrackMap): Uint8Array => Uint8Array.from(map, (e) => (e ? entries.indexOf(e) : NO_ENTRY));
  const others = plan.source?.file.chunks.filter(({ id }) => !REBUILT_CHUNKS.includes(id)) ?? [];
  const body = concatBytes([
    chunk("INFO", info),
    chunk("TMAP", indexes(bitMap)),
    chunk("TRKS", concatBytes([new Uint8Array(table.buffer), ...blocks])),
    ...(hasFlux ? [chunk("FLUX", indexes(fluxMap))] : []),
    ...[chunk("WRIT", writeHints(disk, plan, bitMap)), chunk("META", meta)].filter(({ length }) => length > 8),
    ...others.map(({ id, data }) => chunk(id, data)),
  ]);
  const bytes = concatBytes([latin1Bytes(plan.magic + GUARD), new Uint8Array(4), body]);
  new DataView(bytes.buffer).setUint32(HEADER_BYTES - 4, crc32(body), true);
  return { bytes, losses: losses.list(), warnings: [...turnWarnings(disk), ...slight.list()] };
}

function chunk(id: string, data: Uint8Array): Uint8Array {
  const bytes = concatBytes([latin1Bytes(id), new Uint8Array(4), data]);
  new DataView(bytes.buffer).setUint32(4, data.length, true);
  return bytes;
}

function blocksOf(entry: Entry | undefined): number {
  return Math.ceil((entry?.data.length ?? 0) / BLOCK_BYTES);
}

function mapTracks(disk: Disk, plan: Plan, losses: Losses, slight: Losses): StoredTracks {
  const keyOf = ({ track, head }: Position): number => track * 8 + head;
  const mapIndexes = (positionOf: Plan["positionOf"]): Map<number, number> =>
    new Map(Array.from({ length: MAP_SIZE }, (_, i) => [keyOf(positionOf(i)), i]));
  const newIndexes = mapIndexes(plan.positionOf);
  const oldIndexes = plan.source && mapIndexes(plan.source.positionOf);
  const old = plan.source?.file.storedTracks();
  const bitMap: TrackMap = Array(MAP_SIZE).fill(undefined);
  const fluxMap: TrackMap = Array(MAP_SIZE).fill(undefined);
  const fresh = new Map<Track, [TrackMap, Entry]>();
  // Writing one sector of a flux track must not round the rest of it to cells.
  const wereFlux = new Set(
    disk
      .positions()
      .filter((at) => disk.isWritten(at.track, at.head) && old?.fluxMap[oldIndexes?.get(keyOf(at)) ?? -1])
      .map(({ track, head }) => disk.track(track, head)),
  );

  const encoding = encodingOf(disk);
  const store = (content: Track, track: number): [TrackMap, Entry] => {
    const { turn, cells } = oneTurn(content, encoding, "silent");
    const isCapture = content.kind === "flux" && (!content.grid || content.turns.length > 1);
    if (wereFlux.has(content) || (isCapture ? plan.capturesAsFlux : cells.timing))
      return [fluxMap, fluxEntry(content, turn, plan.rpmAt(track))];
    if (cells.timing) slight.add("the changes of cell time, which only flux tracks (--flux) keep,", Math.round(track));
    const { bits, cellCount } = content.kind === "flux" ? withSeamClear(cells) : cells;
    return [bitMap, { data: bits, count: cellCount }];
  };

  for (const position of disk.positions()) {
    const { track, head } = position;
    const index = newIndexes.get(keyOf(position));
    const oldIndex = oldIndexes?.get(keyOf(position)) ?? -1;
    if (old && index !== undefined && oldIndex >= 0 && !disk.isWritten(track, head)) {
      bitMap[index] = old.bitMap[oldIndex];
      fluxMap[index] = old.fluxMap[oldIndex];
      continue;
    }
    const content = disk.track(track, head);
    if (!content) continue;
    if (index === undefined) {
      losses.add("everything", track);
      continue;
    }
    if (content.weak?.length) losses.add("the weak bits", track);
    const [map, entry] = fresh.get(content) ?? store(content, track);
    fresh.set(content, [map, entry]);
    map[index] = entry;
  }

  const isMapped = (entry: Entry): boolean => bitMap.includes(entry) || fluxMap.includes(entry);
  const wasMapped = (entry: Entry): boolean => Boolean(old?.bitMap.includes(entry) || old?.fluxMap.includes(entry));
  let entries = [
    ...(old?.entries.filter((entry) => isMapped(entry) || !wasMapped(entry)) ?? []),
    ...Array.from(fresh.values(), ([, entry]) => entry),
  ];
  if (entries.length > MAP_SIZE) {
    losses.add("the stored tracks that no head position reads");
    for (const [i, entry] of fluxMap.entries()) if (entry) bitMap[i] = undefined;
    entries = entries.filter(isMapped);
  }
  return { entries, bitMap, fluxMap };
}

/**
 * A drive writes with no regard for the index, and readers that frame from cell 0, such as floptool, miss an
 * address mark that lies on it. Turning the track by a few cells moves the mark clear.
 */
function withSeamClear(track: CellTrack): CellTrack {
  for (let cell = 1 - SEAM_CELLS; cell < SEAM_CELLS; cell++) {
    if (cellsAt(track, cell, 24) !== ADDRESS_MARK) continue;
    const first = cell < 0 ? cell + SEAM_CELLS : cell - SEAM_CELLS;
    return new CellWriter().copy(track, first, track.cellCount).finish();
  }
  return track;
}

function fluxEntry(track: Track, turn: number, rpm: number): Entry {
  const angles = fluxOf(track).turns[turn];
  const turnTicks = Math.round((ringNsOf(track) ?? 60e9 / rpm) / FLUX_TICK_NS);
  const ticks = angles.map((angle) => Math.round((angle * turnTicks) / TURN));
  const bytes: number[] = [];
  // What follows the last reversal can be stored only as carries, so the first interval takes in the rest.
  const tailTicks = turnTicks - (ticks.at(-1) ?? 0);
  let lastTick = -(tailTicks % FLUX_CARRY);
  for (const tick of ticks) {
    let left = tick - lastTick;
    for (; left >= FLUX_CARRY; left -= FLUX_CARRY) bytes.push(FLUX_CARRY);
    bytes.push(left);
    lastTick = tick;
  }
  const data = new Uint8Array(bytes.length + Math.floor(tailTicks / FLUX_CARRY)).fill(FLUX_CARRY);
  data.set(bytes);
  return { data, count: data.length };
}

/** WRIT: how to put tracks back on a real disk. It keeps the hints of unchanged tracks, WOZ 1's splices too. */
function writeHints(disk: Disk, plan: Plan, bitMap: TrackMap): Uint8Array {
  const hints: Uint8Array[] = [];
  const old = plan.source?.file.chunk("WRIT")?.data ?? new Uint8Array(0);
  for (let at = 0; at + WRIT_HEADER_BYTES <= old.length && hints.length < MAP_SIZE; ) {
    const end = at + WRIT_HEADER_BYTES + old[at + 1] * WRIT_COMMAND_BYTES;
    const { track, head } = plan.positionOf(old[at]);
    if (!disk.isWritten(track, head)) hints.push(old.subarray(at, end));
    at = end;
  }
  for (const entry of new Set(bitMap)) {
    if (!entry?.splice) continue;
    const middle = Math.floor((bitMap.indexOf(entry) + bitMap.lastIndexOf(entry)) / 2);
    const hint = new Uint8Array(WRIT_HEADER_BYTES + WRIT_COMMAND_BYTES);
    const view = new DataView(hint.buffer);
    hint.set([middle, 1]);
    view.setUint32(4, crc32(entry.data), true);
    view.setUint32(8, entry.splice.cell, true);
    view.setUint32(12, entry.count, true);
    hint.set([entry.splice.nibble, entry.splice.nibbleCells], 16);
    hints.push(hint);
  }
  return concatBytes(hints);
}

/** Puts the creator into `info`, and returns META's data. */
function placeMetadata(disk: Disk, plan: Plan, info: Uint8Array, losses: Losses): Uint8Array {
  const field = info.subarray(Info.creator, Info.creator + CREATOR_BYTES);
  const file = plan.source?.file;
  if (file && JSON.stringify([...file.metadata()]) === JSON.stringify([...disk.metadata])) {
    field.set(file.info.data.subarray(Info.creator, Info.creator + CREATOR_BYTES));
    return file.chunk("META")?.data ?? new Uint8Array(0);
  }
  const encoder = new TextEncoder();
  const rows = new Map(disk.metadata);
  const creator = rows.get("creator") ?? "bitslip";
  if (encoder.encodeInto(creator, field.fill(0x20)).read === creator.length) rows.delete("creator");
  const oneLine = (text: string): string => text.replace(/[\t\r\n]+/g, " ");
  if ([...rows].flat().some((text) => text !== oneLine(text))) losses.add("the tabs and line breaks in the metadata");
  return encoder.encode(Array.from(rows, (row) => `${row.map(oneLine).join("\t")}\n`).join(""));
}
