import { Cpu, DEVICE } from "../../src/mos6502/cpu.js";

/** A CPU on 64 KiB of RAM. If `logged`, each access is a call, and goes into `log`. */
export function flatCpu(logged = false) {
  const memory = new Uint8Array(0x10000);
  const log: [number, number, string][] = [];
  const pages = Int32Array.from({ length: 256 }, (_, page) => (logged ? DEVICE : page << 8));
  const cpu = new Cpu({
    memory,
    readPages: pages,
    writePages: pages,
    read(address) {
      log.push([address, memory[address], "read"]);
      return memory[address];
    },
    write(address, value) {
      log.push([address, value, "write"]);
      memory[address] = value;
    },
  });
  return { cpu, memory, log };
}
