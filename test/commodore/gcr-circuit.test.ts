import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { ACR, DDRA, DDRB, IFR, ORA, ORB, PCR } from "../../src/chips/via-registers.js";
import { DiskSide, newDrive } from "../../src/commodore/1541/disk-side.js";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { fluxOf } from "../../src/disk/flux.js";
import { NO_PULSE } from "../../src/drive/amplifier.js";
import { plugIn } from "../support/plain-controller.js";
import { randomSource } from "../support/random.js";

const READ_MODE = 0xee;
const WRITE_MODE = 0xce;

/** The circuit as its parts, clocked at 16 MHz with nothing skipped. */
class PlainCircuit {
  density = 3;
  writing = false;
  portA = 0xff;
  ue7 = 15;
  uf4 = 0;
  sincePulse = 40;
  shifter = 0;
  bits = 0;
  writeShifter = 0;
  readyAt = -1;
  byte = 0;
  reversals = [];

  get sync() {
    return this.shifter === 0x3ff && !this.writing;
  }

  tick(tick, pulse) {
    const accepted = pulse && !this.writing && this.sincePulse >= 40;
    this.sincePulse = accepted ? 1 : this.sincePulse + 1;
    if (this.sync) this.bits = 0;
    if (accepted) [this.ue7, this.uf4] = [this.density, 0];
    else if (++this.ue7 === 16) {
      this.ue7 = this.density;
      this.uf4 = (this.uf4 + 1) % 16;
      if (this.uf4 % 4 === 2) this.shift(tick);
    }
  }

  shift(tick) {
    if (this.writing && this.writeShifter & 0x80) this.reversals.push(tick);
    this.writeShifter = (this.writeShifter << 1) & 0xff;
    this.shifter = ((this.shifter << 1) | (this.uf4 < 4 ? 1 : 0)) & 0x3ff;
    if (this.sync || ++this.bits < 8) return;
    this.bits = 0;
    this.byte = this.shifter & 0xff;
    this.writeShifter = this.writing ? this.portA : this.portA & this.byte;
    this.readyAt = tick + 10;
  }
}

function turning(track, options = {}) {
  const drive = newDrive("a 1541", { spinUpMs: 0, ...options });
  const timers = plugIn([drive], 16e6, () => 0);
  const side = new DiskSide(drive, timers);
  const disk = new Disk({ medium: "commodore", writeProtected: true });
  if (track) disk.setTrack(18, 0, track);
  side.change(0, () => drive.insert(disk));
  // Motor on, the coil of track 18, density 3, port A latched.
  for (const [register, value] of [
    [ORB, 0x66],
    [DDRB, 0x6f],
    [PCR, READ_MODE],
    [ACR, 1],
  ])
    side.via.write(0, register, value);
  side.serve(0);
  return side;
}

function oddTrack(seed) {
  const random = randomSource(seed);
  const writer = new CellWriter();
  for (const length = 45_000 + random(40_000); writer.cellCount < length; ) {
    const kind = random(40);
    if (kind === 0) writer.repeat(1, 1, 5 + random(random(20) ? 40 : 900));
    else if (kind === 1) writer.zeros(random(60));
    else if (kind === 2) writer.weak(1 + random(30));
    else if (kind === 3) writer.time(700 + random(600));
    else writer.put(1, 1 + random(3));
  }
  return writer.finish();
}

/** Cells all of one size, as a G64 has them: runs of ones, valid GCR, and now and then too many zeros. */
function evenTrack(seed, cellCount) {
  const random = randomSource(seed);
  const writer = new CellWriter();
  while (writer.cellCount < cellCount) {
    const kind = random(600);
    if (kind < 8) writer.repeat(1, 1, 5 + random(kind === 0 ? 400 : 12));
    else if (kind === 8) writer.zeros(3 + random(4));
    else writer.put(1, 1 + random(3));
  }
  return writer.finish();
}

const seen = ({ forecast, circuit }) => [
  forecast.byteOffsets.slice(0, forecast.byteCount + 1).join(),
  forecast.bytes.slice(0, forecast.byteCount).join(),
  forecast.syncEdges.slice(0, forecast.syncEdges.indexOf(NO_PULSE)).join(),
  JSON.stringify(circuit.save()),
];

test("a forecast that is kept from the turn before is the one that the pulses give, whatever has changed since", () => {
  let [slices, made] = [0, 0];
  fc.assert(
    fc.property(fc.noBias(fc.nat()), (seed) => {
      const random = randomSource(seed);
      const track = evenTrack(seed, seed % 2 ? 59_000 : 60_000);
      // On half of the tracks nearly all is SYNC, so that the circuit comes to different cells in the same state.
      if (seed % 2 === 0) track.bits.set(track.bits.map(() => (random(40) === 0 ? 0xdb : 0xff)));
      // The track beside it differs in a few cells only.
      const beside = { ...track, bits: track.bits.map((byte) => (random(60) === 0 ? byte | 0x18 : byte)) };
      const options = { seed, spinUpMs: 0, runDownMs: 50 };
      const [fast, slow] = [turning(track, options), turning(fluxOf(track), options)];
      fast.mechanism.disk.setTrack(18.5, 0, beside);
      slow.mechanism.disk.setTrack(18.5, 0, fluxOf(beside));
      const asked = vi.spyOn(fast.mechanism, "evenCells");
      const step = (side, cycle) => side.mechanism.step(16 * cycle, side.mechanism.track === 18 ? 0.5 : -0.5);
      let port = 0x66;
      for (const side of [fast, slow]) side.write(0, ORB, port);
      while (fast.nextEventCycle < 700_000) {
        const cycle = fast.nextEventCycle;
        // Now and then a step, a wrong density for a moment, or a moment without the motor.
        const upset = port === 0x66 && cycle > 250_000 ? random(300) : -1;
        if (cycle % 1000 === 0) port = upset >= 3 && upset < 15 ? 0x06 : upset === 15 ? 0x62 : 0x66;
        slow.forecasts.length = 0;
        for (const side of [fast, slow]) side.serve(cycle);
        if (String(seen(fast)) !== String(seen(slow))) throw new Error(`they differ at ${cycle}`);
        for (const side of [fast, slow]) {
          if (upset === 0 || upset === 1) side.change(cycle, () => step(side, cycle));
          side.write(cycle, ORB, port);
        }
        slices++;
      }
      made += asked.mock.calls.length;
    }),
    { seed: 1541, numRuns: 12 },
  );
  expect(made / slices).toBeLessThan(0.9);
});

test("cells taken a byte at a time give the forecast and the circuit that their pulses give, at any density (slow)", () => {
  let [slices, fromCells] = [0, 0];
  fc.assert(
    fc.property(fc.noBias(fc.nat()), fc.nat(3), (seed, density) => {
      // From a quarter too few cells for this density to a quarter too many.
      const cellCount = ((0.75 + (seed % 101) / 200) * 800_000) / (16 - density);
      const [track, beside] = [evenTrack(seed, cellCount), evenTrack(seed + 1, cellCount)];
      const options = { seed, flutterPercent: 2, spinUpMs: seed % 20 };
      const [fast, slow] = [turning(track, options), turning(fluxOf(track), options)];
      fast.mechanism.disk.setTrack(18.5, 0, beside);
      slow.mechanism.disk.setTrack(18.5, 0, fluxOf(beside));
      const listened = vi.spyOn(fast.mechanism, "window");
      for (const side of [fast, slow]) side.write(0, ORB, 0x06 | (density << 5));
      while (fast.nextEventCycle < 230_000) {
        const cycle = fast.nextEventCycle;
        listened.mockClear();
        for (const side of [fast, slow]) side.serve(cycle);
        slices++;
        if (listened.mock.calls.length === 0) fromCells++;
        // A step can put two pulses closer than any one track has them.
        for (const side of slices % 7 === 0 ? [fast, slow] : [])
          side.change(cycle, () => side.mechanism.step(16 * cycle, side.mechanism.track === 18 ? 0.5 : -0.5));
        expect(seen(fast)).toEqual(seen(slow));
      }
    }),
    { seed: 1541, numRuns: 120 },
  );
  expect(fromCells / slices).toBeGreaterThan(0.3);
});

test("the fast read path equals a plain 16 MHz model, through any change of density or mode (slow)", () => {
  fc.assert(
    fc.property(fc.noBias(fc.nat()), fc.constantFrom(40, 400, 6000), (seed, cyclesPerChange) => {
      const track = seed % 3 ? oddTrack(seed) : evenTrack(seed, 50_000 + (seed % 12_000));
      const options = { seed, rpm: 280 + (seed % 40), flutterPercent: 1 };
      const side = turning(track, options);
      const { mechanism } = turning(track, options);
      const reversals = [];
      side.mechanism.probe = { reversal: (tick) => reversals.push(tick), writeGate() {} };
      const plain = new PlainCircuit();
      const random = randomSource(seed);
      const [fast, slow] = [[], []];
      let latched = 0xff;
      let flag = 0;
      let tick = 0;
      const tickTo = (end) => {
        for (; tick < end; tick++) plain.tick(tick, mechanism.nextPulse(tick, tick + 1) === tick);
      };

      for (let cycle = 0; cycle < 8000; cycle++) {
        if (cycle >= side.nextEventCycle) side.serve(cycle);
        tickTo(16 * cycle);
        if (plain.readyAt >= 0 && plain.readyAt <= tick) {
          [latched, flag, plain.readyAt] = [plain.writing ? plain.portA : plain.byte & plain.portA, 2, -1];
        }
        tickTo(16 * cycle + 14);
        const kind = random(cyclesPerChange) === 0 ? 3 + random(3) : random(3);
        const value = random(256);
        if (kind < 3) {
          fast.push(side.read(cycle, [ORB, ORA, IFR][kind]) & [0x80, 0xff, 2][kind]);
          slow.push([plain.sync ? 0 : 0x80, latched, flag][kind]);
          if (kind === 1) flag = 0;
          continue;
        }
        tickTo(16 * cycle + 15);
        if (kind === 3) {
          side.write(cycle, ORB, 0x06 | (value & 0x60));
          plain.density = (value >> 5) & 3;
        } else if (kind === 4) {
          plain.writing = !plain.writing;
          side.write(cycle, PCR, plain.writing ? WRITE_MODE : READ_MODE);
        } else {
          side.write(cycle, DDRA, value & 0x11);
          plain.portA = ~(value & 0x11) & 0xff;
        }
      }
      side.settle(8000);
      tickTo(16 * 8000);
      expect(fast.findIndex((value, i) => value !== slow[i])).toBe(-1);
      expect(reversals).toEqual(plain.reversals);
    }),
    { seed: 1541, numRuns: 90 },
  );
});

/** The bytes that follow the first sync. */
function bytesRead(bytes, density, count, seed = 1) {
  const filler = Array(7692 - 500 - bytes.length).fill(0x55);
  const side = turning(
    cellTrack(Uint8Array.from([...Array(495).fill(0x55), ...Array(5).fill(0xff), ...bytes, ...filler])),
    { seed },
  );
  side.write(0, ORB, 0x06 | (density << 5));
  const read = [];
  for (let cycle = 1, synced = false; read.length < count; cycle++) {
    if (cycle >= side.nextEventCycle) side.serve(cycle);
    synced ||= side.peek(cycle, ORB) < 0x80;
    if (side.peek(cycle, IFR) & 2 && side.read(cycle, ORA) >= 0 && synced) read.push(side.peek(cycle, ORA));
  }
  return read;
}

test("three zeros read as they are, and a fourth is a phantom 1", () => {
  expect(bytesRead([0b01000101, 0b01000010], 3, 2)).toEqual([0b01000101, 0b01000110]);
});

test("at density 0, a zone-3 track loses one of each two zeros", () => {
  // Three cells of 52 ticks end before the third shift, at 160.
  expect(bytesRead([0x49, 0x24, 0x92, 0x49], 0, 2)).toEqual([0x55, 0x55]);
});

test("a blank stretch reads as noise that follows the seed", () => {
  const blank = [0x55, ...Array(40).fill(0)];
  expect(bytesRead(blank, 3, 20, 1)).toEqual(bytesRead(blank, 3, 20, 1));
  expect(bytesRead(blank, 3, 20, 1)).not.toEqual(bytesRead(blank, 3, 20, 2));
});
