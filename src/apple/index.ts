export { Disk2Drive, type Disk2DriveOptions } from "./disk2-drive.js";
export { Iwm, type IwmOptions } from "./iwm.js";
export { SonyDrive, type SonyDriveOptions, type SonyModel } from "./sony-drive.js";
export { Swim } from "./swim.js";
