/**
 * G64, and G71 for two sides: a table of offsets to each half track's GCR bytes, and a table of speeds.
 * A speed is a zone, 0 to 3, or the offset of a map with two bits for each byte.
 */
import { concatBytes, FileView, hasText, latin1Bytes } from "../../base/bytes.js";
import { commonest } from "../../base/commonest.js";
import { CellWriter, cellAt, cellTrack, tidyTiming } from "../../disk/cells.js";
import { Disk } from "../../disk/disk.js";
import { angleOfCell } from "../../disk/flux.js";
import { asCells } from "../../disk/recover.js";
import { type CellTrack, NOMINAL_TIME, type TimingRun, TURN } from "../../disk/track.js";
import { findHeaders, findSyncs } from "../../encodings/commodore/decode.js";
import { HEADER_MARK } from "../../encodings/commodore/layout.js";
import { Certainty, type Format, Losses, type Written } from "../format.js";

const TABLES_OFFSET = 12;
const SLOTS_PER_SIDE = 84;
const USUAL_MAX_BYTES = 7928;
const MAX_TRACK_BYTES = 0xffff;
/** A drive's speed tolerance. */
const TIMING_TOLERANCE = 0.03;
/** Fewer zeros than this read the same on every turn. */
const MIN_WEAK_CELLS = 5;

interface Slot {
  readonly bytes: Uint8Array;
  readonly speed: number | Uint8Array;
}

interface Image {
  readonly slots: readonly (Slot | undefined)[];
  readonly maxBytes: number;
  /** Whatever a tool put between the tables and the first track. */
  readonly preamble: Uint8Array;
}

function gcrFormat(name: string, signature: string, sideCount: number): Format {
  const id = name.toLowerCase();
  const positionOf = (slot: number): [number, number] =>
    sideCount === 2 && slot >= SLOTS_PER_SIDE ? [1 + (slot - SLOTS_PER_SIDE) / 2, 1] : [1 + slot / 2, 0];

  function read(bytes: Uint8Array): Disk {
    const disk = new Disk({ medium: "commodore" });
    const image = parse(name, signature, bytes);
    // A track's cells are its bytes, so saved states need not carry those twice.
    const emptied = image.slots.map((slot) => slot && { ...slot, bytes: new Uint8Array(slot.bytes.length) });
    disk.kept = serialize(signature, { ...image, slots: emptied });
    for (const [index, slot] of image.slots.entries()) {
      if (slot) disk.load(...positionOf(index), () => trackOf(slot));
    }
    return disk;
  }

  function write(disk: Disk): Written {
    const original = disk.format === id && disk.kept ? parse(name, signature, disk.kept) : undefined;
    const slots: (Slot | undefined)[] = Array.from({ length: original?.slots.length ?? sideCount * SLOTS_PER_SIDE });
    const losses = new Losses();
    for (const { track, head } of disk.positions()) {
      const index = (track - 1) * 2 + head * SLOTS_PER_SIDE;
      const content = disk.track(track, head);
      if (!content) continue;
      const speed = disk.isWritten(track, head) ? undefined : original?.slots[index]?.speed;
      if (head >= sideCount) losses.add("the second side");
      else if (speed !== undefined) slots[index] = { bytes: asCells(content).bits, speed };
      else if (!Number.isInteger(index) || track < 1 || track > 42.5)
        losses.add("what lies where a 1541 cannot step", track);
      else {
        if (content.kind === "flux" && content.turns.length > 1) losses.add("all turns but the first", track);
        slots[index] = slotOf(asCells(content), (what) => losses.add(what, track));
      }
    }
    const maxBytes = original?.maxBytes ?? USUAL_MAX_BYTES;
    return {
      bytes: serialize(signature, { slots, maxBytes, preamble: original?.preamble ?? new Uint8Array(0) }),
      losses: losses.list(),
    };
  }

  const sniff = (bytes: Uint8Array): Certainty => (hasText(bytes, 0, signature) ? Certainty.magic : Certainty.none);
  return { id, name, extensions: [id], media: ["commodore"], sniff, read, write };
}

export const G64 = gcrFormat("G64", "GCR-1541", 1);
export const G71 = gcrFormat("G71", "GCR-1571", 2);

function parse(name: string, signature: string, bytes: Uint8Array): Image {
  const file = new FileView(name, bytes, "little-endian");
  if (!hasText(bytes, 0, signature)) file.fail(0, `expected the signature ${signature}`);
  const version = file.u8(8, "version");
  if (version !== 0) file.fail(8, `expected version 0, not ${version}`);
  const slotCount = file.u8(9, "track count");
  const maxBytes = file.u16(10, "track size");
  const tablesEnd = TABLES_OFFSET + file.slice(TABLES_OFFSET, 8 * slotCount, "track and speed tables").length;
  let firstOffset = Infinity;

  const follow = (entry: number, what: string): number => {
    const offset = file.u32(entry, "table");
    if (offset < tablesEnd) file.fail(entry, `the offset of ${what}, ${offset}, points into the tables`);
    if (offset >= bytes.length)
      file.fail(entry, `the offset of ${what}, ${offset}, is outside the file, which ends at ${bytes.length}`);
    firstOffset = Math.min(firstOffset, offset);
    return offset;
  };
  const slots = Array.from({ length: slotCount }, (_, index): Slot | undefined => {
    const entry = TABLES_OFFSET + 4 * index;
    const what = `track ${1 + index / 2}`;
    if (file.u32(entry, "table") === 0) return undefined;
    const offset = follow(entry, what);
    const length = file.u16(offset, `the length of ${what}`);
    if (length === 0) return undefined;
    const track = file.slice(offset + 2, length, what);
    const speed = file.u32(entry + 4 * slotCount, "table");
    if (speed < 4) return { bytes: track, speed };
    const map = `the speed map of ${what}`;
    return { bytes: track, speed: file.slice(follow(entry + 4 * slotCount, map), Math.ceil(length / 4), map) };
  });
  return { slots, maxBytes, preamble: bytes.subarray(tablesEnd, firstOffset === Infinity ? tablesEnd : firstOffset) };
}

/** The track size is raised to fit the longest track. */
function serialize(signature: string, image: Image): Uint8Array {
  const { slots, preamble } = image;
  const maxBytes = Math.max(image.maxBytes, ...Array.from(slots, (slot) => slot?.bytes.length ?? 0));
  const head = new Uint8Array(TABLES_OFFSET + 8 * slots.length);
  const view = new DataView(head.buffer);
  head.set([...latin1Bytes(signature), 0, slots.length, maxBytes & 0xff, maxBytes >> 8]);
  const parts = [head, preamble];
  let offset = head.length + preamble.length;
  const append = (entry: number, content: Uint8Array, paddedBytes: number): void => {
    view.setUint32(TABLES_OFFSET + 4 * entry, offset, true);
    parts.push(content, new Uint8Array(paddedBytes - content.length));
    offset += paddedBytes;
  };
  for (const [index, slot] of slots.entries()) {
    if (!slot) continue;
    const { bytes, speed } = slot;
    append(index, concatBytes([Uint8Array.of(bytes.length & 0xff, bytes.length >> 8), bytes]), 2 + maxBytes);
    if (typeof speed === "number") view.setUint32(TABLES_OFFSET + 4 * (slots.length + index), speed, true);
    else append(slots.length + index, speed, Math.ceil(maxBytes / 4));
  }
  return concatBytes(parts);
}

/** A plain speed is not used: files often have it wrong, and the bytes fill one turn whatever it says. */
function trackOf({ bytes, speed }: Slot): CellTrack {
  if (typeof speed === "number") return cellTrack(bytes);
  const zones = Array.from(bytes, (_, i) => (speed[i >> 2] >> (6 - 2 * (i & 3))) & 3);
  const usualTicks = 16 - commonest(zones).value;
  const timing = tidyTiming(zones.map((zone): TimingRun => [8, Math.round((NOMINAL_TIME * (16 - zone)) / usualTicks)]));
  return { ...cellTrack(bytes), ...(timing && { timing }) };
}

function slotOf(cells: CellTrack, lose: (what: string) => void): Slot {
  if (cells.weak?.some(([, count]) => count < MIN_WEAK_CELLS)) lose("single weak bits");
  if (cells.cellCount > MAX_TRACK_BYTES * 8) lose("the end of an over-long recording");
  const bytes = wholeBytes(cells).subarray(0, MAX_TRACK_BYTES);
  // In 16 MHz ticks at 300 rpm, a cell of zone z takes 4 * (16 - z).
  const zoneAt = (cellAngle: number): number => Math.min(Math.max(Math.round(16 - cellAngle / 400), 0), 3);
  if (!cells.timing) return { bytes, speed: zoneAt(TURN / cells.cellCount) };

  const anglePerTime = angleOfCell(cells, 1) / cells.timing[0][1];
  const speed = new Uint8Array(Math.ceil(bytes.length / 4));
  const scales: number[] = [];
  let cell = 0;
  for (const [count, time] of cells.timing) {
    const zone = zoneAt(time * anglePerTime);
    for (let i = Math.ceil(cell / 8); i < (cell + count) / 8; i++) speed[i >> 2] |= zone << (6 - 2 * (i & 3));
    cell += count;
    scales.push(time / (16 - zone));
  }
  if (scales.some((scale) => Math.abs(scale / scales[0] - 1) > TIMING_TOLERANCE))
    lose("cell times between the four densities");
  return { bytes, speed };
}

/** Fills out the last byte just before a header's sync: the end of a gap, which no firmware reads. */
function wholeBytes(cells: CellTrack): Uint8Array {
  const missing = -cells.cellCount & 7;
  if (missing === 0) return cells.bits;
  const syncs = findSyncs(cells);
  const sync = syncs[findHeaders(cells, syncs).findLastIndex(({ mark }) => mark === HEADER_MARK)] ?? syncs.at(-1);
  const at = sync?.firstCell ?? cells.splice ?? cells.cellCount;
  const writer = new CellWriter();
  for (let cell = 0; cell < at; cell++) writer.put(cellAt(cells, cell), 1);
  // Filler that ends in a 0 leaves the sync its length; a killer track stays one.
  writer.put(sync?.cellCount === cells.cellCount ? 0xff : 0xaa, missing);
  for (let cell = at; cell < cells.cellCount; cell++) writer.put(cellAt(cells, cell), 1);
  return writer.finish().bits;
}
