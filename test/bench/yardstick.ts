import cpuModule from "6502.ts/lib/machine/cpu/StateMachineCpu.js";
import { median } from "../../src/base/median.js";
import { cpuSeconds, nowSeconds, secondsOf } from "./measure.js";

const StateMachineCpu = cpuModule.default;
const CYCLES = 20_000_000;
const sharedWork = yardstickWork();

/** Cycles a second of the bare CPU of the npm package 6502.ts, in a loop that adds to each byte of a page. */
export const yardstick = () => CYCLES / cpuSeconds(sharedWork);

/** Runs `work` and the yardstick in turn, so that other load slows both alike. */
export function mediansBesideYardstick(work: () => void, rounds = 7) {
  const works = [work, sharedWork];
  const times = Array.from({ length: 1 + rounds }, () => works.map(secondsOf)).slice(1);
  const medianOf = (index: number) => times.map((pair) => pair[index]).sort((a, b) => a - b)[rounds >> 1];
  return { seconds: medianOf(0), yardstickHz: CYCLES / medianOf(1) };
}

/** The same for work that is awaited. */
export async function awaitedBesideYardstick(work: () => Promise<unknown>, rounds = 3) {
  sharedWork();
  const [works, yardsticks] = [[], []];
  for (let round = 0; round < rounds; round++) {
    const start = nowSeconds();
    await work();
    works.push(nowSeconds() - start);
    yardsticks.push(secondsOf(sharedWork));
  }
  return { seconds: median(works), yardstickHz: CYCLES / median(yardsticks) };
}

function yardstickWork() {
  const ram = new Uint8Array(0x10000);
  // LDA $0300,X; ADC #1; STA $0300,X; INX; BNE back; JMP back
  ram.set([0xbd, 0x00, 0x03, 0x69, 0x01, 0x9d, 0x00, 0x03, 0xe8, 0xd0, 0xf5, 0x4c, 0x00, 0x02], 0x0200);
  ram.set([0x00, 0x02], 0xfffc);
  const read = (address) => ram[address];
  const write = (address, value) => {
    ram[address] = value;
  };
  const cpu = new StateMachineCpu({
    read,
    peek: read,
    write,
    poke: write,
    readWord: (at) => ram[at] | (ram[at + 1] << 8),
  });
  cpu.reset();
  return () => {
    for (let cycle = 0; cycle < CYCLES; cycle++) cpu.cycle();
  };
}
