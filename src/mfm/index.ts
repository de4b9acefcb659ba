export { SYNCED } from "../chips/mfm/read-channel.js";
export { DataSeparator, NO_WORD, type ReadOptions, type SeparatorOptions, Status } from "./separator.js";
