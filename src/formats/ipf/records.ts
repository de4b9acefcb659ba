/** The IPF container: a run of named, checksummed records of big-endian words. */
import { concatBytes, FileView, hasText, hex, latin1Bytes, latin1Text } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { BitslipError } from "../../base/error.js";

/** The words of an INFO record. */
export const INFO = {
  media: 0,
  encoder: 1,
  encoderRevision: 2,
  release: 3,
  releaseRevision: 4,
  firstCylinder: 6,
  lastCylinder: 7,
  firstHead: 8,
  lastHead: 9,
  date: 10,
  platforms: 12,
  diskNumber: 16,
  words: 21,
} as const;

/** The words of an IMGE record. */
export const IMGE = {
  cylinder: 0,
  head: 1,
  density: 2,
  signal: 3,
  trackBytes: 4,
  startByte: 5,
  startCell: 6,
  dataCells: 7,
  gapCells: 8,
  trackCells: 9,
  blockCount: 10,
  process: 11,
  flags: 12,
  key: 13,
  words: 17,
} as const;

/** The words of a DATA record. Its area follows it. */
const DATA = { areaBytes: 0, areaBits: 1, areaCrc: 2, key: 3, words: 4 } as const;
const HEADER_BYTES = 12;
const NO_CRC = new Uint8Array(4);

/** A track's block descriptors and streams. */
export interface Area {
  readonly bytes: Uint8Array;
  /** 0 if it is not to be checked. */
  readonly crc: number;
}

export interface Records {
  readonly info: readonly number[];
  readonly images: readonly (readonly number[])[];
  readonly areas: Map<number, Area>;
  /** The file's records that do not describe tracks, whole: CAPS, INFO and any others. */
  readonly preamble: Uint8Array;
  /** The records that mean nothing to us, such as CTEI and CTEX. */
  readonly others: readonly Uint8Array[];
}

export function readRecords(bytes: Uint8Array): Records {
  const file: FileView = new FileView("IPF", bytes, "big-endian");
  if (!hasText(bytes, 0, "CAPS")) file.fail(0, "expected a CAPS record");
  let info: number[] | undefined;
  const images: number[][] = [];
  const areas = new Map<number, Area>();
  const preamble: Uint8Array[] = [];
  const others: Uint8Array[] = [];

  for (let offset = 0; offset < bytes.length; ) {
    const name = latin1Text(bytes.subarray(offset, offset + 4));
    if (!/^[A-Z]{4}$/.test(name)) {
      // Padding may follow a file that is whole.
      if (images.length > 0 && images.every((image) => areas.has(image[IMGE.key]))) break;
      file.fail(offset, "expected the four letters of a record's name");
    }
    if (name === "TRCK" || name === "DUMP") {
      throw new BitslipError(
        "unsupported",
        "this is a CT Raw dump, not an IPF, though both start with CAPS. bitslip does not read CT Raw",
      );
    }
    const whole = checkedRecord(file, offset, name);
    const words = (count: number): number[] => {
      const needed = HEADER_BYTES + 4 * count;
      if (whole.length < needed) file.fail(offset, `the ${name} record has ${whole.length} bytes; expected ${needed}`);
      return Array.from({ length: count }, (_, i) => file.u32(offset + HEADER_BYTES + 4 * i, name));
    };
    if (name === "IMGE") images.push(words(IMGE.words));
    else if (name === "DATA") {
      const data = words(DATA.words);
      const area = file.slice(offset + whole.length, data[DATA.areaBytes], "a DATA record's track");
      areas.set(data[DATA.key], { bytes: area, crc: data[DATA.areaCrc] });
      offset += area.length;
    } else {
      preamble.push(whole);
      if (name === "INFO") info = words(INFO.words);
      else if (name !== "CAPS") others.push(whole);
    }
    offset += whole.length;
  }
  if (!info) file.fail(HEADER_BYTES, "expected an INFO record");
  return { info, images, areas, preamble: concatBytes(preamble), others };
}

function checkedRecord(file: FileView, offset: number, name: string): Uint8Array {
  const length = file.u32(offset + 4, `the ${name} record's length`);
  if (length < HEADER_BYTES) file.fail(offset, `the ${name} record has ${length} bytes; expected 12 or more`);
  const whole = file.slice(offset, length, `the ${name} record`);
  const stored = file.u32(offset + 8, "a CRC");
  const crc = crc32(whole.subarray(HEADER_BYTES), crc32(NO_CRC, crc32(whole.subarray(0, 8))));
  if (crc === stored) return whole;
  file.fail(offset, `the ${name} record has a bad CRC: it holds ${hex(stored, 8)}, but its bytes give ${hex(crc, 8)}`);
}

export function wordBytes(words: readonly number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (const [i, word] of words.entries()) view.setUint32(4 * i, word);
  return new Uint8Array(view.buffer);
}

export function record(name: string, words: readonly number[]): Uint8Array {
  const whole = concatBytes([latin1Bytes(name), wordBytes([HEADER_BYTES + 4 * words.length, 0, ...words])]);
  whole.set(wordBytes([crc32(whole)]), 8);
  return whole;
}

/** A DATA record with its area. */
export function dataRecord(key: number, area: Uint8Array): Uint8Array {
  return concatBytes([record("DATA", [area.length, 8 * area.length, crc32(area), key]), area]);
}
