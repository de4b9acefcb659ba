/** A host's driver for 400K and 800K disks, through the IWM's registers alone. */
import { concatBytes } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import type { Sector } from "../../encodings/encoding.js";
import {
  ADDRESS_MARK,
  ADDRESS_NIBBLES,
  type Address,
  type Checked,
  type Content,
  DATA_BYTES,
  DATA_MARK,
  DATA_MARK_WITHIN,
  DATA_NIBBLES,
  decodeAddress,
  decodeData,
  encodeAddress,
  encodeData,
  TAG_BYTES,
  TWO_SIDED,
} from "../../encodings/mac/fields.js";
import { sectorsOfSides, TrackTally } from "../../encodings/mac/tally.js";
import { CELL_HZ, CYLINDERS, sectorOrder, zoneRpm } from "../../encodings/mac/zones.js";
import { SonyStatus } from "../drives/sony-lines.js";
import { HandshakeBit, MODE_BITS, Mode, StatusBit, Switch } from "../iwm/iwm-mode.js";
import type { MacBus } from "./mac-bus.js";
import { SonyControl, type SonyLines } from "./sony-control.js";
import type { SectorToWrite, SonyDriver } from "./sony-driver.js";

/** Five sync bytes as an asynchronous writer makes them: four groups of ten cells, and a plain FF. */
const SYNC_BLOCK = Uint8Array.of(0xff, 0x3f, 0xcf, 0xf3, 0xfc, 0xff);
const PAD = Uint8Array.of(0xff);
const BLOCKS_BEFORE_ADDRESS = 7;
/** Written first and then mostly overwritten, so that nothing old is left between the last sector and the first. */
const LEAD_IN_BLOCKS = 130;
const BLANK: Content = { tags: new Uint8Array(TAG_BYTES), data: new Uint8Array(DATA_BYTES) };

/** How long a track is searched for any address field, and for all its sectors. */
const TURNS_FOR_ANY = 1.1;
const TURNS_FOR_ALL = 3.1;
/** Enough for the longest field, with zeros to spare. */
const FIELD_MS = 30;
const MODE_PATIENCE_MS = 3000;
const NO_MARK = 0;

export class GcrDriver implements SonyDriver, SonyLines {
  readonly drive: SonyControl;
  private readonly bus: MacBus;
  private readonly driveSwitch: number;
  private readonly nibbles = new Uint8Array(DATA_NIBBLES);
  private phases = 0;

  constructor(bus: MacBus, driveIndex: number) {
    this.bus = bus;
    this.driveSwitch = Switch.drive1 + driveIndex;
    this.drive = new SonyControl(bus, this);
  }

  open(): void {
    const { bus } = this;
    this.phases = 0x0f;
    this.setPhases(0);
    setIwmMode(bus);
    bus.read(this.driveSwitch);
    bus.read(Switch.enable);
    this.drive.start(false);
  }

  close(): void {
    this.bus.read(Switch.disable);
  }

  setPhases(phases: number): void {
    for (let line = 3; line >= 0; line--) {
      if (((phases ^ this.phases) >> line) & 1) this.bus.read(2 * line + ((phases >> line) & 1));
    }
    this.phases = phases;
  }

  sense(): boolean {
    return (this.bus.read(Switch.q6On) & StatusBit.sense) !== 0;
  }

  recognizes(cylinder: number, head: number): boolean {
    this.drive.seek(cylinder, head);
    return this.findAddress(this.afterTurns(cylinder, TURNS_FOR_ANY), () => true);
  }

  readDisk(onProgress?: (fraction: number) => void): Sector[] {
    const sides: TrackTally[][] = this.drive.status(SonyStatus.twoSided) ? [[], []] : [[]];
    for (let cylinder = 0; cylinder < CYLINDERS; cylinder++) {
      for (const [head, side] of sides.entries()) side.push(this.tallyTrack(cylinder, head));
      onProgress?.((cylinder + 1) / CYLINDERS);
    }
    return sectorsOfSides(sides);
  }

  readTrack(cylinder: number, head: number): Sector[] {
    return cylinder < CYLINDERS && this.reaches(head) ? this.tallyTrack(cylinder, head).sectors : [];
  }

  writeSector({ track, head, sector, data, tags = BLANK.tags }: SectorToWrite): boolean {
    if (data.length !== DATA_BYTES || tags.length !== TAG_BYTES) {
      throw new BitslipError("bad-argument", `a sector has ${DATA_BYTES} bytes, and ${TAG_BYTES} of tags`);
    }
    if (track >= CYLINDERS || !this.reaches(head)) return false;
    const nibbles = concatBytes([SYNC_BLOCK, encodeData(sector, { tags, data }), PAD]);
    this.drive.seek(track, head);
    const isWanted = (address: Address): boolean => address.cylinder === track && address.sector === sector;
    if (!this.findAddress(this.afterTurns(track, TURNS_FOR_ALL), isWanted)) return false;
    this.write(nibbles);
    return true;
  }

  format(sides: number, interleave: number): void {
    if (!this.reaches(sides - 1)) throw new BitslipError("unsupported", "a 400K drive cannot format two sides");
    const format = (sides === 2 ? TWO_SIDED : 0) | interleave;
    for (let cylinder = 0; cylinder < CYLINDERS; cylinder++) {
      for (let head = 0; head < sides; head++) this.formatTrack(cylinder, head, format);
    }
  }

  /** In a drive that turns fast the last sector runs into the first, so the gaps shrink until the track reads back. */
  private formatTrack(cylinder: number, head: number, format: number): void {
    for (let blocks = BLOCKS_BEFORE_ADDRESS; blocks > 1; blocks--) {
      const sectors = sectorOrder(cylinder, format & 0x0f).flatMap((sector) => [
        ...syncBlocks(blocks),
        ...[encodeAddress({ cylinder, head, sector, format }), PAD],
        ...[SYNC_BLOCK, encodeData(sector, BLANK), PAD, PAD],
      ]);
      this.drive.seek(cylinder, head);
      this.write(concatBytes([...syncBlocks(LEAD_IN_BLOCKS), ...sectors]));
      if (this.tallyTrack(cylinder, head).complete) return;
    }
    throw new BitslipError("io", `cylinder ${cylinder}, head ${head} does not read back as it was formatted`);
  }

  private reaches(head: number): boolean {
    return head === 0 || this.drive.status(SonyStatus.twoSided);
  }

  private tallyTrack(cylinder: number, head: number): TrackTally {
    const { bus } = this;
    const tally = new TrackTally(cylinder, head);
    this.drive.seek(cylinder, head);
    const lastCycle = this.afterTurns(cylinder, TURNS_FOR_ALL);
    let deadlineCycle = this.afterTurns(cylinder, TURNS_FOR_ANY);
    let mark = NO_MARK;
    while (!tally.complete && bus.cycle < deadlineCycle) {
      if (mark === ADDRESS_MARK) {
        const address = this.readAddress();
        deadlineCycle = lastCycle;
        mark = this.findMark(bus.after((DATA_MARK_WITHIN * 10_000) / CELL_HZ));
        tally.add(address, mark === DATA_MARK ? decodeData(this.readNibbles(DATA_NIBBLES)) : undefined);
      } else mark = this.findMark(deadlineCycle);
    }
    return tally;
  }

  /** Stops just after a good address field that is wanted. */
  private findAddress(deadlineCycle: number, isWanted: (address: Address) => boolean): boolean {
    while (this.bus.cycle < deadlineCycle) {
      const address = this.findMark(deadlineCycle) === ADDRESS_MARK ? this.readAddress() : undefined;
      if (address?.good && isWanted(address)) return true;
    }
    return false;
  }

  private findMark(deadlineCycle: number): number {
    for (let last = 0; this.bus.cycle < deadlineCycle; ) {
      last = ((last << 8) & 0xffffff) | this.nextNibble(deadlineCycle);
      if (last === ADDRESS_MARK || last === DATA_MARK) return last;
    }
    return NO_MARK;
  }

  private readAddress(): Checked<Address> {
    return decodeAddress(this.readNibbles(ADDRESS_NIBBLES));
  }

  private readNibbles(count: number): Uint8Array {
    const { nibbles } = this;
    const deadlineCycle = this.bus.after(FIELD_MS);
    for (let i = 0; i < count; i++) nibbles[i] = this.nextNibble(deadlineCycle);
    return nibbles;
  }

  private nextNibble(deadlineCycle: number): number {
    const { bus } = this;
    const nibble = bus.poll(Switch.q6Off, deadlineCycle);
    // Looking it up and storing it takes as long as two polls.
    bus.cycle += 2 * bus.accessCycles;
    return nibble;
  }

  private write(nibbles: Uint8Array): void {
    const { bus } = this;
    const deadlineCycle = this.afterTurns(0, TURNS_FOR_ALL);
    bus.read(Switch.q6On);
    bus.write(Switch.q7On, nibbles[0]);
    for (let i = 1; i < nibbles.length; i++) {
      bus.poll(Switch.q6Off, deadlineCycle);
      bus.write(Switch.q6On, nibbles[i]);
    }
    // The underrun says that the last byte is out.
    while (bus.read(Switch.q6Off) & HandshakeBit.noUnderrun && bus.cycle < deadlineCycle);
    bus.read(Switch.q7Off);
  }

  private afterTurns(cylinder: number, turns: number): number {
    return this.bus.after((turns * 60_000) / zoneRpm(cylinder));
  }
}

/** Sets the mode that makes 2 µs cells of the chip's clock, and returns it. It leaves Q6 on, and no drive enabled. */
export function setIwmMode(bus: MacBus): number {
  const { clockHz } = bus.chip;
  const isSlow = clockHz > 11e6;
  const isEight = clockHz / (isSlow ? 2 : 1) > 7.5e6;
  const mode = Mode.latch | Mode.asynchronous | Mode.noTimer | (isSlow ? 0 : Mode.fast) | (isEight ? Mode.eightMhz : 0);
  const deadlineCycle = bus.after(MODE_PATIENCE_MS);
  bus.read(Switch.disable);
  bus.read(Switch.q6On);
  // While the motor-off timer runs, a write would go to the disk.
  while (bus.read(Switch.q7Off) & StatusBit.enabled && bus.cycle < deadlineCycle) bus.wait(1);
  bus.write(Switch.q7On, mode);
  if ((bus.read(Switch.q7Off) & MODE_BITS) !== mode)
    throw new BitslipError("timeout", "the IWM does not take its mode");
  return mode;
}

function syncBlocks(count: number): Uint8Array[] {
  return new Array<Uint8Array>(count).fill(SYNC_BLOCK);
}
