import { decide } from "../../src/apple/disk2/sequencer.js";
import { Disk2Drive } from "../../src/apple/drives/disk2-drive.js";
import { plugIn } from "../support/plain-controller.js";

const CLOCK_HZ = 2_040_968;

/** The Disk II card with no shortcut: every step asks the rules, the drive and the timers afresh. */
export class PlainDisk2 {
  tick = 0;
  latches = Array(8).fill(false);
  state = 0;
  register = 0;
  bus = 0;
  ticksToMotorOff = 0;
  drives: Disk2Drive[];

  constructor(options) {
    this.drives = [new Disk2Drive(options), new Disk2Drive(options)];
    this.timers = plugIn(this.drives, CLOCK_HZ, () => this.tick);
  }

  get enabled() {
    return this.latches[4] || this.ticksToMotorOff > 0;
  }

  get drive() {
    return this.drives[Number(this.latches[5])];
  }

  cable() {
    const phases = this.latches.slice(0, 4).reduce((mask, on, i) => mask | (on << i), 0);
    for (const drive of this.drives) {
      drive.setLines(this.tick, phases);
      drive.requestWrite(this.tick, this.latches[7] ? 8 : 0);
      drive.setEnabled(this.tick, this.enabled && drive === this.drive);
    }
  }

  step() {
    const { drive, tick, state, register } = this;
    const [q6, q7] = this.latches.slice(6);
    const pulse = !q7 && drive.mechanism.nextPulse(tick, tick + 1) === tick;
    const [next, action] = decide(2 * q7 + q6, state, register >= 0x80, pulse);
    if (action === 0x0) this.register = 0;
    if (action === 0x9) this.register = (register << 1) & 0xff;
    if (action === 0xd) this.register = ((register << 1) | 1) & 0xff;
    if (action === 0xa) this.register = (register >> 1) | (drive.senseAt() ? 0x80 : 0);
    if (action === 0xb) this.register = this.bus;
    if (q7 && (state ^ next) & 8) drive.mechanism.writeReversal(tick);
    this.state = next;
  }

  runToTick(toTick: number) {
    while (this.tick < toTick) {
      if (this.enabled) this.step();
      this.tick++;
      if (this.timers.dueTick === this.tick) this.timers.fire();
      if (this.ticksToMotorOff > 0 && --this.ticksToMotorOff === 0) this.cable();
    }
  }

  switch(cycle: number, register: number) {
    this.runToTick(2 * cycle);
    if (register === 8 && this.latches[4]) this.ticksToMotorOff = CLOCK_HZ;
    if (register === 9) this.ticksToMotorOff = 0;
    this.latches[register >> 1] = (register & 1) === 1;
    this.cable();
  }

  read(cycle: number, register: number) {
    this.switch(cycle, register);
    this.runToTick(2 * cycle + 1);
    return register & 1 ? 0xff : this.register;
  }

  write(cycle: number, register: number, value: number) {
    this.switch(cycle, register);
    this.bus = value;
  }
}
