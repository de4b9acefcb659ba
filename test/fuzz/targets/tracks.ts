/** Cells of any kind, for all that decodes them with no drive. */
import { analyze } from "../../../src/analyze/analyze.js";
import { verdictOf } from "../../../src/analyze/verdict.js";
import { diffRows, diffVerdict } from "../../../src/compare/wording.js";
import { cellTrack } from "../../../src/disk/cells.js";
import { Disk } from "../../../src/disk/disk.js";
import { FIVE_AND_THREE, SIX_AND_TWO } from "../../../src/encodings/apple2/schemes.js";
import { layTrack } from "../../../src/encodings/apple2/track.js";
import { encodeTrack } from "../../../src/encodings/commodore/encode.js";
import { macTrack } from "../../../src/encodings/mac/layout.js";
import { ibmTrack } from "../../../src/encodings/mfm/ibm-track.js";
import { diffDisks, listSectors } from "../../../src/inspect/index.js";
import { listingTable } from "../../../src/listing/wording.js";
import { appleDisk, commodoreDisk, filelike } from "../../support/changed-disks.js";

const MEDIA = ["commodore", "apple-5.25", "apple-3.5", "mfm"] as const;
/** So many tracks are enough to show a changed format. */
const CHANGED_TRACKS = [1, 2, 3, 4, 5, 6];

/** The first byte picks the medium, and the rest are the cells of three neighbouring tracks. */
function neighbours(bytes: Uint8Array, tracks = [1, 1.5, 2]) {
  const disk = new Disk({ medium: MEDIA[bytes[0] & 3] });
  for (const [i, track] of tracks.entries()) {
    if (bytes.length > i + 1) disk.setTrack(track, 0, cellTrack(bytes.subarray(i + 1)));
  }
  return disk;
}

function trackSamples() {
  const data = new Uint8Array(256);
  const tracks = [
    encodeTrack(1, 0, [{ data }, { data }]),
    layTrack(SIX_AND_TWO, 254, 1, [data]),
    macTrack(1, 0, 2, () => ({ tags: new Uint8Array(12), data: new Uint8Array(512) })),
    ibmTrack([{ cylinder: 1, head: 0, sector: 1, sizeCode: 1, data }], 10_000),
  ];
  return tracks.map(({ bits }, medium) => Uint8Array.of(medium, ...bits.subarray(0, 1500)));
}

/** The first byte picks the medium, and the rest are cut into tracks of one length. */
function cutUp(bytes: Uint8Array) {
  const disk = new Disk({ medium: MEDIA[bytes[0] & 1] });
  const length = Math.round((bytes.length - 1) / CHANGED_TRACKS.length);
  for (const [i, track] of CHANGED_TRACKS.entries()) {
    const bits = bytes.subarray(1 + i * length, 1 + (i + 1) * length);
    if (bits.length > 0) disk.setTrack(track, 0, cellTrack(bits));
  }
  return disk;
}

function changedSamples() {
  const disks = [
    commodoreDisk(() => ({ headerMark: 9, dataXor: 1, track: 9 })).disk,
    appleDisk(() => ({ addressPrologue: [0xd4, 0xaa, 0x96], dataPrologue: [0xd5, 0xbb, 0xcf], seed: 5 })),
    appleDisk((_, sector) => ({ swaps: [[0xb7, 0xf2]], track: 0, sector: 2 * sector })),
    appleDisk(() => ({ addressXor: 1, dataPrologue: [0xd5, 0xaa, 0xad, 0xeb] }), filelike, FIVE_AND_THREE),
  ];
  return disks.map((disk) =>
    Uint8Array.from([MEDIA.indexOf(disk.medium), ...CHANGED_TRACKS.flatMap((track) => [...disk.track(track).bits])]),
  );
}

function listAndCompare(disk: Disk, other: Disk) {
  for (const { track } of disk.positions()) listingTable(listSectors(disk, track));
  const diff = diffDisks(disk, other);
  diffVerdict(diff);
  for (const track of diff.tracks) diffRows(track);
}

export const targets = [
  { name: "analyze", samples: trackSamples, run: (bytes) => analyze(neighbours(bytes)) },
  {
    name: "sectors and diff",
    samples: trackSamples,
    run: (bytes) =>
      listAndCompare(
        neighbours(bytes),
        neighbours(
          bytes.filter((_, i) => i % 499 !== 498),
          [2, 1],
        ),
      ),
  },
  {
    name: "changed formats",
    samples: changedSamples,
    run(bytes) {
      const disk = cutUp(bytes);
      verdictOf(analyze(disk));
      listAndCompare(disk, cutUp(bytes.map((byte, i) => (i % 9973 === 9972 ? ~byte : byte))));
    },
  },
];
