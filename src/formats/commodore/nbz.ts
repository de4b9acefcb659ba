/**
 * NBZ, from nibtools: a whole NIB, packed with the LZ77 of Marcus Geelnard's Basic Compression Library. The first byte is
 * a marker. In what follows, the marker and a 0 stand for the marker itself; the marker, a length and a distance repeat
 * earlier bytes; and any other byte is itself.
 */
import { FileView, hasText } from "../../base/bytes.js";
import { Certainty, type Format } from "../format.js";
import { MAX_NIB_BYTES, NIB, NIB_SIGNATURE } from "./nib.js";

export const NBZ: Format = {
  id: "nbz",
  name: "NBZ",
  extensions: ["nbz"],
  media: ["commodore"],
  yieldsInZips: true,
  sniff: (bytes) => (isNbz(bytes) ? Certainty.magic : Certainty.none),
  read(bytes, options) {
    const file = new FileView("NBZ", bytes, "little-endian");
    if (!isNbz(bytes)) file.fail(1, `expected the signature ${NIB_SIGNATURE}`);
    return NIB.read(unpack(file), options);
  },
};

/** The marker is the NIB's rarest byte, so it is most unlikely to be one of the signature's. */
function isNbz(bytes: Uint8Array): boolean {
  return hasText(bytes, 1, NIB_SIGNATURE);
}

function unpack(file: FileView): Uint8Array {
  const { bytes } = file;
  const [marker] = bytes;
  const unpacked = new Uint8Array(MAX_NIB_BYTES);
  let at = 1;
  let length = 0;
  /** Seven bits a byte, the highest first. The top bit says that more follow. */
  const nextNumber = (): number => {
    for (let value = 0; ; ) {
      const byte = file.u8(at++, "a repeat");
      value = 128 * value + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  };
  while (at < bytes.length) {
    const start = at;
    const byte = bytes[at++];
    const repeated = byte === marker ? nextNumber() : 0;
    if (length + Math.max(repeated, 1) > MAX_NIB_BYTES)
      file.fail(start, `it unpacks to more than the ${MAX_NIB_BYTES} bytes of the largest NIB`);
    if (repeated === 0) {
      unpacked[length++] = byte;
      continue;
    }
    const distance = nextNumber();
    if (distance < 1 || distance > length)
      file.fail(start, `a repeat goes ${distance} bytes back, of ${length} so far`);
    for (const end = length + repeated; length < end; length++) unpacked[length] = unpacked[length - distance];
  }
  return unpacked.slice(0, length);
}
