/** What D64, D71 and D81 share: the DOS's blocks in order from track 1, and then perhaps an error byte for each. */
import { concatBytes } from "../../base/bytes.js";
import { badFile } from "../../base/error.js";
import { RESULT_CODES, SECTOR_BYTES } from "../../encodings/commodore/layout.js";
import type { Sector } from "../../encodings/encoding.js";
import { type Extent, extentOf } from "../extent.js";

/** Transfers such as XMODEM's pad a file to a whole block. */
const MAX_PADDING_BYTES = 1023;

export interface Image {
  readonly trackCount: number;
  readonly data: Uint8Array;
  readonly errors?: Uint8Array;
}

type Parsed = Image & Pick<Extent, "certainty" | "warnings">;

export interface Block {
  readonly data: Uint8Array;
  /** Its error byte. */
  readonly code: number;
}

/** Where each track's blocks lie in a file. Tracks count as the DOS counts them. */
export class BlockLayout {
  constructor(
    private readonly name: string,
    private readonly blocksOn: (track: number) => number,
    /** The counts of tracks that files usually have. The first is that of the standard disk. */
    readonly usual: readonly number[],
    readonly most: number,
  ) {}

  firstBlockOf(track: number): number {
    let index = 0;
    for (let before = 1; before < track; before++) index += this.blocksOn(before);
    return index;
  }

  bytesOfTracks(trackCount: number): number {
    return this.firstBlockOf(trackCount + 1) * SECTOR_BYTES;
  }

  /** Undefined if no such image has that size. */
  imageOf(bytes: Uint8Array): Parsed | undefined {
    const { usual, most } = this;
    const sizes = { bytesOf: (trackCount: number) => this.bytesOfTracks(trackCount), usual, most };
    for (let trackCount = usual[0]; trackCount <= most; trackCount++) {
      const count = this.firstBlockOf(trackCount + 1);
      const data = bytes.subarray(0, count * SECTOR_BYTES);
      const errors = bytes.subarray(data.length, data.length + count);
      const padding = bytes.length - count * SECTOR_BYTES - count;
      const isPadded = padding > 0 && padding <= MAX_PADDING_BYTES && errors.every((code) => code < 16);
      const extent = (padding === 0 || isPadded) && extentOf(data, sizes);
      if (!extent) continue;
      const warnings = [...extent.warnings, ...(isPadded ? [`${padding} bytes of padding are ignored`] : [])];
      return { trackCount, data, errors, certainty: extent.certainty, warnings };
    }
    const extent = extentOf(bytes, sizes);
    return extent && { ...extent, data: extent.data() };
  }

  parse(bytes: Uint8Array): Parsed {
    const image = this.imageOf(bytes);
    if (image) return image;
    const sizes = this.usual.map((trackCount) => this.bytesOfTracks(trackCount)).join(", ");
    const problem = `the file ends here; expected ${sizes} bytes, with or without a byte for each sector`;
    throw badFile(this.name, bytes.length, problem);
  }

  blocksOf({ data, errors }: Image, track: number): Block[] {
    const first = this.firstBlockOf(track);
    return Array.from({ length: this.blocksOn(track) }, (_, i) => ({
      data: data.subarray((first + i) * SECTOR_BYTES, (first + i + 1) * SECTOR_BYTES),
      code: errors?.[first + i] || RESULT_CODES.good,
    }));
  }

  /** What a disk keeps of its file. A track with no errors gives its data back, so saved states need not carry that twice. */
  keptOf(image: Image): Uint8Array {
    const data = new Uint8Array(image.data);
    for (let track = 1; track <= image.trackCount; track++)
      if (!this.hasErrors(image, track)) data.fill(0, this.bytesOfTracks(track - 1), this.bytesOfTracks(track));
    return fileOf({ ...image, data }, true);
  }

  /** Gives the blocks from `first` up to `end` of an untouched track what `kept` has of them and the cells lack. */
  restore(image: Required<Image>, kept: Image, track: number, first = 0, end = this.blocksOn(track)): void {
    const [from, to] = [first, end].map((sector) => this.firstBlockOf(track) + sector);
    if (this.hasErrors(kept, track))
      image.data.set(kept.data.subarray(from * SECTOR_BYTES, to * SECTOR_BYTES), from * SECTOR_BYTES);
    image.errors.set(kept.errors?.subarray(from, to) ?? [], from);
  }

  /** A block that the image needs and the sectors lack is marked as having no sync. */
  imageOfSectors(sectors: readonly Sector[], minTracks = this.usual[0]): Required<Image> {
    const lastTrack = Math.max(minTracks, ...sectors.map(({ track }) => track));
    // Other programs know only the usual counts, so an unusual one comes only from an image that had it.
    const trackCount = lastTrack === minTracks ? minTracks : (this.usual.find((count) => count >= lastTrack) as number);
    const errors = new Uint8Array(this.firstBlockOf(trackCount + 1)).fill(RESULT_CODES["no-sync"]);
    const data = new Uint8Array(errors.length * SECTOR_BYTES);
    for (const sector of sectors) {
      const index = this.firstBlockOf(sector.track) + sector.sector;
      errors[index] = RESULT_CODES[sector.status];
      data.set(sector.data ?? [], index * SECTOR_BYTES);
    }
    return { trackCount, data, errors };
  }

  private hasErrors(image: Image, track: number): boolean {
    return this.blocksOf(image, track).some(({ code }) => code !== RESULT_CODES.good);
  }
}

/** The error bytes are left off if all is good, unless `keepErrors` is set. */
export function fileOf({ data, errors }: Image, keepErrors = false): Uint8Array {
  return errors && (keepErrors || errors.some((code) => code !== RESULT_CODES.good))
    ? concatBytes([data, errors])
    : data;
}
