export { Apple2Bench, type Apple2Roms, type SlotController } from "./apple2/apple2-bench.js";
export { Disk2, type Disk2Options } from "./disk2/disk2.js";
export type { AppleDrive } from "./drives/apple-drive.js";
export { Disk2Drive, type Disk2DriveOptions } from "./drives/disk2-drive.js";
export { SonyDrive, type SonyDriveOptions, type SonyModel } from "./drives/sony-drive.js";
export { Disk2Host, type Disk2HostOptions, type Disk2Registers } from "./hosts/disk2-host.js";
export { type SonyFormat, SonyHost, type SonyHostOptions } from "./hosts/sony-host.js";
export { Swim } from "./ism/swim.js";
export { Iwm, type IwmOptions } from "./iwm/iwm.js";
