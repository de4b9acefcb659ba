/** SuperCard Pro images: a few turns of flux for each track. */
import { FileView, hasText } from "../../base/bytes.js";
import type { Disk, Medium } from "../../disk/disk.js";
import type { ReadOptions } from "../format.js";
import { CAPTURE_SPEED } from "../notes.js";
import { type Capture, cued, trackOfCapture, usualTurnTicks } from "./capture.js";
import { ALL_MEDIA, type CylinderHead, type Numbering, stepsFinely } from "./cylinders.js";
import { diskOfTracks } from "./disk-of-tracks.js";
import { recognizeTrack } from "./recognize.js";

export const Header = {
  diskType: 4,
  turns: 5,
  firstEntry: 6,
  lastEntry: 7,
  flags: 8,
  sampleBits: 9,
  heads: 10,
  resolution: 11,
  checksum: 12,
  table: 16,
} as const;
export const Flag = {
  indexCued: 1,
  tpi96: 2,
  rpm360: 4,
  writable: 0x10,
  footer: 0x20,
  extended: 0x40,
  thirdParty: 0x80,
} as const;
export const ENTRIES = 168;
export const TICK_HZ = 40_000_000;
export const FOOTER_BYTES = 48;
/** The footer opens with the offsets of these texts. */
export const FOOTER_TEXTS = ["drive maker", "drive model", "drive serial", "imaged by", "creator", "comment"];
export const DISK_TYPES: Readonly<Record<Medium, number>> = {
  commodore: 0x00,
  "apple-5.25": 0x20,
  "apple-3.5": 0x25,
  mfm: 0x80,
};
/** Some writers point every turn at the same samples; more sharing than that would be work without end. */
const MAX_SHARING = 8;
const ENTRIES_TRIED = 3;
/** A turn at 300 or 360 rpm. */
const TURN_SECONDS = [1 / 5, 1 / 6];

export interface ScpTurn {
  readonly ticks: number;
  /** Big-endian 16-bit intervals. */
  readonly samples: Uint8Array;
}

interface ScpTrack extends CylinderHead {
  turns(): ScpTurn[];
}

export function checksumOf(bytes: Uint8Array): number {
  let sum = 0;
  for (let i = Header.table; i < bytes.length; i++) sum = (sum + bytes[i]) | 0;
  return sum >>> 0;
}

export function tracksOf(bytes: Uint8Array): ScpTrack[] {
  const file = new FileView("SCP", bytes, "little-endian");
  file.slice(0, Header.table, "the header");
  if (!hasText(bytes, 0, "SCP")) file.fail(0, 'expected "SCP"');
  if (bytes[Header.flags] & Flag.extended) file.fail(Header.flags, "this is an image of a tape or a hard disk");
  if (![0, 16].includes(bytes[Header.sampleBits])) file.fail(Header.sampleBits, "expected samples of 16 bits");

  const entries: { entry: number; offset: number }[] = [];
  // Older files have a shorter table, which ends where the first track begins.
  for (let entry = 0, end = Infinity; entry < ENTRIES && Header.table + 4 * entry < end; entry++) {
    const offset = file.u32(Header.table + 4 * entry, "the track table");
    if (offset === 0) continue;
    entries.push({ entry, offset });
    if (hasText(bytes, offset, "TRK")) end = Math.min(end, offset);
  }

  // One side should take every other entry, but older files number its tracks, or a 1541's half tracks, in a row.
  const odd = entries.filter(({ entry }) => entry & 1).length;
  const even = entries.length - odd;
  const heads = bytes[Header.heads];
  const halfTracks = bytes[Header.diskType] === DISK_TYPES.commodore && even === odd + 1 && even <= 42;

  const turnsAt = (offset: number, entry: number): ScpTurn[] => {
    file.slice(offset, 4, `track entry ${entry}`);
    if (!hasText(bytes, offset, "TRK")) file.fail(offset, `expected "TRK" for track entry ${entry}`);
    const turns = Array.from({ length: bytes[Header.turns] }, (_, turn) => {
      const [ticks, count, from] = [4, 8, 12].map((at) => file.u32(offset + 12 * turn + at, "a turn's header"));
      return { ticks, samples: file.slice(count > 0 ? offset + from : 0, 2 * count, `flux of track entry ${entry}`) };
    });
    const room = (starts.find((start) => start > offset) ?? bytes.length) - offset;
    const sharers = starts.filter((start) => start === offset).length;
    if (turns.reduce((sum, { samples }) => sum + samples.length, 0) * sharers > MAX_SHARING * room + 0x1000000)
      file.fail(offset, `the turns of track entry ${entry} claim more flux than the file holds`);
    return turns;
  };
  const starts = entries.map(({ offset }) => offset).sort((a, b) => a - b);
  const odds = entries
    .filter(({ entry }) => entry & 1)
    .map(({ entry, offset }) => ({ entry, turns: () => turnsAt(offset, entry) }));
  const inARow = odd > 0 && even > 0 && (isShownInARow(odds) ?? (heads === 1 || heads === 2 || halfTracks));
  return entries.map(({ entry, offset }) => ({
    cylinder: inARow ? entry : entry >> 1,
    head: inARow ? Number(heads === 2) : entry & 1,
    turns: () => turnsAt(offset, entry),
  }));
}

/** Whether the odd entries are cylinders and not the upper side, going by their sectors' headers, if they have any. */
function isShownInARow(odds: readonly { entry: number; turns(): ScpTurn[] }[]): boolean | undefined {
  let isInARow: boolean | undefined;
  for (const { entry, turns } of odds.slice(0, ENTRIES_TRIED)) {
    const found = recognizeTrack(() => trackOfCapture(captureOf(turns())));
    // For a disk with half tracks both numberings give the same number.
    if (!found || stepsFinely(found.medium)) continue;
    if (found.track !== entry) return false;
    isInARow = true;
  }
  return isInARow;
}

function captureOf(all: readonly ScpTurn[]): Capture {
  const turns = all.filter(({ ticks, samples }) => ticks > 0 && samples.length > 0);
  const reversalTicks = new Float64Array(turns.reduce((sum, { samples }) => sum + samples.length / 2, 0));
  const indexTicks = [0];
  let count = 0;
  let tick = 0;
  for (const { ticks, samples } of turns) {
    for (let at = 0; at < samples.length; at += 2) {
      const interval = (samples[at] << 8) | samples[at + 1];
      tick += interval || 0x10000;
      if (interval > 0) reversalTicks[count++] = tick;
    }
    indexTicks.push(indexTicks[indexTicks.length - 1] + ticks);
  }
  return { reversalTicks: reversalTicks.subarray(0, count), indexTicks };
}

/** The footer's last 48 bytes, if the file has one. Padding may follow it. */
export function footerOf(bytes: Uint8Array): Uint8Array | undefined {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] !== 0x53 && bytes[end - 1] === bytes[bytes.length - 1]) end--;
  const present = bytes[Header.flags] & Flag.footer && end >= FOOTER_BYTES && hasText(bytes, end - 4, "FPCS");
  return present ? bytes.subarray(end - FOOTER_BYTES, end) : undefined;
}

function addFooterTexts(disk: Disk, bytes: Uint8Array): void {
  const footer = footerOf(bytes);
  if (!footer) return;
  const offsets = new FileView("SCP", footer, "little-endian");
  for (const [i, key] of FOOTER_TEXTS.entries()) {
    const at = offsets.u32(4 * i, "the footer");
    const text = bytes.subarray(at + 2, at + 2 + (bytes[at] | (bytes[at + 1] << 8)));
    if (at > 0 && text.length > 0) disk.metadata.set(key, new TextDecoder().decode(text));
  }
}

export function readScp(bytes: Uint8Array, { side }: ReadOptions = {}): [Disk, Numbering] {
  const tracks = tracksOf(bytes);
  const tickHz = TICK_HZ / (bytes[Header.resolution] + 1);
  let turnSeconds = 0;
  let isDoubtful = false;
  const wholeTurns = (capture: Capture): Capture => {
    const found = bytes[Header.flags] & Flag.indexCued ? capture : cued(capture, tickHz);
    // Some writers never set the flag, so a lone turn of a usual length is believed.
    const seconds = usualTurnTicks(capture.indexTicks) / tickHz;
    isDoubtful ||= !found && seconds > 0 && TURN_SECONDS.every((usual) => Math.abs(seconds / usual - 1) > 0.015);
    return found ?? capture;
  };
  const [disk, numbering] = diskOfTracks(
    tracks.map(({ cylinder, head, turns }) => ({
      cylinder,
      head,
      decode: () => {
        const capture = wholeTurns(captureOf(turns()));
        turnSeconds ||= usualTurnTicks(capture.indexTicks) / tickHz;
        return trackOfCapture(capture);
      },
    })),
    { side, stated: ALL_MEDIA.find((medium) => DISK_TYPES[medium] === bytes[Header.diskType]) },
  );
  // The file, written back, would open as its side A.
  if (side !== "b") disk.kept = bytes;
  if (isDoubtful) disk.warnings.push("the capture did not wait for the index, and its tracks may not be whole turns");
  addFooterTexts(disk, bytes);
  if (turnSeconds > 0) disk.metadata.set(CAPTURE_SPEED, `${(60 / turnSeconds).toFixed(1)} rpm`);
  const checksum = new FileView("SCP", bytes, "little-endian").u32(Header.checksum, "the checksum");
  if (checksum !== 0 && !(bytes[Header.flags] & Flag.writable) && checksum !== checksumOf(bytes))
    disk.warnings.push("the SCP file's checksum is wrong, so its flux may be damaged");
  return [disk, numbering];
}
