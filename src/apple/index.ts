export { Apple2Bench, type Apple2Roms } from "./apple2-bench.js";
export { Disk2, type Disk2Options } from "./disk2.js";
export { Disk2Drive, type Disk2DriveOptions } from "./disk2-drive.js";
export { Disk2Host, type Disk2HostOptions, type Disk2Registers } from "./disk2-host.js";
export { Iwm, type IwmOptions } from "./iwm.js";
export { SonyDrive, type SonyDriveOptions, type SonyModel } from "./sony-drive.js";
export { type SonyFormat, SonyHost, type SonyHostOptions } from "./sony-host.js";
export { Swim } from "./swim.js";
