export { Drive1541, type Drive1541Options } from "./1541/drive1541.js";
export { type ReadOptions, readDisk } from "./1541/read-disk.js";
export type { Directory, DirectoryEntry } from "./serial/directory.js";
export { type DosStatus, type Loaded, type Petscii, SerialHost, type SerialHostOptions } from "./serial/host.js";
export { ATN, CLK, DATA, type SerialPort } from "./serial/lines.js";
export { SerialBus } from "./serial-bus.js";
