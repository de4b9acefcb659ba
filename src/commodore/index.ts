export { Drive1541, type Drive1541Options } from "./1541/drive1541.js";
export { type ReadOptions, readDisk } from "./1541/read-disk.js";
export { Drive1571 } from "./1571/drive1571.js";
export { Drive1581 } from "./1581/drive1581.js";
export type { SerialDrive, SerialDriveOptions } from "./drive/serial-drive.js";
export type { Directory, DirectoryEntry } from "./serial/directory.js";
export { type DosStatus, type Loaded, type Petscii, SerialHost, type SerialHostOptions } from "./serial/host.js";
export { ATN, CLK, DATA, type ParallelPort, type SerialPort, SRQ } from "./serial/lines.js";
export { SerialBus } from "./serial-bus.js";
