import type { HostClock } from "../device/host-clock.js";
import type { Disk } from "../disk/disk.js";
import { DiskDevice } from "./disk-device.js";
import type { Drive } from "./drive.js";
import type { DriveEvents } from "./drive-events.js";
import type { Mechanism } from "./mechanism.js";

/** A device with one drive built in. It has that drive's members, which `Drive` describes, as its own. */
export abstract class DriveUnit extends DiskDevice {
  /** @internal */
  readonly drive: Drive;

  /** @internal */
  constructor(hostClock: HostClock, clockHz: number, drive: Drive) {
    super(hostClock, clockHz, [drive]);
    this.drive = drive;
  }

  get disk(): Disk | undefined {
    return this.drive.disk;
  }

  get track(): number {
    return this.drive.track;
  }

  get motor(): boolean {
    return this.drive.motor;
  }

  get led(): boolean {
    return this.drive.led;
  }

  insert(disk: Disk): void {
    this.drive.insert(disk);
  }

  eject(): Disk | undefined {
    return this.drive.eject();
  }

  on<Name extends keyof DriveEvents>(name: Name, handler: (event: DriveEvents[Name]) => void): void {
    this.drive.on(name, handler);
  }

  off<Name extends keyof DriveEvents>(name: Name, handler: (event: DriveEvents[Name]) => void): void {
    this.drive.off(name, handler);
  }

  /** @internal */
  override get mechanism(): Mechanism {
    return this.drive.mechanism;
  }

  /** @internal */
  protected get selected(): Drive {
    return this.drive;
  }
}
