/** The protection finder. It goes by what is on the tracks, never by a title or a hash. */
import { BitslipError } from "../base/error.js";
import { groupBy } from "../base/group-by.js";
import { Disk, type Medium, type Position } from "../disk/disk.js";
import { inCylinders, isAmong, mfmPositions, partOf } from "../encodings/commodore/mfm-1571.js";
import { adviceFor } from "./advice.js";
import { examineApple2 } from "./apple2.js";
import { examineCommodore } from "./commodore.js";
import type { Finding, TrackSigns } from "./finding.js";
import { examineMac } from "./mac.js";
import { examineMfm } from "./mfm.js";

export type { Finding } from "./finding.js";

const EXAMINERS: Readonly<Record<Medium, (disk: Disk) => TrackSigns[]>> = {
  commodore: examineGcrAndMfm,
  "apple-5.25": examineApple2,
  "apple-3.5": examineMac,
  mfm: examineMfm,
};
const HABIT_SHARE = 0.2;

/** The signs of copy protection on a disk, by track and head. An ordinary disk has none. */
export function analyze(disk: Disk): Finding[] {
  if (!(disk instanceof Disk)) throw new BitslipError("bad-argument", "analyze takes a disk, as openDisk gives it");
  const tracks = EXAMINERS[disk.medium](disk).sort((a, b) => a.track - b.track || a.head - b.head);
  const isHabit = (kind: string): boolean =>
    tracks.filter(({ signs }) => signs.some((sign) => sign.mayBeHabit && sign.kind === kind)).length >
    Math.max(HABIT_SHARE * tracks.length, 1);
  return tracks.flatMap(({ track, head, signs }) =>
    signs.flatMap(({ kind, mayBeHabit, ...rest }) =>
      mayBeHabit && isHabit(kind) ? [] : [{ kind, track, head, ...rest, ...adviceFor(disk.medium, { kind, ...rest }) }],
    ),
  );
}

/** A 1571's MFM tracks are judged as those of any MFM disk. */
function examineGcrAndMfm(disk: Disk): TrackSigns[] {
  const inMfm = mfmPositions(disk);
  if (inMfm.length === 0) return examineCommodore(disk);
  const isGcr = (position: Position): boolean => !isAmong(inMfm, position);
  return [
    ...examineCommodore(partOf(disk, disk.positions().filter(isGcr), "commodore")).filter(isGcr),
    ...examineMfm(inCylinders(disk, inMfm)).map((each) => ({ ...each, track: each.track + 1 })),
  ];
}

/** Findings of one kind and scheme together, in the order in which each first appears: for showing to a person. */
export function groupFindings(findings: readonly Finding[]): Finding[][] {
  return [...groupBy(findings, ({ kind, scheme }) => `${kind} ${scheme}`).values()];
}
