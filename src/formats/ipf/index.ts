import { hasText } from "../../base/bytes.js";
import { Certainty, type Format } from "../format.js";
import { readIpf } from "./read.js";
import { writeIpf } from "./write.js";

export const IPF_FORMATS: readonly Format[] = [
  {
    id: "ipf",
    name: "IPF",
    extensions: ["ipf"],
    media: ["mfm"],
    sniff: (bytes) => (hasText(bytes, 0, "CAPS\0\0\0") ? Certainty.magic : Certainty.none),
    read: readIpf,
    write: writeIpf,
  },
];
