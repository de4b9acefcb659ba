import { crc16 } from "../../src/encodings/mfm/crc.js";
import { pulseAt } from "./plain-iwm.js";

const [MIN, MULT, SSL, SSS, SLL, SLS, RPT, , LSL, LSS, LLL, LLS] = Array(16).keys();

/** The ISM's read side, from the start of an action on: a counter that moves on every FCLK, and a string of cells. */
export class PlainIsmReader {
  sinceTicks = 2047;
  fifo = [];
  field = [];
  error = 0;
  locked = false;

  constructor(port, tick, setup, parameters) {
    Object.assign(this, { port, tick, setup, parameters, gcr: (setup & 4) !== 0 });
    this.startOver();
  }

  startOver() {
    Object.assign(this, { run: [], hunting: !this.gcr, afterLong: false, correction: 256, cells: "" });
  }

  runTo(tick) {
    for (; this.tick < tick; this.tick++) {
      if (pulseAt(this.port, this.tick)) {
        this.interval(this.sinceTicks);
        this.sinceTicks = 0;
      }
      this.sinceTicks = Math.min(this.sinceTicks + 1, 2047);
    }
  }

  /** 0 is too short, and 4 too long. */
  kind(halfClocks, afterLong, beforeLong) {
    const names = afterLong ? (beforeLong ? [LSL, LLL] : [LSS, LLS]) : beforeLong ? [SSL, SLL] : [SSS, SLS];
    let left = halfClocks - 2;
    const kind = [MIN, ...names, RPT].findIndex((name) => {
      left -= this.parameters[name] + 4;
      return left <= 0;
    });
    return kind < 0 ? 4 : kind;
  }

  interval(ticks) {
    const perTick = this.setup & 8 ? 1 : 2;
    const halfClocks = Math.floor((ticks * Math.floor((perTick * 65536) / this.correction)) / 256);
    if (this.waiting) {
      const [ifShort, ifLong] = this.waiting;
      const shortFits = this.kind(halfClocks, ifShort > 1, false) <= 1;
      if (shortFits === this.kind(halfClocks, ifLong > 1, true) > 1 && this.locked) this.error ||= 0x40;
      this.waiting = undefined;
      this.take(shortFits ? ifShort : ifLong);
    }
    const kinds = [false, true].map((beforeLong) => this.kind(halfClocks, this.afterLong, beforeLong));
    if (this.hunting) this.hunt(kinds[0], ticks * perTick);
    else if (kinds[0] === kinds[1]) this.take(kinds[0]);
    else this.waiting = kinds;
  }

  hunt(kind, halfClocks) {
    if (kind === 1 && this.run.push(halfClocks) === 64 && this.setup & 0x10) {
      const factor = Math.floor((this.run.reduce((sum, each) => sum + each) * this.parameters[MULT]) / 1024);
      this.correction = Math.min(Math.max(factor, 192), 447);
      if (factor !== this.correction) this.error ||= 0x08;
    }
    if (kind === 1) return;
    if (this.run.length < 64) return this.startOver();
    // The run's last pulse was a clock.
    Object.assign(this, { hunting: false, cells: "", skip: 1, lastCells: "1" });
    this.take(kind);
  }

  take(kind) {
    if (kind === 0 || kind === 4) {
      if (this.locked) this.error ||= kind === 0 ? 0x10 : 0x20;
      else if (!this.gcr) return this.startOver();
      if (kind === 0) return;
    }
    this.afterLong = kind > 1;
    this.cells += "1".padStart(Math.min(kind, 3) + Number(!this.gcr), "0");
    if (this.gcr) this.frameGcr();
    else this.frameMfm();
  }

  frameGcr() {
    this.cells = this.cells.replace(/^0+/, "");
    if (this.cells.length < 8) return;
    this.deliver(Number.parseInt(this.cells.slice(0, 8), 2), false);
    this.cells = this.cells.slice(8);
  }

  /** `cells` starts with the data cell before the byte. A last clock pulse already tells that its bit is 0. */
  frameMfm() {
    if (this.cells.length < 16) return;
    const pairs = this.cells.padEnd(17, "0").slice(1, 17).match(/../g);
    const byte = Number.parseInt(pairs.map((pair) => pair[1]).join(""), 2);
    // A clock is missing where three zeros lie between two clock pulses.
    const mark = [...`${this.lastCells}${this.cells}`.matchAll(/(?=10001)/g)].some(
      ({ index }) => (index - this.lastCells.length) % 2 !== 0 && index - this.lastCells.length + 4 >= this.skip,
    );
    const used = this.cells.length - 16;
    [this.lastCells, this.cells, this.skip] = [this.cells.slice(0, 16), this.cells.slice(16), used];
    if (this.locked || mark) this.deliver(byte, mark);
    else this.startOver();
  }

  deliver(byte, mark) {
    this.locked = true;
    if (mark && !this.afterMark) this.field = [];
    this.afterMark = mark;
    this.field.push(byte);
    if (this.fifo.length === 2) this.error ||= 0x01;
    else this.fifo.push({ byte, mark, crc: crc16(this.field) });
  }

  /** The handshake, less the drive's lines; the mark register; or the error register. */
  read(tick, register) {
    this.runTo(tick);
    const { fifo, error } = this;
    if (register === 15) {
      const { mark = false, crc = crc16(this.field) } = fifo[0] ?? {};
      return [0, 0x80, 0xc0][fifo.length] + (error ? 0x20 : 0) + (crc ? 2 : 0) + Number(mark);
    }
    if (register === 10) this.error = 0;
    else if (fifo.length === 0) this.error ||= 0x04;
    return register === 10 ? error : (fifo.shift()?.byte ?? 0xff);
  }
}
