/** Carries out the lines that begin with a word. One that cannot be done gets an error as its reply, and changes nothing. */
import { about } from "../../base/about.js";
import { concatBytes } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { BitslipError } from "../../base/error.js";
import { checkFileSize } from "../../base/limits.js";
import { decodeState, encodeState } from "../../device/state-codec.js";
import type { Disk } from "../../disk/disk.js";
import type { DriveEvents } from "../../drive/drive-events.js";
import { setWriteProtected } from "../../drive/protect.js";
import { openDisk } from "../../formats/open.js";
import { type FormatName, saveDisk } from "../../formats/save.js";
import type { Request } from "../../inspect/recording/request.js";
import { cacheWarnings, checkFit, sideWarnings } from "../../systems/choose.js";
import type { BridgePort, System } from "../../systems/system.js";
import { openImage, writeImage } from "../images.js";
import type { Disks } from "./disks.js";
import type { Replies } from "./replies.js";

/** What follows `ok`: its values, and then any warnings. */
interface Done {
  readonly values?: readonly (string | number)[];
  readonly warnings?: readonly string[];
  /** Further lines. */
  readonly lines?: readonly string[];
}

/** What an event's line has after its name. */
const DETAILS: { readonly [Name in keyof DriveEvents]: (event: DriveEvents[Name]) => (string | number)[] } = {
  motor: ({ on }) => [Number(on)],
  led: ({ on }) => [Number(on)],
  step: ({ track }) => [track],
  endStop: ({ track }) => [track],
  trackWritten: ({ track, head }) => [track, head],
  insert: () => [],
  eject: () => [],
  restore: () => [],
  warning: ({ message }) => [message],
  needsRom: ({ address, message }) => [address, message],
};

export class Requests {
  /** Undefined until the host first asks, so that a host which never does pays nothing. */
  private events: string[] | undefined = undefined;
  private data: Uint8Array[] = [];
  private dataBytes = 0;
  /** By the checksum of each state that was saved: the drive that had the disk of IMAGE. */
  private readonly imagePlaces = new Map<number, number>();

  /** `systems` has that of each drive. */
  constructor(
    private readonly port: BridgePort,
    private readonly systems: readonly System[],
    private readonly disks: Disks,
    private readonly replies: Replies,
  ) {}

  /** The drive has been run to the request's tick. */
  async carryOut(request: Request): Promise<void> {
    const { replies } = this;
    if (request.word === "data") return this.addData(request.text);
    try {
      const { values = [], warnings = [], lines = [] } = await this.perform(request);
      replies.line(["ok", ...values, ...(warnings.length > 0 ? [warnings.join("; ")] : [])].join(" "));
      for (const line of lines) replies.line(line);
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      replies.line(`error ${error.code} ${error.message}`);
    }
  }

  private perform({ word, drive, level, text }: Request): Done | Promise<Done> {
    switch (word) {
      case "events":
        return this.takeEvents();
      case "status":
        return this.status(drive);
      case "insert":
        return this.insert(drive, openImage(text, {}));
      case "insert-data": {
        const bytes = this.takeData();
        return this.insert(
          drive,
          about(text, () => openDisk(bytes, { name: text })),
        );
      }
      case "eject":
        this.disks.drive(drive).eject();
        return {};
      case "protect":
        return this.protect(drive, level);
      case "store":
        return this.store(drive, async (disk) => ({ warnings: await writeImage(disk, text, { lossy: level }) }));
      case "store-data":
        return this.store(drive, (disk) => imageOf(disk, text, level));
      case "save":
        return this.save(level);
      default:
        return this.restore(this.takeData());
    }
  }

  private addData(text: string): void {
    const bytes = Buffer.from(text, "base64");
    this.dataBytes += bytes.length;
    checkFileSize("the data", this.dataBytes);
    this.data.push(bytes);
  }

  private takeData(): Uint8Array {
    const { data } = this;
    this.data = [];
    this.dataBytes = 0;
    if (data.length === 0) throw new BitslipError("bad-argument", "no data lines came before this one");
    return concatBytes(data);
  }

  private takeEvents(): Done {
    this.events ??= this.listen();
    const lines = this.events.splice(0);
    return { values: [lines.length], lines };
  }

  private listen(): string[] {
    const events: string[] = [];
    for (const [place, drive] of this.port.drives.entries()) {
      for (const [name, detailsOf] of Object.entries(DETAILS))
        drive.on(name as keyof DriveEvents, (event) => {
          events.push([event.cycle, place, name, ...detailsOf(event as never)].join(" "));
        });
    }
    return events;
  }

  private status(place: number): Done {
    const { disk, motor, led, busy, track } = this.disks.drive(place);
    const flags = [disk !== undefined, disk?.writeProtected === true, this.disks.isChanged(place), motor, led, busy];
    return { values: [...flags.map(Number), track] };
  }

  private insert(place: number, disk: Disk): Done {
    this.disks.drive(place);
    const system = checkFit(this.systems[place], disk);
    const lost = this.disks.insert(place, disk);
    return { warnings: [...disk.warnings, ...sideWarnings(system, disk), ...lost] };
  }

  private protect(place: number, on: boolean): Done {
    const drive = this.disks.drive(place);
    const { disk } = drive;
    if (!disk) throw new BitslipError("bad-argument", `drive ${place} has no disk`);
    setWriteProtected(drive, disk, on);
    return {};
  }

  private async store(place: number, write: (disk: Disk) => Done | Promise<Done>): Promise<Done> {
    const { values, warnings = [] } = await this.disks.store(place, write);
    return { values, warnings: [...warnings, ...cacheWarnings(this.systems[place], this.disks.drive(place))] };
  }

  private save(media: boolean): Done {
    const bytes = encodeState(this.port.whole.save({ media }));
    this.imagePlaces.set(crc32(bytes), this.disks.imagePlace);
    return { values: [base64Of(bytes)] };
  }

  private restore(bytes: Uint8Array): Done {
    const { whole } = this.port;
    whole.restore(decodeState(bytes));
    return { values: [whole.cycle], warnings: this.disks.takeRestored(this.imagePlaces.get(crc32(bytes))) };
  }
}

function imageOf(disk: Disk, format: string, lossy: boolean): Done {
  const warnings: string[] = [];
  const onLoss = (loss: string): void => void warnings.push(`the image does not hold ${loss}`);
  return { values: [base64Of(saveDisk(disk, format.trim() as FormatName, { lossy, onLoss }))], warnings };
}

function base64Of({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString("base64");
}
