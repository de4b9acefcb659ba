/** A sampled song's twelve streams, before compression, and the frequency table that the songs share. */
import { FIRST_MAGIC, MAGIC, MAX_WAIT, NEW_PITCH, NEW_VOLUME } from "../part.js";
import { NOISE_VOICE } from "../registers.js";
import type { Change, SampledSong } from "./sample.js";

/** How often each tone period is set, in order of first use. */
export function countPeriods(songs: readonly SampledSong[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const changes of songs.flatMap(({ voices }) => voices.slice(0, NOISE_VOICE))) {
    for (const { pitch } of changes) if (pitch !== undefined) counts.set(pitch, (counts.get(pitch) ?? 0) + 1);
  }
  return counts;
}

/** Leaves `limit` periods, each time dropping the one whose notes, moved to a neighbour, go least out of tune. */
export function mergePeriods(counts: ReadonlyMap<number, number>, limit: number): Map<number, number> {
  const groups = [...counts].sort(([a], [b]) => a - b).map(([period, uses]) => ({ period, uses, members: [period] }));
  while (groups.length > limit) {
    let best = { harm: Infinity, from: 0, to: 0 };
    groups.forEach(({ period, uses }, from) => {
      for (const to of [from - 1, from + 1]) {
        const harm = groups[to] ? uses * Math.log(period / groups[to].period) ** 2 : Infinity;
        if (harm < best.harm) best = { harm, from, to };
      }
    });
    groups[best.to].uses += groups[best.from].uses;
    groups[best.to].members.push(...groups[best.from].members);
    groups.splice(best.from, 1);
  }
  return new Map(groups.flatMap(({ period, members }) => members.map((member) => [member, period])));
}

/** In the song table's order. `indexOf` gives a period's place in the frequency table. */
export function streamsOf({ frames, voices }: SampledSong, indexOf: (period: number) => number): Uint8Array[] {
  const pitches = voices.map((changes, voice) =>
    changes.flatMap(({ pitch }) => (pitch === undefined ? [] : voice === NOISE_VOICE ? pitch : indexOf(pitch))),
  );
  const volumes = voices.map((changes) => changes.flatMap(({ volume }) => volume ?? []));
  const times = voices.map((changes) => timeBytes(changes, frames));
  // A song of silence still has its length.
  if (voices.every((changes) => changes.length === 0)) times[0] = timeBytes([{ frame: 0 }], frames);
  // A stream that is never read is stored as an unused voice's is.
  return [...pitches, ...volumes, ...times].map((bytes) => Uint8Array.from(bytes.length > 0 ? bytes : [0]));
}

/** The voice lasts to the song's end, so that as an effect it keeps the music off its voice until then. */
function timeBytes(changes: readonly Change[], frames: number): number[] {
  const plain: number[] = [];
  changes.forEach(({ frame, pitch, volume }, i) => {
    let flags = (pitch === undefined ? 0 : NEW_PITCH) | (volume === undefined ? 0 : NEW_VOLUME);
    for (let left = (changes[i + 1]?.frame ?? frames) - frame; left > 0; flags = 0) {
      const wait = Math.min(left, flags === NEW_VOLUME ? FIRST_MAGIC - NEW_VOLUME - 1 : MAX_WAIT);
      plain.push(flags | wait);
      left -= wait;
    }
  });
  const bytes: number[] = [];
  for (let at = 0; at < plain.length; ) {
    let run = 1;
    while (run < 4 && plain[at + run] === plain[at]) run++;
    const magic = MAGIC.findLastIndex((entry) => entry.plain === plain[at] && entry.count <= run);
    bytes.push(magic < 0 ? plain[at] : FIRST_MAGIC + magic);
    at += magic < 0 ? 1 : MAGIC[magic].count;
  }
  bytes.push(0);
  return bytes;
}
