/** Disks as a flux board would capture them. */
import { Disk } from "../../src/disk/disk.js";
import { fluxOf } from "../../src/disk/flux.js";
import { asCells } from "../../src/disk/recover.js";
import { TURN } from "../../src/disk/track.js";
import { noiseFraction } from "../../src/time/noise.js";

/** Jitter and a speed that wanders by 0.8% on each turn, with noise wherever `track` is weak, silent or absent. */
export function capturedTrack(track, turnCount = 2, seed = 1) {
  const cells = track && asCells(track);
  const cell = TURN / (cells?.cellCount ?? 60_000);
  const {
    turns: [angles],
    weak = [],
  } = cells ? fluxOf(cells) : { turns: [[]] };
  let index = 0;
  const random = () => noiseFraction(seed, index++);
  const turns = Array.from({ length: turnCount }, () => {
    const phase = 7 * random();
    const heard = [];
    let last = 0;
    for (const angle of [...angles, TURN]) {
      if (angle - last > 7 * cell)
        for (last += 4 * cell; last < angle - cell; last += cell * (0.8 + 3 * random())) heard.push(last);
      heard.push(angle + 0.12 * cell * (random() - random()));
      last = angle;
    }
    if (weak.length < 200) for (const angle of weak) if (random() < 0.5) heard.push(angle);
    const wander = (angle) =>
      (Math.sin((2 * Math.PI * angle) / TURN + phase) - Math.sin(phase)) * (0.008 / 2 / Math.PI) * TURN;
    return Int32Array.from(
      heard.slice(0, -1).map((angle) => Math.min(Math.max(angle + wander(angle), 0), TURN - 1)),
    ).sort();
  });
  return { kind: "flux", turns };
}

/** Every position up to two tracks past the last, `step` apart. Next to a track, the head hears that track. */
export function captured(disk, { step = 1, turnCount = 2, lastTrack = disk.positions().at(-1).track + 2 } = {}) {
  const copy = new Disk(disk);
  for (const head of new Set(disk.positions().map(({ head }) => head))) {
    for (let track = disk.positions()[0].track; track <= lastTrack; track += step) {
      const heard = disk.track(track, head) ?? (track % 4 < 1 ? disk.track(Math.floor(track), head) : undefined);
      copy.load(track, head, capturedTrack(heard, turnCount, 8 * track + head));
    }
  }
  return copy;
}
