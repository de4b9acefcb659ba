/** G64, and G71 for two sides: a table of offsets to each half track's GCR bytes, and a table of speeds or their maps. */

import { concatBytes, FileView, hasText, latin1Bytes } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { isAmong, mfmPositions } from "../../encodings/commodore/mfm-1571.js";
import { encodingOf } from "../../encodings/registry.js";
import { Certainty, type Format, Losses, type Written } from "../format.js";
import { oneTurn, turnWarnings } from "../one-turn.js";
import { lengthFieldOf, mfmSlotAt, mfmSlotOf, mfmTrackOf } from "./g64-mfm.js";
import { type Slot, slotOf, survivingZone, trackOf, withHeaderOffSeam } from "./g64-track.js";

const TABLES_OFFSET = 12;
const SLOTS_PER_SIDE = 84;
const USUAL_MAX_BYTES = 7928;

interface Image {
  readonly slots: readonly (Slot | undefined)[];
  /** Why each slot that is left empty could not be read. */
  readonly faults?: ReadonlyMap<number, BitslipError>;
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
    // A GCR track's cells are its bytes, so saved states need not carry those twice.
    const emptied = image.slots.map((slot) =>
      slot && !slot.mfm ? { ...slot, bytes: new Uint8Array(slot.bytes.length) } : slot,
    );
    disk.kept = serialize(signature, { ...image, slots: emptied });
    for (const [index, slot] of image.slots.entries()) {
      if (slot) disk.load(...positionOf(index), () => (slot.mfm ? mfmTrackOf(slot) : trackOf(slot)));
    }
    for (const [index, fault] of image.faults ?? []) {
      disk.load(...positionOf(index), () => {
        throw fault;
      });
    }
    return disk;
  }

  function write(disk: Disk): Written {
    const original = disk.format === id && disk.kept ? parse(name, signature, disk.kept) : undefined;
    const slots: (Slot | undefined)[] = Array.from({ length: original?.slots.length ?? sideCount * SLOTS_PER_SIDE });
    const [losses, slight] = [new Losses(), new Losses()];
    const inMfm = mfmPositions(disk);
    const encoding = encodingOf(disk);
    for (const { track, head } of disk.positions()) {
      const index = (track - 1) * 2 + head * SLOTS_PER_SIDE;
      const content = disk.track(track, head);
      if (!content) continue;
      const old = original?.slots[index];
      const untouched = disk.isWritten(track, head) ? undefined : old;
      const lose = (what: string): void => losses.add(what, track);
      if (head >= sideCount) losses.add("the second side");
      else if (untouched) slots[index] = untouched.mfm ? untouched : { ...untouched, bytes: asCells(content).bits };
      else if (!Number.isInteger(index) || track < 1 || track > 42.5)
        losses.add("what lies where a 1541 cannot step", track);
      else if (isAmong(inMfm, { track, head })) {
        const slot = mfmSlotOf(disk, { track, head }, lose);
        if (slot.mfm === "cells")
          slight.add("the unusual MFM in a form that emulators read, but only in g64conv's,", track);
        slots[index] = slot;
      } else {
        const { cells } = oneTurn(content, encoding, "silent");
        const slot = slotOf(cells, old?.mfm ? undefined : survivingZone(content, old), lose);
        slots[index] = disk.isWritten(track, head) && content.kind === "flux" ? withHeaderOffSeam(slot) : slot;
      }
    }
    const maxBytes = original?.maxBytes ?? USUAL_MAX_BYTES;
    return {
      bytes: serialize(signature, { slots, maxBytes, preamble: original?.preamble ?? new Uint8Array(0) }),
      losses: losses.list(),
      warnings: [...turnWarnings(disk), ...slight.list()],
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
  const slotAt = (index: number): Slot | undefined => {
    const entry = TABLES_OFFSET + 4 * index;
    const what = `track ${1 + index / 2}`;
    if (file.u32(entry, "table") === 0) return undefined;
    const offset = follow(entry, what);
    const length = file.u16(offset, `the length of ${what}`);
    if (length === 0) return undefined;
    const speed = file.u32(entry + 4 * slotCount, "table");
    const mfm = mfmSlotAt(file, offset, speed, maxBytes, what);
    if (mfm) return mfm;
    const track = file.slice(offset + 2, length, what);
    if (speed < 4) return { bytes: track, speed };
    const map = `the speed map of ${what}`;
    return { bytes: track, speed: file.slice(follow(entry + 4 * slotCount, map), Math.ceil(length / 4), map) };
  };
  const faults = new Map<number, BitslipError>();
  const slots = Array.from({ length: slotCount }, (_, index): Slot | undefined => {
    try {
      return slotAt(index);
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      faults.set(index, error);
      return undefined;
    }
  });
  const [firstFault] = faults.values();
  if (firstFault && !slots.some(Boolean)) throw firstFault;
  const preamble = bytes.subarray(tablesEnd, firstOffset === Infinity ? tablesEnd : firstOffset);
  return { slots, faults, maxBytes, preamble };
}

/** The track size is raised to fit the longest track. */
function serialize(signature: string, image: Image): Uint8Array {
  const { slots, preamble } = image;
  const lengths = Array.from(slots, (slot) => slot?.bytes.length ?? 0);
  const maxBytes = Math.min(Math.max(image.maxBytes, ...lengths), 0xffff);
  const head = new Uint8Array(TABLES_OFFSET + 8 * slots.length);
  const view = new DataView(head.buffer);
  head.set([...latin1Bytes(signature), 0, slots.length, maxBytes & 0xff, maxBytes >> 8]);
  const parts = [head, preamble];
  let offset = head.length + preamble.length;
  const append = (entry: number, content: Uint8Array, paddedBytes: number): void => {
    view.setUint32(TABLES_OFFSET + 4 * entry, offset, true);
    parts.push(content, new Uint8Array(Math.max(paddedBytes - content.length, 0)));
    offset += Math.max(paddedBytes, content.length);
  };
  for (const [index, slot] of slots.entries()) {
    if (!slot) continue;
    const { bytes, speed } = slot;
    const length = lengthFieldOf(slot);
    append(index, concatBytes([Uint8Array.of(length & 0xff, length >> 8), bytes]), 2 + maxBytes);
    if (typeof speed === "number") view.setUint32(TABLES_OFFSET + 4 * (slots.length + index), speed, true);
    else append(slots.length + index, speed, Math.ceil(maxBytes / 4));
  }
  return concatBytes(parts);
}
