import { concatBytes, sameBytes } from "../../base/bytes.js";
import { totalCells } from "../../disk/cells.js";
import type { Disk } from "../../disk/disk.js";
import { weakMask } from "../../disk/flux.js";
import { survey } from "../../disk/survey.js";
import type { CellTrack, Track } from "../../disk/track.js";
import type { Encoding } from "../../encodings/encoding.js";
import { scanAmiga } from "../../encodings/mfm/amiga.js";
import { encodingOf } from "../../encodings/registry.js";
import { Losses, type Written } from "../format.js";
import { oneTurn, turnWarnings } from "../one-turn.js";
import { Encoder, writeArea } from "./area.js";
import { cellCountOf, ElementType, type Layout } from "./blocks.js";
import { Density } from "./density.js";
import { driveFor, FLOPPY_DISK, PLATFORMS } from "./read.js";
import { dataRecord, IMGE, INFO, readRecords, record } from "./records.js";
import { render } from "./render.js";
import { Ring } from "./ring.js";
import { uniformLayout } from "./structure.js";
import { timedLayout } from "./zones.js";

const UNFORMATTED: Layout = { startCell: 0, blocks: [], density: Density.unformatted, densityKey: 0 };
/** The cylinders that emulators expect to be able to ask about. */
const USUAL_LAST_CYLINDER = 83;
const HAS_WEAK = 1;
const NOISE_SHARE = 0.99;

export function writeIpf(disk: Disk): Written {
  const losses = new Losses();
  const source = disk.format === "ipf" && disk.kept ? readRecords(disk.kept) : undefined;
  const filled = disk.positions().filter(({ track, head }) => disk.track(track, head));
  for (const { track } of filled) if (!Number.isInteger(track)) losses.add("the cells between cylinders", track);
  const info = source?.info ?? freshInfo(disk);
  const lastCylinder = Math.max(
    Math.min(info[INFO.lastCylinder], USUAL_LAST_CYLINDER),
    ...filled.map(({ track }) => Math.floor(track)),
  );
  const heads = info[INFO.lastHead] > 0 || filled.some(({ head }) => head > 0) ? 2 : 1;

  const encoding = encodingOf(disk);
  const images: Uint8Array[] = [];
  const areas: Uint8Array[] = [];
  const cellCounts: number[] = [];
  for (let key = 1; key <= heads * (lastCylinder + 1); key++) {
    const [cylinder, head] = [Math.floor((key - 1) / heads), (key - 1) % heads];
    const track = disk.track(cylinder, head);
    const lose = (what: string): void => losses.add(what, cylinder);
    const layout = track ? layoutOf(track, encoding, source !== undefined, lose) : UNFORMATTED;
    if (layout !== UNFORMATTED) cellCounts.push(cellCountOf(layout.blocks));
    images.push(imageRecord(cylinder, head, key, layout));
    areas.push(dataRecord(key, writeArea(layout)));
  }
  if (disk.rpm === 360 && driveFor(cellCounts).rpm !== 360) losses.add("the speed of 360 rpm");

  const bytes = concatBytes([
    record("CAPS", []),
    infoRecord(info, lastCylinder, heads - 1),
    ...images,
    ...areas,
    ...(source?.others ?? []),
  ]);
  return { bytes, losses: losses.list(), warnings: turnWarnings(disk) };
}

/** `mayWrap`: capsimg overruns its buffer on a zone that crosses the index, so one is kept only from an IPF. */
function layoutOf(content: Track, encoding: Encoding, mayWrap: boolean, lose: (what: string) => void): Layout {
  const track = oneTurn(content, encoding, "weak").cells;
  // Weak zones that come from comparing turns have no exact edges; and if they are all, the track is blank.
  const isCompared = content.kind === "flux" && content.turns.length > 1;
  const weakCells = totalCells(track.weak ?? []);
  if (isCompared && weakCells > NOISE_SHARE * track.cellCount) return UNFORMATTED;
  const ring = new Ring(track);
  const uniform = uniformLayout(track, ring);
  const timed = timedLayout(track, ring, uniform, mayWrap);
  const layout = timed ?? uniform;
  if (!timed) lose("the cell timing");
  const result = render(layout) as CellTrack;
  if (!isCompared && !sameBytes(weakMask(result), weakMask(track))) lose("the exact edges of the weak bits");
  if (track.splice !== undefined && result.splice === undefined) lose("the write splice");
  return layout;
}

function imageRecord(cylinder: number, head: number, key: number, { blocks, density, startCell }: Layout): Uint8Array {
  const cellCount = cellCountOf(blocks);
  const dataCells = blocks.reduce((sum, block) => sum + block.dataCells, 0);
  const hasWeak = blocks.some(({ elements }) => elements.some(({ type }) => type === ElementType.weak));
  const words = new Array<number>(IMGE.words).fill(0);
  words[IMGE.cylinder] = cylinder;
  words[IMGE.head] = head;
  words[IMGE.density] = density;
  words[IMGE.signal] = 1;
  words[IMGE.trackBytes] = Math.ceil(cellCount / 8);
  words[IMGE.startByte] = startCell >> 3;
  words[IMGE.startCell] = startCell;
  words[IMGE.dataCells] = dataCells;
  words[IMGE.gapCells] = cellCount - dataCells;
  words[IMGE.trackCells] = cellCount;
  words[IMGE.blockCount] = blocks.length;
  words[IMGE.flags] = hasWeak ? HAS_WEAK : 0;
  words[IMGE.key] = key;
  return record("IMGE", words);
}

/** No date, so that the same disk always gives the same file. Only an Amiga's sectors tell the platform. */
function freshInfo(disk: Disk): number[] {
  const words = new Array<number>(INFO.words).fill(0);
  words[INFO.lastCylinder] = USUAL_LAST_CYLINDER;
  words[INFO.lastHead] = 1;
  const boot = disk.track(0, 0);
  if (boot && scanAmiga(survey(boot)).some(({ headerGood }) => headerGood))
    words[INFO.platforms] = PLATFORMS.indexOf("Amiga");
  return words;
}

/** A release number vouches for one of the SPS's own files, so ours never has one. */
function infoRecord(source: readonly number[], lastCylinder: number, lastHead: number): Uint8Array {
  const words = [...source];
  words[INFO.media] = FLOPPY_DISK;
  words[INFO.encoder] = Encoder.sps;
  words[INFO.encoderRevision] = 1;
  words[INFO.release] = words[INFO.releaseRevision] = 0;
  words[INFO.firstCylinder] = words[INFO.firstHead] = 0;
  words[INFO.lastCylinder] = lastCylinder;
  words[INFO.lastHead] = lastHead;
  return record("INFO", words);
}
