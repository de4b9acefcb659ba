/** The user's second image, and where it differs from the disk. */
import { about } from "../../base/about.js";
import { BitslipError } from "../../base/error.js";
import { diffDisks } from "../../compare/diff-disks.js";
import { diffRows, diffTitle, diffVerdict } from "../../compare/wording.js";
import { type Disk, hasUpperSide, MEDIUM_NAMES } from "../../disk/disk.js";
import type { Comparison } from "../protocol.js";

export class Copy {
  /** The disk as it was when it was last compared. */
  comparedWith: Disk | undefined;

  constructor(
    readonly name: string,
    readonly disk: Disk,
  ) {}

  /** Refuses a disk that this cannot be a copy of. */
  checkAgainst({ medium }: Disk): void {
    about(this.name, () => {
      if (medium === this.disk.medium) return;
      const media = `it is ${MEDIUM_NAMES[this.disk.medium]}, and the one in the drive is ${MEDIUM_NAMES[medium]}`;
      throw new BitslipError("bad-argument", `${media}, so they cannot be compared`);
    });
  }

  compare(disk: Disk): Comparison {
    this.checkAgainst(disk);
    const diff = diffDisks(disk, this.disk);
    const twoSided = hasUpperSide(disk) || hasUpperSide(this.disk);
    this.comparedWith = disk;
    return {
      sameSectors: diff.sameSectors,
      verdict: diffVerdict(diff),
      tracks: diff.tracks.map((each) => {
        const { head, sameSectors } = each;
        // The page takes the head there, so this is the place on the disk in the drive.
        const track = each.track * diff.stepsPerTrack.a;
        return { track, head, sameSectors, title: diffTitle(each, twoSided), rows: diffRows(each) };
      }),
    };
  }
}
