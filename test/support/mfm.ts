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

export const sameCells = (a, b) => a.cellCount === b.cellCount && Buffer.compare(a.bits, b.bits) === 0;

/** A track's reversals over several turns, in ticks from the first index. */
export function reversalTicks(track, turns: number, turnTicks: number) {
  const flux = fluxOf(track).turns;
  return Array.from({ length: turns }, (_, turn) =>
    Array.from(flux[turn % flux.length], (angle) => Math.round((turn + angle / TURN) * turnTicks)),
  ).flat();
}

const le32 = (...values: number[]) => values.flatMap((value) => [0, 8, 16, 24].map((by) => (value >>> by) & 0xff));

/** A KryoFlux stream, with every kind of code. */
export function kryofluxStream(ticks: number[], indexTicks: number[], text = "name=Test, version=1, sck=24000000") {
  const out: number[] = [];
  const block = (type: number, body: number[]) => out.push(0x0d, type, body.length, 0, ...body);
  block(4, [...Buffer.from(text), 0]);
  let position = 0;
  let index = 0;
  for (const [i, tick] of [...ticks, Infinity].entries()) {
    const last = ticks[i - 1] ?? 0;
    for (; indexTicks[index] < tick; index++) block(2, le32(position, indexTicks[index] - last, 0));
    if (tick === Infinity) break;
    const rest = (tick - last) & 0xffff;
    const codes = [
      ...[[], [0x08], [0x09, 0x0d], [0x0a, 0x0d, 0x0d]][i % 1000 < 4 ? i % 1000 : 0],
      ...Array((tick - last) >> 16).fill(0x0b),
      ...(rest > 0x7ff
        ? [0x0c, rest >> 8, rest & 0xff]
        : rest > 0x0d && rest < 0x100
          ? [rest]
          : [rest >> 8, rest & 0xff]),
    ];
    out.push(...codes);
    position += codes.length;
    if (i % 5000 === 0) block(1, le32(position, 0));
  }
  block(3, le32(position, 0));
  return Uint8Array.from([...out, 0x0d, 0x0d, 0x0d, 0x0d]);
}

/** An SCP file with no footer and no checksum. `entries` maps a table entry to its turns' intervals. */
export function scpFile(entries: Record<number, number[][]>, { diskType = 0x80, heads = 0 } = {}) {
  const table = Array(168).fill(0);
  let body: number[] = [];
  for (const [entry, turns] of Object.entries(entries)) {
    table[entry] = 16 + 4 * 168 + body.length;
    body.push(...Buffer.from("TRK"), Number(entry));
    let offset = 4 + 12 * turns.length;
    for (const turn of turns) {
      const ticks = turn.reduce((sum, each) => sum + (each || 0x10000), 0);
      body.push(...le32(ticks, turn.length, offset));
      offset += 2 * turn.length;
    }
    body = body.concat(turns.flat().flatMap((each) => [each >> 8, each & 0xff]));
  }
  const turns = Object.values(entries)[0].length;
  return Uint8Array.from([0x53, 0x43, 0x50, 0, diskType, turns, 0, 0, 1, 0, heads, 0, ...le32(0, ...table), ...body]);
}

/** One turn's intervals for `scpFile`, as a drive at `rpm` captures them. */
export function scpTurn(track, rpm = 300) {
  const turnTicks = Math.round(2.4e9 / rpm);
  const ticks = reversalTicks(track, 1, turnTicks);
  return ticks.map((tick, i) => tick - (i > 0 ? ticks[i - 1] : ticks[ticks.length - 1] - turnTicks));
}

/** An HFE file of one cylinder. Each side is given top bit first. */
export function hfeFile(magic: string, ...sides: ArrayLike<number>[]) {
  const length = sides[0].length;
  const file = new Uint8Array(1024 + 512 * Math.ceil(length / 256));
  file.set([...Buffer.from(magic), 0, 1, sides.length, 0, 250, 0, 0, 0, 7, 1, 1, 0, 0xff]);
  file.set([2, 0, 2 * length, length >> 7], 512);
  for (const [head, side] of sides.entries()) {
    for (let i = 0; i < length; i++) {
      const reversed = [...side[i].toString(2).padStart(8, "0")].reverse().join("");
      file[1024 + 512 * (i >> 8) + 256 * head + (i & 255)] = Number.parseInt(reversed, 2);
    }
  }
  return file;
}
