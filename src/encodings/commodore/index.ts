import type { Encoding } from "../encoding.js";
import { commodoreSectors, fieldsOf, masterId, trackSectors } from "./decode.js";

export const COMMODORE_ENCODINGS: readonly Encoding[] = [
  {
    name: "Commodore GCR",
    media: ["commodore"],
    imageExtension: "d64",
    fields: fieldsOf,
    sectors: commodoreSectors,
    sectorsOn: (content, { track }, disk) => trackSectors(content, track, masterId(disk)),
  },
];
