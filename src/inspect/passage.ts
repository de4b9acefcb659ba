export const MAX_PATTERN_BYTES = 64;

/** The latest bytes of one sort. */
export class ByteRing {
  count = 0;
  sinceSync = Infinity;
  private bytes = new Uint8Array(MAX_PATTERN_BYTES);

  add(value: number): void {
    this.bytes[this.count++ & (MAX_PATTERN_BYTES - 1)] = value;
    this.sinceSync++;
  }

  /** The latest byte is 0 back. Undefined if it is not known. */
  back(back: number): number | undefined {
    const isKept = back < this.count && back < MAX_PATTERN_BYTES;
    return isKept ? this.bytes[(this.count - 1 - back) & (MAX_PATTERN_BYTES - 1)] : undefined;
  }

  copy(): ByteRing {
    return Object.assign(new ByteRing(), this, { bytes: this.bytes.slice() });
  }
}

/** What has lately passed the head. A snapshot keeps a copy. */
export class Passage {
  /** The furthest position so far. */
  position = Infinity;
  /** The ones in a row that have just been read. */
  ones = 0;
  /** The last 32 cells, read or written, the latest in bit 0. */
  cells = 0;
  inSync = false;
  inSelfSync = false;
  syncCells = 0;
  framed = new ByteRing();
  /** Those of the framed bytes that the host has read, and the place among them of the last. */
  read = new ByteRing();
  lastReadIndex = -Infinity;
  /** The places of the bytes after a sync that the host has yet to come to. It is replaced, never changed. */
  syncIndexes: readonly number[] = [];
  written = new ByteRing();
  /** Of the byte in the write shifter: its cells, and how many are still to go. */
  loadedCells = 0;
  cellsToWrite = 0;

  /** The host has got `value` from the byte that was framed `back` before the latest. False if that is no new read. */
  addRead(value: number, back: number): boolean {
    const { framed, read, syncIndexes } = this;
    const index = framed.count - 1 - back;
    // A 1541 with no latch shows its shifter, which is a byte only for a moment.
    if (index <= this.lastReadIndex || (value & 0xff) !== (framed.back(back) ?? value & 0xff)) return false;
    this.lastReadIndex = index;
    if (syncIndexes.length > 0 && syncIndexes[0] <= index) this.readPastSync(index);
    read.add(value);
    return true;
  }

  private readPastSync(index: number): void {
    this.read.sinceSync = this.syncIndexes.includes(index) ? 0 : Infinity;
    this.syncIndexes = this.syncIndexes.filter((each) => each > index);
  }

  copy(): Passage {
    const rings = { framed: this.framed.copy(), read: this.read.copy(), written: this.written.copy() };
    return Object.assign(new Passage(), this, rings);
  }
}
