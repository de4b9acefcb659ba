/**
 * SCP, KryoFlux and HFE files number tracks by the steps of a PC's drive, and do not say reliably what disk they
 * hold. This maps those cylinders to a disk's own positions, and back.
 */
import { BitslipError } from "../../base/error.js";
import { Disk, MAX_TRACK, type Medium, type Position } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { Track } from "../../disk/track.js";
import type { Losses } from "../format.js";
import { type Recognized, recognize } from "./recognize.js";

export interface CylinderHead {
  readonly cylinder: number;
  readonly head: number;
}

export interface FileTrack extends CylinderHead {
  /** May throw a BitslipError, which makes this track faulty. */
  decode(): Track | undefined;
}

/** A cylinder's track is `zeroTrack + cylinder / steps`. */
export interface Numbering {
  readonly steps: number;
  readonly zeroTrack: number;
}

export const ALL_MEDIA: readonly Medium[] = ["mfm", "commodore", "apple-5.25", "apple-3.5"];

/** However a disk is protected, its boot track is ordinary: 0, or 18 on a 1541, at either step. */
const LIKELY_CYLINDERS = [0, 17, 34, 4, 8];
const ENOUGH_SAMPLES = 4;
const MAX_SAMPLES = 16;
/** No 48 tpi drive has more. */
const MAX_WIDE_CYLINDERS = 44;

/** The drives of these media step finer than their tracks, and have one head. */
const stepsFinely = (medium: Medium): boolean => medium === "commodore" || medium === "apple-5.25";
const firstTrackOf = (medium: Medium): number => (medium === "commodore" ? 1 : 0);

interface Sample extends Recognized, CylinderHead {
  readonly cellCount: number;
}

/** The disk of a file's tracks. Only a few are decoded now. `unrecognized` is its medium if no header tells. */
export function diskOfTracks(fileTracks: readonly FileTrack[], unrecognized: Medium = "mfm"): [Disk, Numbering] {
  const tracks = fileTracks.map((each) => ({ ...each, decode: once(each.decode) }));
  const samples = sample(tracks);
  const headersOf = (medium: Medium): number =>
    samples.reduce((sum, each) => sum + (each.medium === medium ? each.headerCount : 0), 0);
  const medium = ALL_MEDIA.reduce((best, each) => (headersOf(each) > headersOf(best) ? each : best), unrecognized);
  const own = samples.filter((each) => each.medium === medium);
  const disk = new Disk({ medium, ...(medium === "mfm" && densityOf(own[own.length >> 1]?.cellCount ?? 0)) });
  const numbering = numberingOf(medium, own, Math.max(0, ...tracks.map(({ cylinder }) => cylinder)));

  const placed = tracks
    .map(({ cylinder, head, decode }) => ({ track: numbering.zeroTrack + cylinder / numbering.steps, head, decode }))
    .filter(({ track, head }) => track >= firstTrackOf(medium) && track < MAX_TRACK && !(head && stepsFinely(medium)));
  if (placed.length < tracks.length)
    disk.warnings.push(`${tracks.length - placed.length} tracks that this disk's drive cannot reach are left out`);
  if (medium === "apple-5.25") loadQuarters(disk, new Map(placed.map(({ track, decode }) => [track, decode])));
  for (const { track, head, decode } of placed) disk.load(track, head, decode);
  return [disk, numbering];
}

/** A Disk II hears a track from a quarter track away. Between two, the whole track is the likelier to hold data. */
function loadQuarters(disk: Disk, decoders: ReadonlyMap<number, FileTrack["decode"]>): void {
  for (const quarter of [...decoders.keys()].flatMap((track) => [track - 0.25, track + 0.25])) {
    const whole = Math.round(quarter);
    const decode = (): Track | undefined => decoders.get(whole)?.() ?? decoders.get(2 * quarter - whole)?.();
    if (quarter > 0 && quarter % 0.5 !== 0) disk.load(quarter, 0, decode);
  }
}

function once(decode: () => Track | undefined): () => Track | undefined {
  let track: Track | undefined;
  return () => (track ??= decode());
}

function sample(tracks: readonly FileTrack[]): Sample[] {
  const likely = LIKELY_CYLINDERS.flatMap((wanted) => tracks.find(({ cylinder }) => cylinder === wanted) ?? []);
  const stride = Math.floor(tracks.length / MAX_SAMPLES) | 1;
  const samples: Sample[] = [];
  for (const { cylinder, head, decode } of new Set([...likely, ...tracks.filter((_, i) => i % stride === 0)])) {
    try {
      const track = decode();
      const found = track && recognize(asCells(track));
      if (found) samples.push({ ...found, cylinder, head, cellCount: asCells(track).cellCount });
    } catch (error) {
      // The fault is reported when the track is touched.
      if (!(error instanceof BitslipError)) throw error;
    }
    if (samples.length === ENOUGH_SAMPLES) break;
  }
  return samples;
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

export interface PlacedTrack extends CylinderHead {
  readonly position: Position;
  readonly content: Track;
}

/** Whole tracks if they are all that the disk has, and else half tracks, as a 96 tpi drive steps. */
export function numberingFor(disk: Disk): Numbering {
  const whole = { steps: 1, zeroTrack: firstTrackOf(disk.medium) };
  const hasHalves = disk.positions().some(({ track, head }) => track % 1 === 0.5 && disk.track(track, head));
  return stepsFinely(disk.medium) && hasHalves ? { ...whole, steps: 2 } : whole;
}

/** The disk's tracks by cylinder. Those that fall between cylinders, or past `cylinderCount`, are lost. */
export function placeTracks(disk: Disk, numbering: Numbering, cylinderCount: number, losses: Losses): PlacedTrack[] {
  const { steps, zeroTrack } = numbering;
  const all = disk.positions().flatMap((position): PlacedTrack[] => {
    const content = disk.track(position.track, position.head);
    return content ? [{ cylinder: (position.track - zeroTrack) * steps, head: position.head, position, content }] : [];
  });
  const placed = all.filter(({ cylinder }) => Number.isInteger(cylinder) && cylinder >= 0 && cylinder < cylinderCount);
  const held = new Set(placed.map(({ content }) => content));
  for (const { content, position } of all) if (!held.has(content)) losses.add("the data", position.track);
  return placed;
}
