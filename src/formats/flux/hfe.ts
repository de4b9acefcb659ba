/** HFE, the format of HxC and Gotek drive emulators. Versions 1 and 3 are read and written. */
import { concatBytes, FileView, hasText } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import { Certainty, type Format, type ReadOptions } from "../format.js";
import { ALL_MEDIA } from "./cylinders.js";
import { diskOfTracks, type FileTrack } from "./disk-of-tracks.js";
import { BLOCK_BYTES, GCR_CODES, Header, MAGIC_1, MAGIC_3, PIECE_BYTES } from "./hfe-layout.js";
import { decodeOpcodes, decodePlain, RATE_HZ } from "./hfe-stream.js";
import { writeHfe } from "./hfe-write.js";

function read(bytes: Uint8Array, { side }: ReadOptions): Disk {
  const file = new FileView("HFE", bytes, "little-endian");
  const hasOpcodes = hasText(bytes, 0, MAGIC_3);
  if (!hasOpcodes && !hasText(bytes, 0, MAGIC_1)) file.fail(0, `expected "${MAGIC_1}" or "${MAGIC_3}"`);
  const header = file.slice(0, Header.writeAllowed + 1, "the header");
  if (!hasOpcodes && header[Header.revision] !== 0)
    throw new BitslipError("unsupported", "this is version 2 of HFE; bitslip reads versions 1 and 3");
  const sides = header[Header.sides];
  if (sides !== 1 && sides !== 2) file.fail(Header.sides, `expected 1 or 2 sides, not ${sides}`);
  const kilobits = file.u16(Header.kilobits, "the bit rate") || 250;
  const rate = Math.min(Math.max(Math.round(RATE_HZ / (2000 * kilobits)), 1), 0xff);
  const table = file.u16(Header.tableBlock, "the header") * BLOCK_BYTES;

  const tracks: FileTrack[] = [];
  for (let cylinder = 0; cylinder < header[Header.cylinders]; cylinder++) {
    const [block, length] = [0, 2].map((at) => file.u16(table + 4 * cylinder + at, "the track table"));
    const decode = (head: number): CellTrack | undefined => {
      const pieces: Uint8Array[] = [];
      for (let done = 0; done < length >> 1; done += PIECE_BYTES) {
        const offset = block * BLOCK_BYTES + 2 * done + head * PIECE_BYTES;
        pieces.push(
          file.slice(offset, Math.min(PIECE_BYTES, (length >> 1) - done), `cylinder ${cylinder}, head ${head}`),
        );
      }
      const stream = concatBytes(pieces);
      const track = hasOpcodes ? decodeOpcodes(stream, rate, block * BLOCK_BYTES) : decodePlain(stream);
      // Writers fill an unformatted side with weak cells, or with none at all.
      return track.bits.some(Boolean) ? track : undefined;
    };
    for (let head = 0; head < sides; head++) tracks.push({ cylinder, head, decode: () => decode(head) });
  }
  const stated = ALL_MEDIA.find((medium) => GCR_CODES[medium]?.includes(header[Header.encoding]));
  const [disk] = diskOfTracks(tracks, { side, stated });
  disk.writeProtected = header[Header.writeAllowed] === 0;
  disk.kept = bytes.slice(0, BLOCK_BYTES);
  return disk;
}

export const HFE: Format = {
  id: "hfe",
  name: "HFE",
  extensions: ["hfe"],
  media: ALL_MEDIA,
  sniff: (bytes) => ([MAGIC_1, MAGIC_3].some((magic) => hasText(bytes, 0, magic)) ? Certainty.magic : Certainty.none),
  read,
  write: writeHfe,
  flips: true,
};
