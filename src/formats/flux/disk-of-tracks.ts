/** The disk that a flux file's tracks make up. Such files do not say reliably what disk they hold, so its headers must. */
import { BitslipError } from "../../base/error.js";
import { Disk, MAX_TRACK, type Medium } from "../../disk/disk.js";
import { fluxOf } from "../../disk/flux.js";
import { asCells } from "../../disk/recover.js";
import { type FluxTrack, type Track, TURN } from "../../disk/track.js";
import { STANDARD_TRACKS } from "../../encodings/commodore/layout.js";
import type { ReadOptions } from "../format.js";
import { ALL_MEDIA, type CylinderHead, firstTrackOf, type Numbering, stepsFinely } from "./cylinders.js";
import { hasNoAdjacentOnes, type Recognized, recognizeTrack, soundCells } from "./recognize.js";

export interface FileTrack extends CylinderHead {
  /** May throw a BitslipError, which makes this track faulty. */
  decode(): Track | undefined;
}

export interface Clues extends ReadOptions {
  /** The medium that the file names, which counts if no header tells. */
  readonly stated?: Medium;
}

export const HAS_SIDE_B = "this is side A of a flippy disk, and the file has its side B too (--side b)";

/** However a disk is protected, its boot track is ordinary: 0, or 18 on a 1541, at either step. */
const LIKELY_CYLINDERS = [0, 17, 34, 4, 8];
const ENOUGH_SAMPLES = 4;
const MAX_SAMPLES = 16;
/** No 48 tpi drive has more. */
const MAX_WIDE_CYLINDERS = 44;

type Sample = Recognized & CylinderHead;

/** A way to take the file's tracks, and the headers that it brings to light. */
interface View {
  readonly tracks: readonly FileTrack[];
  readonly samples: readonly Sample[];
}

/** Only a few tracks are decoded now. */
export function diskOfTracks(fileTracks: readonly FileTrack[], { side, stated }: Clues): [Disk, Numbering] {
  const whole = atOwnRate(
    mapped(fileTracks, (track) => track),
    stated,
  );
  const front = mediumOf(whole, stated);
  const back = stepsFinely(front) || whole.samples.length === 0 ? backOf(whole.tracks) : undefined;
  if (side === "b" && !back)
    throw new BitslipError("bad-argument", "there is no side B: head 1 has no sectors of a Commodore or Apple II disk");
  const view = back && side === "b" ? back : whole;
  const medium = mediumOf(back && view.samples.length === 0 ? back : view, stated);
  const { tracks } = view;

  const own = view.samples.filter((each) => each.medium === medium && !(each.head && stepsFinely(medium)));
  const disk = new Disk({ medium, ...(medium === "mfm" && densityOf(own[own.length >> 1]?.cellCount ?? 0)) });
  const numbering = numberingOf(medium, own, Math.max(0, ...tracks.map(({ cylinder }) => cylinder)));
  const hasTwoHeads = !stepsFinely(medium) || (view === whole && back?.isOf1571 === true);
  const placed = tracks
    .map(({ cylinder, head, decode }) => ({ track: numbering.zeroTrack + cylinder / numbering.steps, head, decode }))
    .filter(({ track, head }) => track >= firstTrackOf(medium) && track < MAX_TRACK && (head === 0 || hasTwoHeads));
  if (back && view === whole && !hasTwoHeads) disk.warnings.push(HAS_SIDE_B);
  else if (placed.length < tracks.length)
    disk.warnings.push(`${tracks.length - placed.length} tracks that this disk's drive cannot reach are left out`);
  if (medium === "apple-5.25") loadQuarters(disk, new Map(placed.map(({ track, decode }) => [track, decode])));
  for (const { track, head, decode } of placed) disk.load(track, head, decode);
  return [disk, numbering];
}

function mediumOf({ tracks, samples }: View, stated: Medium = "mfm"): Medium {
  // SCP's code for a Commodore disk is 0, which is also what careless writers leave.
  if (samples.length === 0) return stated === "mfm" || lacksAdjacentOnes(tracks) ? "mfm" : stated;
  const headersOf = (medium: Medium): number =>
    samples.reduce((sum, each) => sum + (each.medium === medium ? each.headerCount : 0), 0);
  return ALL_MEDIA.reduce((best, each) => (headersOf(each) > headersOf(best) ? each : best), stated);
}

/** Greaseweazle writes GCR into HFE at twice its cell rate, so such cells are measured afresh, as flux is. */
function atOwnRate(tracks: readonly FileTrack[], stated: Medium = "mfm"): View {
  const plain = viewOf(tracks);
  if (plain.samples.length > 0) return plain;
  const measured = viewOf(mapped(tracks, (track) => (track.kind === "cells" ? asCells(ungridded(track)) : track)));
  return measured.samples.length > 0 || (stated !== "mfm" && lacksAdjacentOnes(tracks)) ? measured : plain;
}

function ungridded(track: Track): FluxTrack {
  const { turns, weak } = fluxOf(track);
  return { kind: "flux", turns, ...(weak && { weak }) };
}

/**
 * Head 1's tracks as a disk of their own, if they are one for a drive with one head. The back of a flippy disk was
 * written upside down, so it passes head 1 backwards, unless the tool has turned it round.
 */
function backOf(tracks: readonly FileTrack[]): (View & { readonly isOf1571: boolean }) | undefined {
  const upper = tracks.filter(({ head }) => head === 1).map((track) => ({ ...track, head: 0 }));
  const isFlippy = ({ samples }: View): boolean => samples.some(({ medium }) => stepsFinely(medium));
  const forwards = viewOf(upper);
  if (isFlippy(forwards)) {
    // A 1571 numbers the tracks of its second side on from those of the first, and may have MFM beside them.
    const isOf1571 = forwards.samples.every(
      ({ medium, track }) => medium === "mfm" || (medium === "commodore" && track > STANDARD_TRACKS),
    );
    return { ...forwards, isOf1571 };
  }
  const backwards = viewOf(mapped(upper, reversed));
  return isFlippy(backwards) ? { ...backwards, isOf1571: false } : undefined;
}

function reversed(track: Track): FluxTrack {
  const { turns, weak } = fluxOf(track);
  const mirrored = (angles: Int32Array): Int32Array => angles.map((angle) => TURN - 1 - angle).reverse();
  return { kind: "flux", turns: turns.map(mirrored), ...(weak && { weak: mirrored(weak) }) };
}

/** A Disk II hears a track from a quarter track away. Between two, the whole track is the likelier to hold data. */
function loadQuarters(disk: Disk, decoders: ReadonlyMap<number, FileTrack["decode"]>): void {
  for (const quarter of [...decoders.keys()].flatMap((track) => [track - 0.25, track + 0.25])) {
    const whole = Math.round(quarter);
    const decode = (): Track | undefined => decoders.get(whole)?.() ?? decoders.get(2 * quarter - whole)?.();
    if (quarter > 0 && quarter % 0.5 !== 0) disk.load(quarter, 0, decode);
  }
}

/** Each track is decoded and changed once. */
function mapped(tracks: readonly FileTrack[], change: (track: Track) => Track): FileTrack[] {
  return tracks.map((each) => {
    let changed: Track | undefined;
    const decode = (): Track | undefined => {
      const track = changed ? undefined : each.decode();
      changed ??= track && change(track);
      return changed;
    };
    return { ...each, decode };
  });
}

/** The likeliest to have ordinary headers first. */
function spreadOf(tracks: readonly FileTrack[]): FileTrack[] {
  const likely = LIKELY_CYLINDERS.flatMap((wanted) => tracks.find(({ cylinder }) => cylinder === wanted) ?? []);
  const stride = Math.floor(tracks.length / MAX_SAMPLES) | 1;
  return [...new Set([...likely, ...tracks.filter((_, i) => i % stride === 0)])];
}

function viewOf(tracks: readonly FileTrack[]): View {
  const samples: Sample[] = [];
  for (const { cylinder, head, decode } of spreadOf(tracks)) {
    const found = recognizeTrack(decode);
    if (found) samples.push({ ...found, cylinder, head });
    if (samples.length === ENOUGH_SAMPLES) break;
  }
  return { tracks, samples };
}

function lacksAdjacentOnes(tracks: readonly FileTrack[]): boolean {
  const sound = spreadOf(tracks).flatMap(({ decode }) => soundCells(decode) ?? []);
  return 2 * sound.filter(hasNoAdjacentOnes).length > sound.length;
}

/** 166,667 cells are 500 kbit/s at 360 rpm, as on 1.2 MB and 8-inch disks; half that is 8-inch FM. */
function densityOf(cellCount: number): { highDensity: boolean; rpm: 300 | 360 } {
  const at360 = [166_667, 83_333].some((usual) => Math.abs(cellCount / usual - 1) < 0.08);
  return { highDensity: cellCount > 140_000, rpm: at360 ? 360 : 300 };
}

function numberingOf(medium: Medium, samples: readonly Sample[], lastCylinder: number): Numbering {
  const zeroTrack = firstTrackOf(medium);
  if (!stepsFinely(medium)) return { steps: 1, zeroTrack };
  const bySize = lastCylinder > 2 * MAX_WIDE_CYLINDERS ? 4 : lastCylinder > MAX_WIDE_CYLINDERS ? 2 : 1;
  const plain = [bySize, 1, 2, 4].map((steps) => ({ steps, zeroTrack }));
  // A drive that was changed to read the backs of disks has its cylinder 0 elsewhere.
  const shifted = samples.flatMap(({ cylinder, track }) =>
    plain.map(({ steps }) => ({ steps, zeroTrack: track - cylinder / steps })),
  );
  const agreeing = (numbering: Numbering): number =>
    samples.filter(({ cylinder, track }) => Math.abs(numbering.zeroTrack + cylinder / numbering.steps - track) <= 0.5)
      .length;
  const best = (choices: Numbering[]): Numbering => choices.reduce((a, b) => (agreeing(b) > agreeing(a) ? b : a));
  return agreeing(best(plain)) === 0 && samples.length > 2 ? best(shifted) : best(plain);
}
