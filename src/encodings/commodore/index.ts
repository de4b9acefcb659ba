import type { Encoding } from "../encoding.js";
import { fieldsOf, masterId } from "./decode.js";
import { sectorsAt, sectorsOfBothSides } from "./sides.js";

export const COMMODORE_ENCODINGS: readonly Encoding[] = [
  {
    name: "Commodore GCR",
    media: ["commodore"],
    imageExtension: "d64",
    fields: fieldsOf,
    sectors: sectorsOfBothSides,
    sectorsOn: (content, position, disk) => sectorsAt(content, position, masterId(disk)),
  },
];
