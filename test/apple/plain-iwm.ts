import { DrivePort } from "../../src/apple/iwm/drive-port.js";
import { plugIn } from "../support/plain-controller.js";

/** Whether a pulse is on the read line in this tick. */
export const pulseAt = (port, tick) => port.source?.nextPulse(tick, tick + 1) === tick;

/** The IWM as counters that move on every FCLK. It shares only the port and the drives with the real one. */
export class PlainIwm {
  tick = 0;
  latches = [0, 0, 0, 0, 0, 0, 0, 0];
  mode = 0;
  sel = false;
  activity = "idle";
  counter = 0;
  sawPulse = false;
  shifter = 0;
  data = 0;
  /** Ticks for which the data register still shows its byte. */
  life = 0;
  buffer = undefined;
  underrun = false;

  constructor({ drives, clockHz }) {
    this.timers = plugIn(drives, clockHz, () => this.tick);
    this.port = new DrivePort(drives, this.timers);
  }

  get clk() {
    return this.mode & 8 ? 1 : 2;
  }

  get cell() {
    return (this.mode & 16 ? 16 : 14) * this.clk;
  }

  get asynchronous() {
    return (this.mode & 2) !== 0;
  }

  runTo(tick) {
    while (this.tick < tick) {
      if (this.activity === "read" && pulseAt(this.port, this.tick) && !this.sawPulse) {
        this.sawPulse = true;
        this.counter = this.cell / 2;
      }
      this.tick++;
      if (this.life > 0) this.life--;
      this.counter++;
      if (this.activity === "read" && this.counter === this.cell) this.shiftIn();
      if (this.activity === "write" && !this.underrun) this.shiftOut();
      while (this.timers.dueTick === this.tick) {
        this.timers.fire();
        this.follow();
      }
    }
  }

  shiftIn() {
    this.shifter = 2 * this.shifter + Number(this.sawPulse);
    this.sawPulse = false;
    this.counter = 0;
    if (this.shifter >= 0x80) [this.data, this.life, this.shifter] = [this.shifter, Infinity, 0];
    else if (this.shifter >= 2 && !this.asynchronous) this.life = Math.min(this.life, 4 * this.clk);
  }

  shiftOut() {
    const since = this.counter - (this.asynchronous ? 7 * this.clk : 0);
    if (this.asynchronous && since >= 0 && since % (8 * this.cell) === 0) {
      this.underrun = this.buffer === undefined;
      [this.shifter, this.buffer] = [this.buffer ?? 0, undefined];
      if (this.underrun) this.port.requestWrite(this.tick, 0);
    }
    if (since % this.cell !== this.cell / 2) return;
    if (this.shifter & 0x80) this.port.drive?.mechanism.writeReversal(this.tick);
    this.shifter = (this.shifter << 1) & 0xff;
  }

  follow() {
    const { port, tick } = this;
    const [ph0, ph1, ph2, ph3, enable, drive, q6, q7] = this.latches;
    port.setLines(tick, ph0 + 2 * ph1 + 4 * ph2 + 8 * ph3, this.sel);
    port.setEnable(tick, drive, enable === 1, (this.mode & 4) === 0);
    const activity = !port.enabled ? "idle" : q7 ? "write" : q6 ? "idle" : "read";
    if (activity === this.activity) return;
    if (this.activity === "read" && !this.asynchronous) this.life = 0;
    if (this.activity === "write" || activity === "write")
      port.requestWrite(tick, activity === "write" ? this.cell : 0);
    Object.assign(this, { activity, counter: 0, sawPulse: false, shifter: 0, buffer: undefined, underrun: false });
  }

  switch(tick, register) {
    this.runTo(tick);
    this.latches[register >> 1] = register & 1;
    this.follow();
    return this.latches[6] + 2 * this.latches[7];
  }

  read(tick, register) {
    const picked = this.switch(tick, register);
    const { port } = this;
    if (picked === 1) return (port.senseAt(tick) ? 0x80 : 0) + (port.enabled ? 0x20 : 0) + this.mode;
    if (picked === 2) return (this.buffer === undefined ? 0x80 : 0) + (this.underrun ? 0 : 0x40) + 0x3f;
    if (picked === 3 || !port.enabled) return 0xff;
    if (this.life === 0) return this.asynchronous ? 0 : this.shifter;
    if (this.asynchronous) this.life = Math.min(this.life, 14);
    return this.data;
  }

  write(tick, register, value) {
    if (this.switch(tick, register) !== 3 || register % 2 === 0) return;
    if (!this.port.enabled) this.mode = value & 0x1f;
    else if (this.asynchronous) this.buffer = value;
    else this.shifter = value;
  }

  setSel(tick, high) {
    this.runTo(tick);
    this.sel = Boolean(high);
    this.follow();
  }
}
