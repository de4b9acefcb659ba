import { latin1Bytes } from "../base/bytes.js";
import { crc32 } from "../base/crc32.js";
import type { Track } from "./track.js";

const known = new WeakMap<Track, number>();

/** A CRC-32 of a track's cells or reversals. Saved states hold these, so what goes into one never changes. */
export function hashOf(track: Track): number {
  const hash = known.get(track) ?? partsOf(track).reduce((crc, part) => crc32(part, crc), 0);
  known.set(track, hash);
  return hash;
}

function partsOf(track: Track): Uint8Array[] {
  const spelled = (...facts: unknown[]): Uint8Array => latin1Bytes(JSON.stringify(facts));
  if (track.kind === "cells") return [spelled(track.cellCount, track.timing ?? [], track.weak ?? []), track.bits];
  const lists = [...track.turns, track.weak ?? new Int32Array(0)];
  const bytes = lists.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
  return [spelled(lists.map(({ length }) => length)), ...bytes];
}
