/**
 * The ISM's write side. Bytes from the FIFO become cells, by MFM or as they are. A reversal comes TIME1 after the
 * last, plus TIME0 for each cell more than the fewest. Precompensation moves it away from a longer neighbour.
 */
import * as state from "../../base/state.js";
import type { Probe } from "../../drive/probe.js";
import type { DrivePort } from "../iwm/drive-port.js";
import type { Circuit } from "../iwm/read-ahead.js";
import { Entry, type IsmFifo } from "./ism-fifo.js";
import { IsmError, type IsmSettings, Parameter, RELOAD, Setup } from "./ism-registers.js";

/** The cell about to be written, and the two after it, must be known. */
const CELLS_NEEDED = 3;

export const ISM_WRITER_STATE = state.record({
  nextHalfTick: state.due,
  reverses: state.bool,
  shiftHalfClocks: state.int(-15, 15),
  cells: state.int(0, 0xffffff),
  cellsLeft: state.int(0, 16 + CELLS_NEEDED),
  dataBits: state.int(0, 0xf),
  crcLow: state.int(Entry.empty, 0xff),
});

type IsmWriterState = state.StateOf<typeof ISM_WRITER_STATE>;

export class IsmWriter implements Circuit {
  probe: Probe | undefined = undefined;
  /** The end of the cell being written; Infinity while there is none. */
  private nextHalfTick = Infinity;
  private reverses = false;
  /** How far precompensation moved that end. */
  private shiftHalfClocks = 0;
  /** The lowest `cellsLeft` are still to be written. Those above them have been. */
  private cells = 0;
  private cellsLeft = 0;
  /** The last four bits that were encoded. */
  private dataBits = 0;
  /** The CRC's second byte, while the first is being written. */
  private crcLow = Entry.empty;
  private readonly port: DrivePort;
  private readonly fifo: IsmFifo;
  private readonly settings: IsmSettings;
  private readonly onUnderrun: () => void;

  constructor(port: DrivePort, fifo: IsmFifo, settings: IsmSettings, onUnderrun: () => void) {
    this.port = port;
    this.fifo = fifo;
    this.settings = settings;
    this.onUnderrun = onUnderrun;
  }

  get writeTick(): number {
    return Math.ceil(this.nextHalfTick / 2);
  }

  start(tick: number): void {
    const shortestTicks = ((this.settings.parameters[Parameter.time1] + RELOAD) * this.halfTicksAHalfClock) / 2;
    this.nextHalfTick = 2 * tick;
    this.port.requestWrite(tick, this.encodes ? shortestTicks / 2 : shortestTicks);
  }

  stop(tick: number): void {
    this.nextHalfTick = Infinity;
    this.reverses = false;
    this.shiftHalfClocks = 0;
    this.cells = 0;
    this.cellsLeft = 0;
    this.dataBits = 0;
    this.crcLow = Entry.empty;
    this.port.requestWrite(tick, 0);
  }

  advance(tick: number): number {
    this.settle(tick);
    return this.writeTick;
  }

  settle(tick: number): void {
    while (this.nextHalfTick <= 2 * tick) {
      const at = Math.ceil(this.nextHalfTick / 2);
      const { reverses } = this;
      const endsCell = this.cellsLeft > 0;
      const goesOn = this.cellsLeft >= CELLS_NEEDED || this.loadByte();
      if (goesOn) this.beginCell();
      if (reverses) this.port.drive?.mechanism.writeReversal(at);
      if (this.probe) this.tell(this.probe, at, endsCell, reverses);
      if (goesOn) continue;
      this.stop(at);
      this.onUnderrun();
    }
  }

  save(): IsmWriterState {
    return {
      nextHalfTick: this.nextHalfTick,
      reverses: this.reverses,
      shiftHalfClocks: this.shiftHalfClocks,
      cells: this.cells,
      cellsLeft: this.cellsLeft,
      dataBits: this.dataBits,
      crcLow: this.crcLow,
    };
  }

  restore(saved: IsmWriterState): void {
    this.nextHalfTick = saved.nextHalfTick;
    this.reverses = saved.reverses;
    this.shiftHalfClocks = saved.shiftHalfClocks;
    this.cells = saved.cells;
    this.cellsLeft = saved.cellsLeft;
    this.dataBits = saved.dataBits;
    this.crcLow = saved.crcLow;
  }

  private get encodes(): boolean {
    return (this.settings.setup & Setup.bypassEncoder) === 0;
  }

  private get halfTicksAHalfClock(): number {
    return this.settings.setup & Setup.halfClock ? 2 : 1;
  }

  /** One cell has ended, unless the write has only just begun, and the next has begun. */
  private tell(probe: Probe, tick: number, endsCell: boolean, reverses: boolean): void {
    const byteCells = this.encodes ? 16 : 8;
    if (endsCell) probe.written?.(tick, Number(reverses));
    if (this.cellsLeft === byteCells - 1) probe.loaded?.(byteCells);
  }

  private beginCell(): void {
    const { parameters } = this.settings;
    // Two cells back, this one, and two on.
    const around = (this.cells >> (--this.cellsLeft - 2)) & 0b11111;
    const reverses = (around & 0b00100) !== 0;
    // In MFM a 0 always follows a 1, and TIME1 covers it.
    if (!reverses && around & 0b01000 && this.encodes) {
      this.reverses = false;
      return;
    }
    const shift = reverses && this.encodes ? precompensation(parameters, around) : 0;
    const halfClocks = parameters[reverses ? Parameter.time1 : Parameter.time0] + RELOAD;
    this.nextHalfTick += Math.max(halfClocks + shift - this.shiftHalfClocks, 1) * this.halfTicksAHalfClock;
    this.shiftHalfClocks = shift;
    this.reverses = reverses;
  }

  private loadByte(): boolean {
    const entry = this.nextEntry();
    if (entry === Entry.empty) return false;
    for (let place = 7; place >= 0; place--) {
      const bit = (entry >> place) & 1;
      this.dataBits = ((this.dataBits << 1) | bit) & 0xf;
      if (this.encodes) {
        // A mark leaves out the clock between the last two zeros of 1000.
        const clock = (this.dataBits & 3) === 0 && !(entry & Entry.mark && this.dataBits === 0b1000);
        this.addCell(Number(clock));
      }
      this.addCell(bit);
    }
    return true;
  }

  private addCell(cell: number): void {
    this.cells = ((this.cells << 1) | cell) & 0xffffff;
    this.cellsLeft++;
  }

  private nextEntry(): number {
    const { fifo, crcLow } = this;
    this.crcLow = Entry.empty;
    if (crcLow !== Entry.empty) return crcLow;
    const entry = fifo.pop(IsmError.cpuSlow);
    if (entry === Entry.empty) return Entry.empty;
    if (entry & Entry.crc) {
      this.crcLow = fifo.crc & 0xff;
      return fifo.crc >> 8;
    }
    fifo.addToCrc(entry);
    return entry;
  }
}

/** On the disk a reversal drifts toward its longer interval, so it is written toward the shorter one. */
function precompensation(parameters: Uint8Array, around: number): number {
  const shortBefore = around >> 4;
  if (shortBefore === (around & 1)) return 0;
  const pair = parameters[shortBefore ? Parameter.earlyNormal : Parameter.lateNormal];
  return (pair >> 4) - (pair & 15);
}
