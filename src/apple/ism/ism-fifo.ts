/** What lies between the ISM's CPU side and its disk side: two bytes of FIFO, the CRC and the error register. */
import * as state from "../../base/state.js";
import { CRC_PRESET, crcByte } from "../../encodings/mfm/crc.js";
import { IsmHandshake } from "./ism-registers.js";

/** Flags of an entry, above its byte. */
export enum Entry {
  mark = 0x100,
  /** In reading, the CRC is zero here. In writing, the CRC goes here. */
  crc = 0x200,
  /** Only in a reader's list of events, where it says that the byte is one for the error register. */
  error = 0x400,
  empty = -1,
}

const entry = state.int(0, 0x3ff);
export const ISM_FIFO_STATE = state.record({
  count: state.int(0, 2),
  first: entry,
  second: entry,
  crc: state.u16,
  inMarks: state.bool,
  error: state.u8,
});

type IsmFifoState = state.StateOf<typeof ISM_FIFO_STATE>;

export class IsmFifo {
  count = 0;
  first = 0;
  crc = CRC_PRESET;
  error = 0;
  private second = 0;
  private inMarks = false;

  /** Its bits of the handshake register while the chip reads. The flags are those of the byte that is next. */
  get readHandshake(): number {
    const { count, first } = this;
    if (count === 0) return this.status;
    const flags = (first & Entry.mark ? IsmHandshake.mark : 0) | (first & Entry.crc ? 0 : IsmHandshake.crcNotZero);
    return (
      IsmHandshake.one | (count === 2 ? IsmHandshake.two : 0) | flags | (this.error === 0 ? 0 : IsmHandshake.error)
    );
  }

  /** The same while it writes, when it tells of room. */
  get writeHandshake(): number {
    return (this.count < 2 ? IsmHandshake.one : 0) | (this.count === 0 ? IsmHandshake.two : 0) | this.status;
  }

  private get status(): number {
    return (this.crc === 0 ? 0 : IsmHandshake.crcNotZero) | (this.error === 0 ? 0 : IsmHandshake.error);
  }

  clear(): void {
    this.count = 0;
    this.crc = CRC_PRESET;
    this.inMarks = false;
  }

  /** Raises `error` if there is no room. */
  push(entry: number, error: number): void {
    if (this.count === 2) this.raise(error);
    else if (this.count++ === 0) this.first = entry;
    else this.second = entry;
  }

  /** Raises `error`, and gives EMPTY, if there is nothing. */
  pop(error: number): number {
    const { first } = this;
    if (this.count === 0) {
      this.raise(error);
      return Entry.empty;
    }
    this.first = this.second;
    this.count--;
    return first;
  }

  save(): IsmFifoState {
    return {
      count: this.count,
      first: this.first,
      second: this.second,
      crc: this.crc,
      inMarks: this.inMarks,
      error: this.error,
    };
  }

  restore(saved: IsmFifoState): void {
    this.count = saved.count;
    this.first = saved.first;
    this.second = saved.second;
    this.crc = saved.crc;
    this.inMarks = saved.inMarks;
    this.error = saved.error;
  }

  /** Only the first error is kept. */
  raise(error: number): void {
    this.error ||= error;
  }

  /** The first of a run of marks presets the CRC, so the zeros before a field do not count. */
  addToCrc(entry: number): void {
    const isMark = (entry & Entry.mark) !== 0;
    this.crc = crcByte(isMark && !this.inMarks ? CRC_PRESET : this.crc, entry & 0xff);
    this.inMarks = isMark;
  }
}
