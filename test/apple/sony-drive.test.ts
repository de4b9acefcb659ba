import { expect, test } from "vitest";
import { Command, SonyStatus } from "../../src/apple/drives/sony-lines.js";
import { PWM_WIDTHS } from "../../src/apple/drives/sony-pwm.js";
import { Disk } from "../../src/disk/disk.js";
import { diskOfCells, Rig } from "../support/sony.js";

const blank = (options = {}) => new Disk({ medium: "apple-3.5", ...options });
const rigOf = (model, disk = blank()) => Rig.iwm(disk, 0x1f, { model });

/** When the line rises within `ms`, in ms. */
function rises(rig, address, ms) {
  const times = [];
  for (let step = 0, last = rig.status(address); step < ms * 20; step++) {
    rig.wait(0.05);
    const level = rig.read(13) >> 7;
    if (level > last) times.push((1000 * rig.cycle) / rig.chip.hostHz);
    last = level;
  }
  return times;
}

function rpmOf(rig, pulsesATurn = 60) {
  rig.wait(500);
  const times = rises(rig, SonyStatus.tachometer, 450);
  return (60_000 * (times.length - 1)) / pulsesATurn / (times.at(-1) - times[0]);
}

function msUntilReady(rig) {
  let ms = 0;
  for (; rig.status(SonyStatus.notReady) && ms < 2000; ms++) rig.wait(1);
  return ms;
}

function step(rig, count) {
  for (let i = 0; i < count; i++) rig.command(Command.step);
}

test.each([
  ["400k", [0, 0, 0, 0]],
  ["800k", [0, 1, 0, 1]],
  ["superdrive", [1, 1, 0, 1]],
])("a %s drive says what it is", (model, expected) => {
  const rig = rigOf(model);
  expect([0b1010, 0b1100, 0b1110, 0b1111].map((address) => rig.status(address))).toEqual(expected);
});

test("the drive senses the disk, its lock, its density and its change", () => {
  const rig = rigOf("superdrive");
  const lines = () => [0b0001, 0b0011, 0b1111, 0b0110].map((address) => rig.status(address));
  expect(lines()).toEqual([0, 1, 1, 0]);
  rig.drive.eject();
  expect(lines()).toEqual([1, 0, 0, 1]);
  rig.drive.insert(blank({ writeProtected: true, highDensity: true }));
  rig.command(Command.clearSwitched);
  expect(lines()).toEqual([0, 0, 0, 0]);
});

test("an 800K drive has five speeds, and is ready within Apple's limits", () => {
  const rig = rigOf("800k");
  rig.command(Command.motorOn);
  expect(msUntilReady(rig)).toSatisfy((ms) => ms > 100 && ms <= 400);
  for (const rpm of [394, 429, 472, 525, 590]) {
    expect(Math.abs(rpmOf(rig) / rpm - 1)).toBeLessThan(0.003);
    step(rig, 15);
    msUntilReady(rig);
    step(rig, 1);
    expect(msUntilReady(rig)).toSatisfy((ms) => ms >= 30 && ms <= 150);
  }
});

test("a step is acknowledged in 72 µs, and the head stops at both ends", () => {
  const rig = rigOf("800k");
  const stops = [];
  rig.drive.on("endStop", ({ track }) => stops.push(track));
  expect(rig.status(SonyStatus.notTrack0)).toBe(0);
  step(rig, 1);
  expect([rig.status(SonyStatus.notStepping), rig.status(SonyStatus.notTrack0)]).toEqual([0, 1]);
  rig.wait(0.072);
  expect(rig.status(SonyStatus.notStepping)).toBe(1);
  step(rig, 79);
  rig.command(Command.outward);
  expect(rig.status(SonyStatus.outward)).toBe(1);
  step(rig, 80);
  expect(stops).toEqual([79, 0]);
});

test("a disabled drive ignores commands, but its motor goes on", () => {
  const rig = rigOf("800k");
  rig.command(Command.motorOn);
  rig.read(8);
  rig.command(Command.motorOff);
  step(rig, 1);
  rig.read(9);
  expect([rig.status(SonyStatus.notMotorOn), rig.drive.track]).toEqual([0, 0]);
});

test.each([
  [0.094, 305, 380],
  [0.91, 625, 780],
])("a 400K drive at a duty of %f turns at %i to %i rpm", (duty, least, most) => {
  const rig = rigOf("400k");
  rig.chip.addPwm(rig.cycle, Array(370).fill(PWM_WIDTHS.indexOf(Math.round(duty * 42))));
  rig.command(Command.motorOn);
  expect(rpmOf(rig)).toSatisfy((rpm) => rpm > least && rpm < most);
});

test("the PWM counter takes one step from 1, and none from 0 or 0x20", () => {
  expect([0, 0x20, 1, 3, 7].map((value) => PWM_WIDTHS[value])).toEqual([0, 0, 1, 2, 3]);
});

test.each([
  [true, 300],
  [false, 600],
])("in MFM mode, high density being %s, a SuperDrive gives an index at %i rpm", (highDensity, rpm) => {
  const rig = rigOf("superdrive", blank({ highDensity }));
  rig.command(Command.mfm);
  rig.command(Command.motorOn);
  expect(rig.status(SonyStatus.mfm)).toBe(1);
  expect(Math.abs(rpmOf(rig, 1) / rpm - 1)).toBeLessThan(0.003);
});

test.each([
  ["400k", 0, false],
  ["400k", 510, true],
  ["800k", 0, true],
  ["superdrive", 0, true],
])("a %s drive, its eject strobe held for %i ms, ejects: %s", (model, holdMs, ejects) => {
  const rig = rigOf(model);
  const { disk } = rig.drive;
  const ejected = [];
  rig.drive.on("eject", (event) => ejected.push(event.disk));
  rig.command(Command.eject, holdMs);
  rig.wait(1500);
  expect(ejected).toEqual(ejects ? [disk] : []);
  expect(rig.status(SonyStatus.notInserted)).toBe(Number(ejects));
});

test("the next disk may go in from the eject event", () => {
  const rig = rigOf("800k");
  const next = blank();
  rig.drive.on("eject", () => rig.drive.insert(next));
  rig.command(Command.eject);
  rig.wait(1500);
  expect(rig.drive.disk).toBe(next);
});

test.each([
  ["800k", 0xaa],
  ["400k", 0xff],
])("SEL picks the upper head of a %s drive, if it has one", (model, byte) => {
  const disk = diskOfCells("", 74_558);
  disk.setTrack(0, 1, diskOfCells("", 74_558, "10").track(0, 0));
  const rig = rigOf(model, disk);
  rig.chip.addPwm(rig.cycle, Array(370).fill(PWM_WIDTHS.indexOf(9)));
  rig.spin().wait(500);
  rig.address(SonyStatus.upperHead);
  expect([0, 1, 2].map(() => rig.poll(12))[2]).toBe(byte);
});
