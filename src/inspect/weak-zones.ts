/** The arcs of a track that read differently on each turn. */
import { fluxOf } from "../disk/flux.js";
import { survey } from "../disk/survey.js";
import { type Track, TURN } from "../disk/track.js";

export type Arc = readonly [fromAngle: number, toAngle: number];

/** 25 us at 300 rpm: by then every drive's amplifier takes noise for pulses. */
const BARE_ANGLE = TURN / 8000;
/** Weak spots this close are one zone. */
const JOIN_ANGLE = TURN / 500;

const known = new WeakMap<Track, readonly Arc[]>();

/** In order. The last may end past TURN. */
export function weakZones(track: Track): readonly Arc[] {
  const zones = known.get(track) ?? findZones(track);
  known.set(track, zones);
  return zones;
}

function findZones(track: Track): readonly Arc[] {
  const { turns, weak = [] } = fluxOf(survey(track));
  const [angles] = turns;
  if (angles.length === 0) return [[0, TURN]];
  const spots = Array.from(weak, (angle): Arc => [angle, angle]);
  for (const [i, angle] of angles.entries()) {
    const next = i + 1 < angles.length ? angles[i + 1] : angles[0] + TURN;
    if (next - angle > BARE_ANGLE) spots.push([angle, next]);
  }
  const zones: [number, number][] = [];
  for (const [from, to] of spots.sort((a, b) => a[0] - b[0])) {
    const last = zones.at(-1);
    if (last && from < last[1] + JOIN_ANGLE) last[1] = Math.max(last[1], to);
    else zones.push([from, to]);
  }
  const last = zones[zones.length - 1];
  while (zones.length > 1 && zones[0][0] + TURN < last[1] + JOIN_ANGLE) {
    last[1] = Math.max(last[1], zones[0][1] + TURN);
    zones.shift();
  }
  return zones;
}
