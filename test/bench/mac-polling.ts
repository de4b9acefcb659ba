import { SonyDrive, SonyHost } from "../../src/apple/index.js";
import { openDisk } from "../../src/index.js";
import { randomBytes } from "../support/random.js";
import { cpuSeconds } from "./measure.js";

const SECONDS = 10;

/** In cycles, as measured of Apple's ROMs: a turn of the polling loop, and from taking a byte to the next poll. */
export const PLUS = { poll: 18, afterByte: 48 };
export const IIX = { poll: 17, afterByte: 60 };

/** How many times real time `poll` runs, on a drive that is at speed with data on its line. */
export function speedOf(Chip, model, bytes, poll, pace, connect = (chip) => chip) {
  const drive = new SonyDrive({ model });
  drive.insert(openDisk(randomBytes(1, bytes), { name: "disk.dsk" }));
  const chip = new Chip({ drives: [drive] });
  const host = new SonyHost(chip);
  host.readTrack(0);
  let { cycle } = host;
  const polled = connect(chip);
  const work = () => {
    for (let second = 0; second < SECONDS; second++) cycle = poll(polled, cycle, cycle + chip.hostHz, pace);
  };
  return SECONDS / cpuSeconds(work);
}

export function pollData(chip, startCycle, endCycle, { poll, afterByte }) {
  let cycle = startCycle;
  let marks = 0;
  while (cycle < endCycle) {
    const byte = chip.read(cycle, 12);
    if (byte === 0xd5) marks++;
    cycle += byte < 0x80 ? poll : afterByte;
  }
  if (marks < 150) throw new Error(`only ${marks} marks were read`);
  return cycle;
}

/** Polls the handshake, takes each byte from the mark register, and starts over after each field. */
export function pollIsm(chip, startCycle, endCycle, { poll, afterByte }) {
  let cycle = startCycle;
  let goodFields = 0;
  while (cycle < endCycle) {
    chip.write(cycle, 6, 0x18);
    chip.write(cycle, 7, 0x01);
    chip.write(cycle, 6, 0x01);
    chip.write(cycle, 7, 0x08);
    let handshake = 0;
    for (let count = 0, length = 4; count < length; count++) {
      do {
        handshake = chip.read(cycle, 15);
        cycle += poll;
      } while (handshake < 0x80);
      const byte = chip.read(cycle, 9);
      if (count === 3) length = byte === 0xfb ? 518 : 10;
      cycle += afterByte;
    }
    if ((handshake & 2) === 0) goodFields++;
  }
  if (goodFields < 175) throw new Error(`only ${goodFields} fields were read`);
  return cycle;
}

const PAGES = 8;
const DEVICE_PAGE = PAGES - 1;

/** An emulator's memory map. Each page has its own handler, so V8 can inline none of them into the CPU's loop. */
class Bus {
  constructor(device) {
    const ram = new Uint8Array(16);
    this.device = device;
    this.hostHz = device.hostHz;
    this.readers = Array.from({ length: PAGES }, (_, page) =>
      page === DEVICE_PAGE ? device.read.bind(device) : page & 1 ? (cycle) => cycle & 0xff : (_cycle, at) => ram[at],
    );
  }

  load(cycle: number, address: number) {
    return this.readers[address >> 4](cycle, address & 15);
  }

  read(cycle: number, register: number) {
    return this.load(cycle, (DEVICE_PAGE << 4) | register);
  }

  write(cycle: number, register: number, value: number) {
    this.device.write(cycle, register, value);
  }
}

/** Stands in for `device`, whose `read` is then a real call from a site that has seen many targets. */
export function behindBus(device) {
  const bus = new Bus(device);
  for (let i = 0; i < 10_000; i++) bus.load(i, i % (DEVICE_PAGE << 4));
  return bus;
}
