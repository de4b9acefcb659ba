/** What lies between the ISM's CPU side and its disk side: two bytes of FIFO, the CRC and the error register. */
import * as state from "../../base/state.js";
import { CRC_PRESET, crcByte } from "../../encodings/mfm/crc.js";

/** Flags of an entry, above its byte. CRC means "the CRC is zero here" in reading, and "the CRC goes here" in writing. */
export const MARK = 0x100;
export const CRC = 0x200;
export const EMPTY = -1;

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
      return EMPTY;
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
    const isMark = (entry & MARK) !== 0;
    this.crc = crcByte(isMark && !this.inMarks ? CRC_PRESET : this.crc, entry & 0xff);
    this.inMarks = isMark;
  }
}
