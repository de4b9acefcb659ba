export type { Directory, DirectoryEntry } from "./directory.js";
export { Drive1541, type Drive1541Options } from "./drive1541.js";
export { type ReadOptions, readDisk } from "./read-disk.js";
export { SerialBus } from "./serial-bus.js";
export { type DosStatus, SerialHost, type SerialHostOptions } from "./serial-host.js";
export { ATN, CLK, DATA, type SerialPort } from "./serial-lines.js";
