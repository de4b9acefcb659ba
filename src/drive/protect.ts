import type { Disk } from "../disk/disk.js";
import type { Drive } from "./drive.js";

/** Tapes over a disk's notch, or uncovers it, so that its drive senses the change at once. */
export function setWriteProtected(drive: Drive, disk: Disk, on: boolean): void {
  drive.controller?.change((tick) => {
    // What has been written so far falls under the old rule.
    drive.mechanism.flush(tick);
    disk.writeProtected = on;
  });
}
