/** SCP, KryoFlux and HFE files number tracks by the steps of a PC's drive. This maps a disk's positions to those. */
import type { Disk, Medium, Position } from "../../disk/disk.js";
import { ringNsOf, type Track, TURN_NS } from "../../disk/track.js";
import type { Losses } from "../format.js";

export interface CylinderHead {
  readonly cylinder: number;
  readonly head: number;
}

/** A cylinder's track is `zeroTrack + cylinder / steps`. */
export interface Numbering {
  readonly steps: number;
  readonly zeroTrack: number;
}

export const ALL_MEDIA: readonly Medium[] = ["mfm", "commodore", "apple-5.25", "apple-3.5"];

/** These files give each track one turn. Drives bear this much difference in speed. */
const RING_TOLERANCE = 0.08;

/** The drives of these media step finer than their tracks, and have one head. */
export const stepsFinely = (medium: Medium): boolean => medium === "commodore" || medium === "apple-5.25";
export const firstTrackOf = (medium: Medium): number => (medium === "commodore" ? 1 : 0);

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
  for (const { content, position } of placed) {
    if (Math.abs((ringNsOf(content) ?? TURN_NS) / TURN_NS - 1) > RING_TOLERANCE)
      losses.add("the bit timing, by which the bits do not take one turn,", position.track);
  }
  return placed;
}
