import { hasText } from "../../base/bytes.js";
import { Certainty, type Format } from "../format.js";
import { ALL_MEDIA } from "./cylinders.js";
import { readScp } from "./scp-read.js";
import { writeScp } from "./scp-write.js";

export const SCP: Format = {
  id: "scp",
  name: "SCP",
  extensions: ["scp"],
  media: ALL_MEDIA,
  sniff: (bytes) => (hasText(bytes, 0, "SCP") ? Certainty.magic : Certainty.none),
  flips: true,
  read: (bytes, options) => readScp(bytes, options)[0],
  write: writeScp,
};
