/** X64, from early VICE: a 64-byte header, and then the sectors as a D64, D71 or D81 has them. VICE's manual describes it. */

import { FileView, hasText, latin1Text } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { MAX_1541_BYTES } from "../file-systems.js";
import { Certainty, type Format } from "../format.js";
import { D64, D71, X64_ID } from "./d64.js";
import { D81 } from "./d81.js";

const SIGNATURE = "C\x15Ad";
const Header = { device: 6, description: 0x20, end: 0x40 } as const;
const DEVICE_1581 = 8;
/** The drives whose disks bitslip does not read, by the header's device byte. */
// biome-ignore format: a table
const OTHER_DRIVES: Readonly<Record<number, string>> = {
  17: "2040", 18: "2041", 32: "8050", 33: "8060", 34: "8061", 48: "SFD-1001", 49: "8250", 50: "8280",
};

export const X64: Format = {
  id: X64_ID,
  name: "X64",
  extensions: ["x64"],
  media: ["commodore", "mfm"],
  sniff: (bytes) => (hasText(bytes, 0, SIGNATURE) ? Certainty.magic : Certainty.none),
  read(bytes) {
    const file = new FileView("X64", bytes, "little-endian");
    if (!hasText(bytes, 0, SIGNATURE)) file.fail(0, "expected the signature 43 15 41 64");
    const header = file.slice(0, Header.end, "the header");
    const drive = OTHER_DRIVES[header[Header.device]];
    if (drive)
      throw new BitslipError("unsupported", `this X64 image is of a ${drive}'s disk, which bitslip does not read`);
    // A 1571's disk may have one side, so the size tells more than the device does.
    const format = header[Header.device] === DEVICE_1581 ? D81 : bytes.length > MAX_1541_BYTES ? D71 : D64;
    const disk = format.read(bytes.subarray(Header.end), {});
    const [description] = latin1Text(header.subarray(Header.description)).split("\0");
    if (description.trim()) disk.metadata.set("comment", description.trim());
    return disk;
  },
};
