export { SYNCED } from "./read-channel.js";
export { DataSeparator, NO_WORD, type ReadOptions, type SeparatorOptions, Status } from "./separator.js";
