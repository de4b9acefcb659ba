import type { Encoding } from "../encoding.js";
import { fieldsOf, sectorsOf } from "./decode.js";

export const COMMODORE_ENCODINGS: readonly Encoding[] = [
  { name: "Commodore GCR", media: ["commodore"], fields: fieldsOf, sectors: sectorsOf },
];
