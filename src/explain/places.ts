/**
 * Within `explain`, one number stands for a track and a head, so that a second side is only more tracks. What is called
 * a track there is such a place, and what it reports is a track and a head again.
 */
import type { Disk, Position } from "../disk/disk.js";
import type { Track } from "../disk/track.js";

/** Past the reach of any head. */
const SIDE_TRACKS = 256;

export function placeOf({ track, head }: Position): number {
  return track + head * SIDE_TRACKS;
}

export function positionOf(place: number): Position {
  const head = place >= SIDE_TRACKS ? 1 : 0;
  return { track: place - head * SIDE_TRACKS, head };
}

export function contentAt(disk: Disk, place: number): Track | undefined {
  const { track, head } = positionOf(place);
  return disk.track(track, head);
}

/** Each once, under either head, in the order given. */
export function tracksAt(places: readonly number[]): number[] {
  return [...new Set(places.map((place) => positionOf(place).track))];
}
