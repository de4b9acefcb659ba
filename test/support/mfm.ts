import { Disk } from "../../src/disk/disk.js";
import { fluxOf } from "../../src/disk/flux.js";
import { TURN } from "../../src/disk/track.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { noiseFraction } from "../../src/time/noise.js";
import { randomBytes } from "./random.js";

/** Sectors 1 to `count` of 512 random bytes. */
export const sectorPlans = (cylinder = 0, head = 0, count = 9) =>
  Array.from({ length: count }, (_, i) => ({
    cylinder,
    head,
    sector: i + 1,
    sizeCode: 2,
    data: randomBytes(100 * cylinder + 50 * head + i, 512),
  }));

export const pcTrack = (cylinder = 0, head = 0, cellCount = 100_000) =>
  ibmTrack(sectorPlans(cylinder, head), cellCount);

/** An MFM disk with these tracks under head 0. */
export function diskOf(...tracks) {
  const disk = new Disk({ medium: "mfm" });
  for (const [cylinder, track] of tracks.entries()) if (track) disk.load(cylinder, 0, track);
  return disk;
}

/** The track as a worn drive hears it. Jitter is a standard deviation; it and the peak shift are in cells. */
export function worn(track, { jitter = 0, peakShift = 0, seed = 1 }) {
  const cell = TURN / track.cellCount;
  const [angles] = fluxOf(track).turns;
  const moved = angles.map((angle, i) => {
    const gauss = [0, 1, 2].reduce((sum, n) => sum + 2 * noiseFraction(seed, 3 * i + n) - 1, 0);
    // A reversal is pushed away from its nearer neighbour.
    const lean = Math.round(((angles[i + 1] ?? angle) + (angles[i - 1] ?? angle) - 2 * angle) / cell);
    return Math.min(Math.max(angle + cell * (jitter * gauss + peakShift * Math.sign(lean)), 0), TURN - 1);
  });
  return { kind: "flux", turns: [moved.sort()] };
}

/** The track turned, so that its cell `first` is at the index. */
export function turned(track, first) {
  const bits = new Uint8Array(track.bits.length);
  for (let i = 0; i < track.cellCount; i++) {
    const from = (first + i) % track.cellCount;
    bits[i >> 3] |= ((track.bits[from >> 3] >> (7 - (from & 7))) & 1) << (7 - (i & 7));
  }
  return { kind: "cells", cellCount: track.cellCount, bits };
}
