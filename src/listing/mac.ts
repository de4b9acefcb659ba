/** The fields of a track of Apple's 3.5 disks. */
import type { CellTrack } from "../disk/track.js";
import { NO_VALUE, SIX_BITS_OF_NIBBLE } from "../encodings/apple2/nibbles.js";
import { type Nibbles, nibblesOf } from "../encodings/apple2/track.js";
import * as mac from "../encodings/mac/fields.js";
import { sectorsOn } from "../encodings/mac/zones.js";
import { type FoundField, type FoundTrack, isOwnTrack, numbersBelow } from "./field.js";
import { type Extent, endingNotes, extentOf, MARK_NIBBLES, othersAmong, strayNotes } from "./nibbles.js";

export function macFields(cells: CellTrack, track: number): FoundTrack {
  const nibbles = nibblesOf(cells);
  const { values, first, end } = nibbles;
  const marks = numbersBelow(end - first)
    .filter((i) => values[first + i] === mac.ADDRESS_MARK >> 16)
    .map((i) => ({
      at: first + i,
      mark: (values[first + i] << 16) | (values[first + i + 1] << 8) | values[first + i + 2],
    }))
    .filter(({ mark }) => mark === mac.ADDRESS_MARK || mark === mac.DATA_MARK);
  const headers = marks.map(({ at, mark }) => (mark === mac.ADDRESS_MARK ? macAddress(nibbles, at, track) : undefined));
  const fields = marks.map(({ at }, i) => {
    const since = at - marks[(i || marks.length) - 1].at + (i === 0 ? end - first : 0);
    const follows = since <= MARK_NIBBLES + mac.ADDRESS_NIBBLES + mac.DATA_MARK_WITHIN;
    return headers[i] ?? macData(nibbles, at, follows ? headers.at(i - 1) : undefined);
  });
  return {
    encoding: fields.length > 0 ? "Mac GCR" : undefined,
    fields: [...fields, ...othersAmong(cells, fields)],
    usualSectors: numbersBelow(sectorsOn(Math.floor(track))),
  };
}

function macAddress(nibbles: Nibbles, at: number, own: number): FoundField {
  const { body, sixes, extent, notes } = macField(nibbles, at, mac.ADDRESS_NIBBLES);
  const { cylinder, head, sector, format, good } = mac.decodeAddress(body);
  return {
    kind: "header",
    ...extent,
    values: { track: cylinder, sector, head, format },
    foreign: !isOwnTrack(cylinder, own),
    checksum: { stored: sixes[4], computed: sixes[0] ^ sixes[1] ^ sixes[2] ^ sixes[3], bits: 6 },
    good,
    exact: good,
    notes,
  };
}

function macData(nibbles: Nibbles, at: number, header: FoundField | undefined): FoundField {
  const { body, sixes, extent, notes } = macField(nibbles, at, mac.DATA_NIBBLES);
  const { tags, data, good } = mac.decodeData(body);
  const [stored, computed] = [body, mac.encodeData(0, { tags, data })].map((field) => {
    // The last four nibbles before the epilogue: the top bits of the three sums, and then the rest of each.
    const [tops, ...lows] = field.subarray(-6, -2).map((nibble) => SIX_BITS_OF_NIBBLE[nibble] & 0x3f);
    return lows.reduce((sum, low, i) => (sum << 8) | ((tops << (2 * i + 2)) & 0xc0) | low, 0);
  });
  if (sixes[0] !== header?.values?.sector && sixes[0] !== NO_VALUE) notes.push(`it calls itself sector ${sixes[0]}`);
  const checksum = { stored, computed, bits: 24 };
  return { kind: "data", ...extent, checksum, good, exact: good, bytes: data, tags, header, notes };
}

/** `count` is the nibbles after the mark, with the epilogue. */
function macField(
  nibbles: Nibbles,
  at: number,
  count: number,
): { body: Uint8Array; sixes: Uint8Array; extent: Extent; notes: string[] } {
  const end = Math.min(at + MARK_NIBBLES + count, nibbles.values.length);
  const body = new Uint8Array(count);
  body.set(nibbles.values.subarray(at + MARK_NIBBLES, end));
  const sixes = body.subarray(0, -2).map((nibble) => SIX_BITS_OF_NIBBLE[nibble]);
  const notes = [...strayNotes(sixes), ...endingNotes(nibbles, at, end, count)];
  return { body, sixes, extent: extentOf(nibbles, at, end), notes };
}
