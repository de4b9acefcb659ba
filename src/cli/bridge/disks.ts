/** The disks of a session: which was last in each drive, whether it has been stored, and which of them `-o` is for. */
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { hashOf } from "../../disk/track-hash.js";
import type { Drive } from "../../drive/drive.js";
import { writtenPositions } from "../../formats/format.js";

interface Held {
  disk: Disk;
  /** Its revision when it was inserted or last stored. */
  revision: number;
}

export class Disks {
  /** The disk of the command line's IMAGE, wherever it now is. A restore brings a new object for it. */
  private image: Disk | undefined;
  /** By drive. A disk stays here after it has been ejected, as a Mac does by itself, so that it can still be stored. */
  private readonly held: (Held | undefined)[];

  constructor(
    private readonly drives: readonly Drive[],
    /** Whether `-o` will save that disk. */
    private readonly keepsImage: boolean,
  ) {
    this.held = drives.map(({ disk }) => disk && { disk, revision: disk.revision });
    this.image = drives.find(({ disk }) => disk)?.disk;
  }

  /** The drive that has the disk of IMAGE, or -1. */
  get imagePlace(): number {
    return this.drives.findIndex(({ disk }) => disk && disk === this.image);
  }

  /** That disk, with any write in progress laid down. */
  currentImage(): Disk | undefined {
    return this.drives[this.imagePlace]?.currentDisk() ?? this.image;
  }

  drive(place: number): Drive {
    const { length } = this.drives;
    if (place < length) return this.drives[place];
    const all = length === 1 ? "its one drive is 0" : `its drives are 0 to ${length - 1}`;
    throw new BitslipError("bad-argument", `this machine has no drive ${place}: ${all}`);
  }

  isChanged(place: number): boolean {
    const held = this.held[place];
    return held?.disk.changedSince(held.revision) === true;
  }

  /** Returns a warning if the disk that was there had writes which are now lost. */
  insert(place: number, disk: Disk): string[] {
    const drive = this.drive(place);
    drive.insert(disk);
    const before = this.held[place]?.disk;
    const isUnsaved = this.isChanged(place) && !(this.keepsImage && before === this.image);
    const isLost = isUnsaved && before !== undefined && writtenPositions(before).length > 0;
    this.held[place] = { disk, revision: disk.revision };
    return isLost ? ["the disk that was there had been written on, and was not stored"] : [];
  }

  /** Gives `write` the disk that is in the drive, or that last was. Unless that throws, the disk counts as stored. */
  async store<T>(place: number, write: (disk: Disk) => T | Promise<T>): Promise<T> {
    this.drive(place).currentDisk();
    const held = this.held[place];
    if (!held) throw new BitslipError("bad-argument", `drive ${place} has had no disk`);
    const result = await write(held.disk);
    held.revision = held.disk.revision;
    return result;
  }

  /** After a restore. `imagePlace` is where the disk of IMAGE was in that state, if this session saved it. */
  takeRestored(imagePlace: number | undefined): string[] {
    const { drives, image } = this;
    for (const [place, { disk }] of drives.entries()) if (disk) this.held[place] = { disk, revision: 0 };
    if (!image || !this.keepsImage) return [];
    const heir = drives[imagePlace ?? drives.findIndex(({ disk }) => disk && comesFrom(disk, image))]?.disk;
    this.image = heir ?? image;
    return heir ? [] : ["the disk of IMAGE is in no drive of this state, so -o will save it as it was before"];
  }
}

/** Whether each track that has not been written is that of the other's file. */
function comesFrom(disk: Disk, image: Disk): boolean {
  const hashAt = (each: Disk, track: number, head: number): number | undefined => {
    const original = each.original(track, head);
    return original && hashOf(original);
  };
  const isKnown = (track: number, head: number): boolean =>
    !disk.isWritten(track, head) && !(image.isWritten(track, head) && !image.original(track, head));
  return (
    disk.format === image.format &&
    disk
      .positions()
      .every(({ track, head }) => !isKnown(track, head) || hashAt(disk, track, head) === hashAt(image, track, head))
  );
}
