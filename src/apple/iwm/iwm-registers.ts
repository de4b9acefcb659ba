/**
 * The Integrated Woz Machine's registers. Sixteen addresses set and clear eight latches: four phases, enable, drive
 * select, Q6 and Q7. Any access switches its latch first, and Q7 and Q6 then pick the register:
 *
 *   0 0 data     0 1 status     1 0 write handshake     1 1 mode, or write data if a drive is enabled
 *
 * A tick is one FCLK. Not modelled: the test and reset bits of the mode, and the floating bus at odd addresses.
 */
import * as state from "../../base/state.js";
import { byteRegister, type Register } from "../../drive/registers.js";
import { DRIVE_2, ENABLE, PHASES, Q6, Q7, switched, switchesRegister } from "../drives/switches.js";
import type { RegisterSet } from "./circuit-runner.js";
import type { DrivePort } from "./drive-port.js";
import { IwmTiming, MODE_BITS, Mode, StatusBit } from "./iwm-mode.js";
import { IWM_READER_STATE, IwmReader } from "./iwm-reader.js";
import { IWM_WRITER_STATE, IwmWriter } from "./iwm-writer.js";
import type { Circuit } from "./read-ahead.js";

export const IWM_FIELDS = {
  latches: state.u8,
  mode: state.int(0, MODE_BITS),
  reader: IWM_READER_STATE,
  writer: IWM_WRITER_STATE,
};

export type IwmRegistersState = state.RecordOf<typeof IWM_FIELDS>;

export class IwmRegisters implements RegisterSet {
  latches = 0;
  readonly timing = new IwmTiming();
  readonly reader: IwmReader;
  private mode = 0;
  readonly writer: IwmWriter;

  constructor(private readonly port: DrivePort) {
    this.reader = new IwmReader(port, this.timing);
    this.writer = new IwmWriter(port, this.timing);
  }

  get circuit(): Circuit | undefined {
    if (!this.port.enabled) return undefined;
    return this.latches & Q7 ? this.writer : this.latches & Q6 ? undefined : this.reader;
  }

  /** Whether a read gives the data register. */
  get showsData(): boolean {
    return this.latches < Q6 && this.port.enabled;
  }

  /** Whether a write to `register`, whose latch has switched, reaches the mode or the data. */
  takesWrite(register: number): boolean {
    return this.latches >= (Q6 | Q7) && (register & 1) === 1;
  }

  drivePort(tick: number, sel: boolean): void {
    const { port, latches } = this;
    port.setLines(tick, latches & PHASES, sel);
    port.setEnable(tick, latches & DRIVE_2 ? 1 : 0, (latches & ENABLE) !== 0, (this.mode & Mode.noTimer) === 0);
  }

  peek(tick: number, register: number): number {
    const { port } = this;
    const latches = switched(this.latches, register);
    if (latches & Q7) return latches & Q6 ? 0xff : this.writer.handshake;
    if (latches & Q6)
      return (port.senseAt(tick) ? StatusBit.sense : 0) | (port.enabled ? StatusBit.enabled : 0) | this.mode;
    return port.enabled ? this.reader.peek(tick) : 0xff;
  }

  /** The access's latch has switched. */
  write(register: number, value: number): void {
    if (!this.takesWrite(register)) return;
    if (this.port.enabled) this.writer.load(value);
    else this.setMode(value & MODE_BITS);
  }

  setMode(mode: number): void {
    this.mode = mode;
    this.timing.set(mode);
  }

  registers(): Register[] {
    const { latches, mode, reader, writer } = this.save();
    return [
      byteRegister("data", reader.data),
      byteRegister("shifter", reader.shifter.bits),
      switchesRegister(latches),
      { ...byteRegister("mode", mode, "8MHZ FAST NO-TIMER ASYNC LATCH"), bits: 5 },
      byteRegister("write buffer", writer.buffer),
    ];
  }

  save(): IwmRegistersState {
    return { latches: this.latches, mode: this.mode, reader: this.reader.save(), writer: this.writer.save() };
  }

  prepare(saved: IwmRegistersState, tick: number): () => void {
    if (saved.writer.nextTick < tick) throw state.badState("its times do not fit together");
    return () => {
      this.latches = saved.latches;
      this.setMode(saved.mode);
      this.reader.restore(saved.reader, tick);
      this.writer.restore(saved.writer);
    };
  }
}
