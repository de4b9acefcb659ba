import { Disk2Host } from "../../src/apple/index.js";
import { blank525, randomDosDisk, slot6 } from "../support/apple2.js";
import { behindBus } from "./mac-polling.js";
import { cpuSeconds, type Figure } from "./measure.js";

const APPLE_II_HZ = 1_020_484;
const SECONDS = 20;
const ROUNDS = 12;

function poll(card, fromCycle: number, toCycle: number) {
  let valid = 0;
  for (let cycle = fromCycle; cycle < toCycle; cycle += 7) valid += card.read(cycle, 12) >> 7;
  return valid;
}

function polled(connect = (card) => card) {
  const card = connect(slot6(randomDosDisk(1).disk).card);
  card.read(0, 9);
  let second = 0;
  const seconds = cpuSeconds(() => {
    let valid = 0;
    for (const end = second + SECONDS; second < end; second++) {
      valid += poll(card, second * APPLE_II_HZ, (second + 1) * APPLE_II_HZ);
    }
    if (valid < SECONDS * 30_000) throw new Error("the polls missed nibbles");
  }, ROUNDS);
  return SECONDS / seconds;
}

function hosted(work: (host: Disk2Host) => void, disk) {
  let cycles = 0;
  const seconds = cpuSeconds(() => {
    const host = new Disk2Host(slot6(disk()).card);
    work(host);
    cycles = host.cycle;
  });
  return cycles / APPLE_II_HZ / seconds;
}

function readAll(host: Disk2Host) {
  if (host.readDisk().sectors.some(({ status }) => status !== "good")) throw new Error("the disk did not read");
}

export function* run(): Generator<Figure> {
  const unit = "x real time";
  yield { name: "Disk II, polled every 7 cycles", value: polled(), unit };
  yield {
    name: "Disk II, opening and reading a whole disk",
    value: hosted(readAll, () => randomDosDisk(1).disk),
    unit,
  };
  yield { name: "Disk II, formatting a disk", value: hosted((host) => host.format(), blank525), unit };
  yield { name: "Disk II, polled every 7 cycles, through a bus", value: polled(behindBus), unit };
}
