import { SonyDrive, SonyHost } from "../../src/apple/index.js";
import { openDisk } from "../../src/index.js";
import { randomBytes } from "../support/random.js";
import { cpuSeconds } from "./measure.js";

const SECONDS = 10;

/** In cycles, as measured of Apple's ROMs: a turn of the polling loop, and from taking a byte to the next poll. */
export const PLUS = { poll: 18, afterByte: 48 };
export const IIX = { poll: 17, afterByte: 60 };

/** How many times real time `poll` runs, on a drive that is at speed with data on its line. */
export function speedOf(Chip, model, bytes, poll, pace) {
  const drive = new SonyDrive({ model });
  drive.insert(openDisk(randomBytes(1, bytes), { name: "disk.dsk" }));
  const chip = new Chip({ drives: [drive] });
  const host = new SonyHost(chip);
  host.readTrack(0);
  let { cycle } = host;
  const work = () => {
    for (let second = 0; second < SECONDS; second++) cycle = poll(chip, cycle, cycle + chip.hostHz, pace);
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
