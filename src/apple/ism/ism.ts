/**
 * The ISM's registers. Not modelled: the IWM options of register 2, the correction's read-back, the CSLS
 * parameter, and setup bits 1 and 5, which change pins that an Apple drive does not need.
 */
import * as state from "../../base/state.js";
import { byteRegister, type Register } from "../../drive/registers.js";
import type { RegisterSet } from "../iwm/circuit-runner.js";
import { type DrivePort, NO_DRIVE } from "../iwm/drive-port.js";
import type { Circuit } from "../iwm/read-ahead.js";
import { Entry, ISM_FIFO_STATE, IsmFifo } from "./ism-fifo.js";
import { IsmReader } from "./ism-reader.js";
import { IsmError, IsmHandshake, IsmMode, IsmRegister, PARAMETER_COUNT, Setup } from "./ism-registers.js";
import { ISM_WRITER_STATE, IsmWriter } from "./ism-writer.js";
import { ISM_READER_STATE } from "./separator.js";

export const ISM_STATE = state.record({
  mode: state.u8,
  setup: state.u8,
  phases: state.u8,
  parameters: state.bytes(PARAMETER_COUNT),
  parameterIndex: state.int(0, PARAMETER_COUNT - 1),
  fifo: ISM_FIFO_STATE,
  reader: ISM_READER_STATE,
  writer: ISM_WRITER_STATE,
});

export type IsmState = state.StateOf<typeof ISM_STATE>;

export class Ism implements RegisterSet {
  mode = 0;
  setup = 0;
  /** The output enables, over the levels. */
  phases = 0;
  readonly parameters = new Uint8Array(PARAMETER_COUNT);
  readonly reader: IsmReader;
  readonly writer: IsmWriter;
  private parameterIndex = 0;
  private readonly port: DrivePort;
  private readonly fifo = new IsmFifo();

  constructor(port: DrivePort) {
    this.port = port;
    this.reader = new IsmReader(port, this.fifo, this);
    this.writer = new IsmWriter(port, this.fifo, this, () => {
      this.mode &= ~IsmMode.action;
    });
  }

  get active(): boolean {
    return (this.mode & IsmMode.ism) !== 0;
  }

  get circuit(): Circuit | undefined {
    if ((this.mode & IsmMode.action) === 0) return undefined;
    return this.mode & IsmMode.write ? this.writer : this.reader;
  }

  /** Whether a read of `register` would take a byte that came from the disk. */
  givesData(register: number): boolean {
    return register <= IsmRegister.mark && this.fifo.count > 0 && (this.mode & IsmMode.write) === 0;
  }

  /** A phase that is not an output is taken as low. */
  get phaseLines(): number {
    return this.phases & (this.phases >> 4);
  }

  /** Takes over from the IWM, with its phases. */
  enter(phaseLines: number): void {
    this.mode = IsmMode.ism;
    this.phases = 0xf0 | phaseLines;
  }

  reset(): void {
    this.mode = 0;
    this.setup = 0;
    this.reader.stale = true;
    this.parameterIndex = 0;
    this.fifo.clear();
    this.fifo.error = 0;
  }

  /** `sel` is the host's own SEL line, which counts unless the chip's head-select pin is in use. */
  drivePort(tick: number, sel: boolean): void {
    const { mode, setup, port } = this;
    const selected = mode & IsmMode.drive1 ? 0 : mode & IsmMode.drive2 ? 1 : NO_DRIVE;
    port.setLines(tick, this.phaseLines, setup & Setup.headSelectPin ? (mode & IsmMode.headSelect) !== 0 : sel);
    port.setEnable(tick, selected, (mode & IsmMode.enable) !== 0, (setup & Setup.motorTimer) !== 0);
  }

  /** The ISM takes address bit 3 for the direction. Here the kind of access says that. */
  peek(tick: number, register: number): number {
    const { fifo } = this;
    switch (register & 7) {
      case IsmRegister.handshake:
        return this.handshake(tick);
      case IsmRegister.error:
        return fifo.error;
      case IsmRegister.parameter:
        return this.parameters[this.parameterIndex];
      case IsmRegister.phases:
        return this.phases;
      case IsmRegister.setup:
        return this.setup;
      case IsmRegister.mode:
        return this.mode;
      default:
        return fifo.count > 0 ? fifo.first & 0xff : 0xff;
    }
  }

  read(tick: number, register: number): number {
    if (register === IsmRegister.handshake) return this.handshake(tick);
    if (register <= IsmRegister.mark) return this.takeByte(register);
    const value = this.peek(tick, register);
    if (register === IsmRegister.error) this.fifo.error = 0;
    if (register === IsmRegister.parameter) this.nextParameter();
    return value;
  }

  /** A read of the data or the mark register. */
  takeByte(register: number): number {
    const { fifo } = this;
    const entry = fifo.pop(IsmError.cpuFast);
    if (register === IsmRegister.data && entry !== Entry.empty && entry & Entry.mark) fifo.raise(IsmError.markAsData);
    return entry & 0xff;
  }

  /** A write to the data, mark or CRC register, which changes no circuit. */
  queue(register: number, value: number): void {
    if (register === IsmRegister.crc && (this.mode & IsmMode.action) === 0) return;
    const entry = register === IsmRegister.crc ? Entry.crc : register === IsmRegister.mark ? Entry.mark | value : value;
    this.fifo.push(entry, IsmError.cpuFast);
  }

  /** A write to any other register. */
  control(register: number, value: number): void {
    if (register === IsmRegister.parameter) {
      this.parameters[this.parameterIndex] = value;
      this.nextParameter();
    } else if (register === IsmRegister.phases) this.phases = value;
    else if (register === IsmRegister.setup) this.setup = value;
    else if (register === IsmRegister.setMode) this.mode |= value;
    else {
      this.mode &= ~value;
      this.parameterIndex = 0;
    }
    if (register === IsmRegister.parameter || register === IsmRegister.setup) this.reader.stale = true;
    if (this.mode & IsmMode.clearFifo) this.fifo.clear();
  }

  registers(): Register[] {
    const { count, first, crc, error } = this.fifo;
    return [
      { ...byteRegister("data", first & 0xff), note: `${count} waiting` },
      byteRegister("mode", this.mode, "ENABLE ISM HEAD WRITE ACTION DRIVE2 DRIVE1 CLEAR"),
      byteRegister("setup", this.setup, "TIMER BYPASS IBM CORRECTION HALF-CLOCK GCR - HEAD-PIN"),
      byteRegister("phases", this.phases, "LSTRB CA2 CA1 CA0"),
      byteRegister("error", error, "UNRESOLVED LONG SHORT CORRECTION CPU-FAST MARK CPU-SLOW"),
      { name: "CRC", value: crc, bits: 16 },
    ];
  }

  save(): IsmState {
    const { mode, setup, phases, parameterIndex } = this;
    const parts = { fifo: this.fifo.save(), reader: this.reader.save(), writer: this.writer.save() };
    return { mode, setup, phases, parameters: this.parameters.slice(), parameterIndex, ...parts };
  }

  prepare(saved: IsmState, tick: number): () => void {
    if (saved.writer.nextHalfTick < 2 * tick) throw state.badState("the ISM's next cell is due in the past");
    return () => {
      this.mode = saved.mode;
      this.setup = saved.setup;
      this.phases = saved.phases;
      this.parameters.set(saved.parameters);
      this.parameterIndex = saved.parameterIndex;
      this.fifo.restore(saved.fifo);
      this.reader.restore(saved.reader, tick);
      this.writer.restore(saved.writer);
    };
  }

  private nextParameter(): void {
    this.parameterIndex = (this.parameterIndex + 1) % PARAMETER_COUNT;
  }

  handshake(tick: number): number {
    const { fifo, port } = this;
    const value =
      (this.mode & IsmMode.write ? fifo.writeHandshake : fifo.readHandshake) | (port.enabled ? IsmHandshake.motor : 0);
    // An Apple 3.5-inch drive has one line for both. A head's pulses are too brief to be worth looking up.
    return port.hearsHead || port.senseAt(tick) ? value | IsmHandshake.sense | IsmHandshake.readLine : value;
  }

  /** The same, for a caller that knows the chip to be reading from a head. */
  get streamHandshake(): number {
    return this.fifo.readHandshake | (IsmHandshake.motor | IsmHandshake.sense | IsmHandshake.readLine);
  }
}
