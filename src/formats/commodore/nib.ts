/** NIB, from mnib and nibtools: 8 KiB as a drive read it from each track, which is more than one turn. */

import { FileView, hasText } from "../../base/bytes.js";
import { cellTrack } from "../../disk/cells.js";
import { Disk } from "../../disk/disk.js";
import { bytesPerTurn } from "../../encodings/commodore/layout.js";
import { Certainty, type Format } from "../format.js";
import { turnOfDump } from "./nib-turn.js";

export const NIB_SIGNATURE = "MNIB-1541-RAW";
const TABLE_OFFSET = 0x10;
const TRACKS_OFFSET = 0x100;
const TRACK_BYTES = 0x2000;
const KILLER = 0x80;
/** The table has two bytes for each track. */
export const MAX_NIB_BYTES = TRACKS_OFFSET + ((TRACKS_OFFSET - TABLE_OFFSET) / 2) * TRACK_BYTES;

export const NIB: Format = {
  id: "mnib",
  name: "NIB (Commodore)",
  extensions: ["nib"],
  media: ["commodore"],
  sniff: (bytes) => (hasText(bytes, 0, NIB_SIGNATURE) ? Certainty.magic : Certainty.none),
  read(bytes) {
    const file = new FileView("NIB", bytes, "little-endian");
    if (!hasText(bytes, 0, NIB_SIGNATURE))
      file.fail(0, `expected the signature ${NIB_SIGNATURE}, or the 232960 bytes of an Apple NIB`);
    const table = file.slice(TABLE_OFFSET, TRACKS_OFFSET - TABLE_OFFSET, "track table");
    const disk = new Disk({ medium: "commodore" });
    for (let i = 0; table[2 * i]; i++) {
      const [track, density] = [table[2 * i] / 2, table[2 * i + 1]];
      const raw = file.slice(TRACKS_OFFSET + i * TRACK_BYTES, TRACK_BYTES, `track ${track}`);
      const nominalBytes = bytesPerTurn(density & 3);
      disk.load(track, 0, () =>
        density & KILLER ? cellTrack(new Uint8Array(nominalBytes).fill(0xff)) : turnOfDump(raw, nominalBytes),
      );
    }
    return disk;
  },
};
