/** Protections of the 1541, and of the 1571's second side. */

import { hex } from "../base/bytes.js";
import { commonest } from "../base/commonest.js";
import { median } from "../base/median.js";
import { cellsAt } from "../disk/cells.js";
import type { Disk } from "../disk/disk.js";
import type { CellTrack } from "../disk/track.js";
import { type ChangedTrack, changedTracks } from "../encodings/commodore/changed.js";
import {
  commodoreSectors,
  fieldsOf,
  findHeaders,
  findSyncs,
  type Header,
  type Sync,
} from "../encodings/commodore/decode.js";
import { CELLS_PER_BYTE, gcrAt } from "../encodings/commodore/gcr.js";
import {
  bytesPerTurn,
  HEADER_MARK,
  SECTOR_BYTES,
  STANDARD_TRACKS,
  sectorCount,
  zoneOf,
} from "../encodings/commodore/layout.js";
import { isDoubleSided, secondSideSectors } from "../encodings/commodore/sides.js";
import type { Field, Sector } from "../encodings/encoding.js";
import { geosGapSigns, geosKeySigns, unsyncedData } from "./commodore-keys.js";
import { byteAfter, namedFormat, pirateSlayerSigns } from "./commodore-schemes.js";
import { placeOf, type Sign, type TrackSigns } from "./finding.js";
import { badSectorSigns, formatChanges, oddMarks, placeOfSectors, strayNumbers } from "./sectors.js";
import { densitySigns, slidingSigns, weakSigns } from "./signal.js";
import {
  isBlank,
  MIN_RECORDED_SHARE,
  MIN_WHOLE_DISK_TRACKS,
  type Stream,
  streamsOf,
  type TrackFacts,
} from "./streams.js";
import { counted, figure, nameSectors, percentOff } from "./words.js";

/** The first GCR byte of a header, and of a data block. */
const STANDARD_MARKS = [0x52, 0x55];
/** A track with this many good headers is in the DOS's format. */
const MIN_HEADERS = 10;
const MIN_ODD_BLOCKS = 3;
/** The DOS writes 40 ones, and two syncs may run together where a sector was rewritten. */
const LONG_SYNC_CELLS = 160;
const RAINBOW_ARTS_SYNC_CELLS = { min: 860, max: 920 };
const GMA_TRACKS = [38, 39];
/** The densities are about 7% apart. */
const ODD_DENSITY = 0.05;
/** A drive in good order is within 1% of 300 rpm. */
const LONG_TRACK = 0.015;

interface Decoded extends TrackFacts {
  readonly syncs: Sync[];
  readonly fields: Field[];
  /** The good ones, with the sync before each. */
  readonly headers: (Header & { sync: Sync })[];
}

type Track = Stream<Decoded>;

/** What the whole disk tells of a track. */
interface Known {
  /** A layout that is not the DOS's at all, or else the DOS's with changes. */
  readonly format?: Sign;
  readonly changed?: ChangedTrack;
  /** Its sectors, as the DOS would read them. */
  readonly listed: Sector[];
  readonly hasRapidLok: boolean;
}

export function examineCommodore(disk: Disk): TrackSigns[] {
  const sectors = commodoreSectors(disk);
  const unread = new Set(sectors.filter(({ status }) => status !== "good").map(({ track }) => track));
  const changed = changedTracks(disk, [...unread]);
  return [0, 1].flatMap((head) => {
    const all = streamsOf(disk, head, (cells) => decode(cells, head));
    const recorded = all.filter((stream) => !isBlank(stream));
    const isWholeDisk = recorded.length >= MIN_WHOLE_DISK_TRACKS;
    const streams = isWholeDisk ? all : recorded;
    const changedOn = ({ track }: Track): ChangedTrack | undefined =>
      changed.find((each) => head === 0 && each.track === track);
    const formats = new Map(streams.map((stream) => [stream, changedOn(stream) ? undefined : formatOf(stream)]));
    const hasRapidLok = [...formats.values()].some((format) => format?.scheme === "RapidLok");
    const due = head === 0 ? sectors : isDoubleSided(disk) ? secondSideSectors(disk) : [];
    const listed = (track: number): Sector[] => due.filter((sector) => sector.track === track);

    const found = streams.map((stream): TrackSigns => {
      const { track, signs, isPart } = stream;
      const known = { format: formats.get(stream), changed: changedOn(stream), listed: listed(track), hasRapidLok };
      const own = isPart ? [] : examine(stream, streams, known);
      return { track, head, signs: [...signs, ...own] };
    });
    for (let track = 1; due.length > 0 && isWholeDisk && track <= STANDARD_TRACKS; track++) {
      if (!disk.track(track, head) && !disk.fault(track, head))
        found.push({ track, head, signs: badSectorSigns(listed(track)) });
    }
    return found;
  });
}

function decode(cells: CellTrack, head: number): Decoded {
  const syncs = findSyncs(cells);
  const fields = fieldsOf(cells);
  const headers = findHeaders(cells, syncs)
    .map((header, i) => ({ ...header, sync: syncs[i] }))
    .filter(({ mark, good }) => mark === HEADER_MARK && good);
  // A 1571 counts on from 36 on its second side, but the back of a flipped disk starts at 1 again.
  const named = commonest(headers.map(({ track }) => track)).value;
  const number = head === 1 && named > STANDARD_TRACKS ? named - STANDARD_TRACKS : named;
  const goodFields = fields.filter(({ kind, good }) => kind !== "sync" && good).length;
  const whole = headers.length > 0 && goodFields >= 2 * sectorCount(Math.min(number, STANDARD_TRACKS));
  const contents = (): Uint8Array[] =>
    fields.filter(({ kind }) => kind === "data").map(({ firstCell }) => gcrAt(cells, firstCell, 1 + SECTOR_BYTES));
  return { syncs, fields, headers, goodFields, whole, contents, ...(headers.length > 0 && { number }) };
}

/** A layout that is not the DOS's at all. */
function formatOf({ cells, share, reading: { syncs, headers } }: Track): Sign | undefined {
  if (headers.length >= MIN_HEADERS || share < MIN_RECORDED_SHARE) return undefined;
  const marks = syncs.map((sync) => byteAfter(cells, sync));
  const odd = marks.filter((mark) => !STANDARD_MARKS.includes(mark));
  const isOdd = odd.length >= MIN_ODD_BLOCKS && marks.length - odd.length < MIN_ODD_BLOCKS;
  const { value, count } = commonest(odd);
  const detail = `${odd.length} blocks with no standard mark, of which ${count} begin ${hex(value)}`;
  return namedFormat(cells, syncs) ?? (isOdd ? { kind: "odd-marks", detail } : undefined);
}

function examine(stream: Track, all: Track[], { format, changed, listed, hasRapidLok }: Known): Sign[] {
  const { track, cells, source, reading, share } = stream;
  const { syncs, fields, whole } = reading;
  const longest = syncs.reduce((best, sync) => (sync.cellCount > best.cellCount ? sync : best), {
    firstCell: 0,
    cellCount: 0,
  });
  if (longest.cellCount > 0.99 * cells.cellCount) {
    return [{ kind: "killer-track", detail: `one sync all the way round, of ${figure(longest.cellCount)} cells` }];
  }
  const slayer = pirateSlayerSigns(cells);
  const blank = isBlank(stream);
  const isExtra = track > STANDARD_TRACKS + 0.5;
  const geosKey = isExtra && !whole ? geosKeySigns(cells) : [];
  if (geosKey.length > 0) return geosKey;
  if (isExtra && blank) return slayer;
  if (isExtra && syncs.length === 0 && !format) return slayer.length > 0 ? slayer : unsyncedKeySigns(stream, all);
  if (blank) return [...slayer, ...badSectorSigns(listed), ...weakSigns(cells, [], "gcr")];

  const isKeyTrack = hasRapidLok && track === 36 && 2 * longest.cellCount > cells.cellCount;
  const unsynced = syncs.length === 0 && !format && slayer.length === 0 && unsyncedData(cells, share);
  const scheme = isKeyTrack ? "RapidLok" : format?.scheme;
  return [
    ...(changed
      ? changedSigns(changed)
      : format
        ? [format]
        : stream.signs.length > 0
          ? []
          : sectorSigns(stream, listed)),
    ...oddMarks(unsynced ? [unsynced] : []),
    ...geosGapSigns(cells, syncs),
    ...(isKeyTrack ? [] : extraTrackSigns(stream, all)),
    ...slayer,
    ...(longest.cellCount >= LONG_SYNC_CELLS ? [longSync(stream, longest, scheme)] : []),
    ...lengthSigns(stream, all, scheme),
    ...densitySigns(cells),
    // A named format's gaps are its own business.
    ...(format?.scheme ? [] : weakSigns(cells, fields, "gcr")),
    ...(whole ? [] : slidingSigns(source)),
  ];
}

function changedSigns({ changes, sectors }: ChangedTrack): Sign[] {
  const [details, kinds] = [changes.map(({ detail }) => detail), changes.map(({ kind }) => kind)];
  return [...formatChanges(details, kinds), ...badSectorSigns(sectors)];
}

/** A disk that was once formatted for another drive has such data on every track that the 1541 did not reach. */
function unsyncedKeySigns(stream: Track, all: readonly Track[]): Sign[] {
  const dataOn = ({ track, cells, share, reading }: Track): string | undefined =>
    track > STANDARD_TRACKS + 0.5 && reading.syncs.length === 0 ? unsyncedData(cells, share) : undefined;
  const detail = dataOn(stream);
  const others = all.filter((each) => Math.abs(each.track - stream.track) >= 1 && dataOn(each));
  return detail && others.length <= 1 ? [{ kind: "extra-track", detail }] : [];
}

function sectorSigns({ track, cells, source, reading }: Track, listed: readonly Sector[]): Sign[] {
  const { fields, headers, number } = reading;
  const goodHere = (kind: string, sector?: number): boolean =>
    fields.some((field) => field.kind === kind && field.sector === sector && field.good);
  // `listed` is of a capture's first turn, which may not be its best.
  const misread = ({ status, sector }: Sector): boolean =>
    source.kind === "flux" &&
    status !== "wrong-id" &&
    number === track &&
    goodHere("header", sector) &&
    goodHere("data", sector);
  const unlisted = fields.flatMap(({ kind, good, sector }) =>
    good || sector === undefined || track > STANDARD_TRACKS
      ? []
      : [{ sector, status: kind === "header" ? ("bad-header" as const) : ("bad-data" as const) }],
  );
  const signs = badSectorSigns(listed.length > 0 ? listed.filter((each) => !misread(each)) : unlisted, cells, fields);

  // The DOS finds a header by its first eight GCR bytes, which take in the top of the filler.
  const unmatched = headers.filter(
    ({ sync }) => cellsAt(cells, sync.firstCell + sync.cellCount + 6 * CELLS_PER_BYTE, 4) !== 0b0101,
  );
  if (unmatched.length > 0 && signs.length === 0) {
    const numbers = unmatched.map(({ sector }) => sector);
    const detail = `a header filler that the DOS cannot match (error 20) in ${nameSectors(numbers)}`;
    signs.push({ kind: "bad-sector", detail, ...placeOfSectors(cells, fields, new Set(numbers)) });
  }
  if (track > STANDARD_TRACKS || number === undefined) return signs;
  const strays = strayNumbers(
    headers.map(({ sector }) => sector),
    sectorCount(track),
  );
  return [...signs, ...oddMarks(number === track ? strays : [`headers of track ${number}`, ...strays])];
}

/** Extended formats go on from track 35 without a break, in standard sectors. */
function extraTrackSigns({ track, reading, signs }: Track, all: readonly Track[]): Sign[] {
  const isExtended = all.some(
    (each) => each.track === STANDARD_TRACKS + 1 && each.reading.headers.length >= MIN_HEADERS,
  );
  const belongs = isExtended && reading.syncs.length >= 2 * MIN_HEADERS;
  if (track < STANDARD_TRACKS + 1 || signs.length > 0 || belongs) return [];
  const isGma = GMA_TRACKS.includes(track) && !isExtended;
  const detail = `${counted(reading.syncs.length, "sync")} and ${counted(reading.headers.length, "standard header")} past the last formatted track`;
  return [{ kind: "extra-track", ...(isGma && { scheme: "GMA" }), detail }];
}

function longSync({ track, cells, reading }: Track, sync: Sync, known: string | undefined): Sign {
  const { min, max } = RAINBOW_ARTS_SYNC_CELLS;
  const isRainbowArts = track === 36 && reading.syncs.length === 1 && sync.cellCount >= min && sync.cellCount <= max;
  const scheme = isRainbowArts ? "Rainbow Arts" : known;
  return {
    kind: "long-sync",
    ...(scheme && { scheme }),
    detail: `a sync of ${figure(sync.cellCount)} cells (${figure(sync.cellCount / 8)} bytes), where the DOS writes 40`,
    // Some formatters first fill the track with sync, and leave the rest of it before sector 0.
    mayBeHabit: reading.headers.length >= MIN_HEADERS && reading.headers.some((header) => header.sync === sync),
    ...placeOf(cells, [sync.firstCell, sync.cellCount]),
  };
}

function lengthSigns(stream: Track, all: readonly Track[], known: string | undefined): Sign[] {
  const { track, cells, reading } = stream;
  const ratioOf = (each: Track): number => each.cells.cellCount / 8 / bytesPerTurn(zoneOf(each.track));
  const [ratio, zone, byteCount] = [ratioOf(stream), zoneOf(track), cells.cellCount / 8];
  const measured = `${figure(byteCount)} bytes, ${percentOff(ratio)} on the ${figure(bytesPerTurn(zone))} of density ${zone}`;
  const off = (each: number): number => Math.abs(byteCount / bytesPerTurn(each) - 1);
  const nearest = [0, 1, 2, 3].reduce((best, each) => (off(each) < off(best) ? each : best));
  // Extended formats do not agree on the density of their extra tracks.
  if (cells.timing || (track > STANDARD_TRACKS && reading.headers.length >= MIN_HEADERS)) return [];
  if (Math.abs(ratio - 1) > ODD_DENSITY && nearest !== zone) {
    return [{ kind: "odd-density", ...(known && { scheme: known }), detail: `${measured}: it is density ${nearest}` }];
  }

  // A slow drive lengthens the tracks of all the zones alike.
  const others = all.filter((each) => zoneOf(each.track) !== zone && each.reading.number !== undefined);
  const speed = Math.min(Math.max(median(others.map(ratioOf)) ?? ratio, 1), 1 + ODD_DENSITY / 2);
  if (ratio / speed <= 1 + LONG_TRACK) return [];
  const isMastered = reading.whole && reading.headers.every(({ sync }) => byteAfter(cells, sync, 9) === 0x4a);
  const scheme = known ?? (isMastered ? "HLS" : undefined);
  return [{ kind: "long-track", ...(scheme && { scheme }), detail: measured }];
}
