// The bridge inside the test's process, and what hosts of every machine send to it.
import { Disk2Host, SonyHost } from "../../src/apple/index.js";
import { buildHardware } from "../../src/cli/bridge/hardware.js";
import { Replies } from "../../src/cli/bridge/replies.js";
import { BridgeSession } from "../../src/cli/bridge/session.js";
import { SerialHost } from "../../src/commodore/index.js";
import { copyDisk } from "../../src/disk/disk-state.js";
import { openDisk } from "../../src/index.js";
import { Recorder } from "../../src/inspect/index.js";
import { HostLine } from "../../src/inspect/recording/host-line.js";
import { LineReader } from "../../src/inspect/recording/line-reader.js";
import { FloppyHost } from "../../src/mfm/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { systemOfHost } from "../../src/systems/choose.js";
import { randomDosDisk } from "./apple2.js";
import { randomCommodoreDisk } from "./commodore.js";
import { randomD71, randomD81 } from "./later-disks.js";
import { randomBytes, randomSource } from "./random.js";

export function hardwareOf({ machine, hostHz, via, disk, ...options }) {
  const own = disk && copyDisk(disk);
  return buildHardware({ machine, hostHz }, systemOfHost(machine, via, { disk: own }), own, options);
}

function readerOf(line: string) {
  const reader = new LineReader();
  reader.goTo(Buffer.from(`${line}\n`));
  reader.next();
  return reader;
}

/** `send` is for lines that begin with a letter, and `ask` for any. Each gives the reply, without its last LF. */
export async function bridgeOf(setup, keepsDisk = false) {
  const hardware = await hardwareOf(setup);
  const replies = new Replies();
  const session = new BridgeSession(hardware, replies, keepsDisk);
  const reply = () => Buffer.from(replies.take()).toString().slice(0, -1);
  return {
    session,
    port: hardware.port,
    send(line: string) {
      session.take(readerOf(line));
      return reply();
    },
    async ask(line: string) {
      await session.take(readerOf(line));
      return reply();
    },
  };
}

/** Does each line to the devices themselves. Gives the value of each read. */
export async function runDirectly(setup, script: string[]) {
  const { port } = await hardwareOf(setup);
  const line = new HostLine(port);
  const values: number[] = [];
  for (const text of script) {
    line.parse(readerOf(text), 0);
    const isBus = line.reply && line.register === 0 && port.whole.lines;
    const value = isBus ? port.whole.lines(line.tick) & (setup.machine === "c64" ? 7 : 15) : line.carryOut();
    if (value !== undefined) values.push(value);
  }
  return { values, state: port.whole.save() };
}

const image = (seed, size, name) => () => openDisk(randomBytes(seed, size), { name });

export function recorded(work) {
  return ({ device }, { machine }) => {
    let text = "";
    const recorder = new Recorder(device, { machine: machine.replace("2e", "2"), write: (piece) => (text += piece) });
    work(recorder.device);
    recorder.end();
    return text.split("\n").filter((line) => /^[^HE#]/.test(line));
  };
}

/** A `Recorder` does not take a bus of several drives. */
function onBus(work) {
  return ({ whole, devices }) => {
    const script = ["U 0"];
    for (const device of devices) device.runUntilReady();
    work({
      hostHz: whole.hostHz,
      get cycle() {
        return whole.cycle;
      },
      pull: (tick, low) => script.push(`W ${tick} 0 ${low}`) && whole.pull(tick, low),
      lines: (tick) => script.push(`R ${tick} 0`) && whole.lines(tick),
    });
    return script;
  };
}

function usesSectors(bus, device = 8) {
  const host = new SerialHost(bus, { device });
  host.open(2, "#");
  host.command("U1 2 0 17 3");
  host.read(2, 40);
  host.command("U2 2 0 17 4");
  host.close(2);
}

/** Has the drive run a program, and watches the bus meanwhile. */
function runs(bus, source) {
  const { bytes } = assemble(`.org $500\n${source}`);
  const host = new SerialHost(bus);
  host.status();
  for (let at = 0; at < bytes.length; at += 30) {
    const piece = bytes.subarray(at, at + 30);
    host.write(15, Uint8Array.of(...Buffer.from("M-W"), at, 5, piece.length, ...piece));
  }
  host.write(15, "M-E\x00\x05");
  for (let i = 0; i < 9000; i++) bus.lines(bus.cycle + 1);
}

/** The CIA's shift register moves SRQ and DATA by its timer, between the CPU's accesses. */
const shiftsOut = (port, bits) => `
  sei
  lda ${port}
  ora #${bits}
  sta ${port}
  lda #5
  sta $4004
  lda #0
  sta $4005
  lda #$51
  sta $400E
next: stx $400C
  inx
  lda #8
wait: bit $400D
  beq wait
  bne next`;

const COUNTS_ON_CABLE = "sei\n lda #$FF\n sta $1803\nnext: inx\n stx $1801\n jmp next";

function usesCable(port) {
  const script = onBus((bus) => runs(bus, COUNTS_ON_CABLE))(port);
  return [...script, ...Array.from({ length: 3000 }, (_, i) => `R ${port.whole.cycle + 2 * i} ${i % 500 ? 1 : 2}`)];
}

function usesApple2(card) {
  const host = new Disk2Host(card);
  host.writeSector(1, 3, randomBytes(3, 256));
  host.readTrack(1);
}

function usesMac(chip) {
  const host = new SonyHost(chip);
  host.writeSector(1, 0, 2, randomBytes(3, 512));
  host.readTrack(1);
}

/** Also as hosts that poll the status and the requests, which our driver does not. */
function usesChip(chip) {
  const host = new FloppyHost(chip);
  const polled = new Proxy(chip, {
    get: (_, name) =>
      name !== "nextRequestCycle"
        ? chip[name]
        : (...args) => {
            const cycle = chip.nextRequestCycle(...args);
            const step = 1 + Math.floor((cycle - chip.cycle) / 9);
            for (let at = chip.cycle; at < cycle; at += step) chip.read(at, 0);
            return cycle;
          },
  });
  host.writeSector(1, 0, 2, randomBytes(3, 512));
  new FloppyHost(polled).readTrack(1);
}

function usesSeparator(separator) {
  separator.setMotor(0, true);
  separator.startRead(4e6, { sync: 0x4489 });
  for (let cycle = 4e6; cycle < 4.4e6; cycle += 31) separator[cycle % 9000 < 4500 ? "read" : "status"](cycle);
  for (let i = 0; i < 300; i++) separator.shifter(separator.cycle + 5);
}

const d64 = () => randomCommodoreDisk(1).disk;
const dos33 = () => randomDosDisk(1).disk;
const mac800k = image(1, 819_200, "a.img");
const pc720k = image(2, 737_280, "a.st");
const C64 = { machine: "c64", hostHz: 985_248 };
const C128 = { machine: "c128", hostHz: 1_970_496 };
const APPLE_2 = { machine: "apple2", hostHz: 1_021_800 };

/** The hardware, its disk, and a function that gives the lines of a host at work on a port. */
export const SCENES = {
  1541: [C64, d64, onBus(usesSectors)],
  "1541 with a cable": [{ ...C64, parallelCable: true }, d64, usesCable],
  1571: [{ ...C128, via: "1571" }, () => openDisk(randomD71()), onBus((bus) => runs(bus, shiftsOut("$180F", "$22")))],
  1581: [{ ...C128, via: "1581" }, () => openDisk(randomD81()), onBus((bus) => runs(bus, shiftsOut("$4001", "$20")))],
  "1541 and 1581": [
    { ...C64, drives: ["1541", "1581"] },
    d64,
    onBus((bus) => [usesSectors(bus), new SerialHost(bus, { device: 9 }).status()]),
  ],
  "Disk II": [APPLE_2, dos33, recorded(usesApple2)],
  "IWM in a IIe": [{ ...APPLE_2, machine: "apple2e", via: "iwm" }, dos33, recorded(usesApple2)],
  "IWM in a IIgs": [{ machine: "apple2gs", hostHz: 1_022_727 }, dos33, recorded(usesApple2)],
  "Mac Plus": [{ machine: "macplus", hostHz: 7_833_600 }, mac800k, recorded(usesMac)],
  "Mac Plus, counting half as fast": [{ machine: "macplus", hostHz: 3_916_800 }, mac800k, recorded(usesMac)],
  "Mac Plus, counting by another clock": [{ machine: "macplus", hostHz: 8_000_000 }, mac800k, recorded(usesMac)],
  "Mac IIx in GCR": [{ machine: "maciix", hostHz: 15_667_200 }, mac800k, recorded(usesMac)],
  "Mac IIx in MFM": [{ machine: "maciix", hostHz: 15_667_200 }, pc720k, recorded(usesMac)],
  Amiga: [{ machine: "amiga", hostHz: 7_093_790 }, pc720k, recorded(usesSeparator)],
  CPC: [{ machine: "cpc", hostHz: 4_000_000 }, pc720k, recorded(usesChip)],
  PC: [{ machine: "pc", hostHz: 4_772_727 }, pc720k, recorded(usesChip)],
  ST: [{ machine: "atarist", hostHz: 8_000_000 }, pc720k, recorded(usesChip)],
  BBC: [{ machine: "bbc", hostHz: 2_000_000 }, pc720k, recorded(usesChip)],
};

export async function sceneOf(name: string) {
  const [hardware, diskOf, linesOf] = SCENES[name];
  const setup = { ...hardware, disk: diskOf() };
  const { port } = await hardwareOf(setup);
  return { setup, registerCount: port.registerCount, script: linesOf(port, setup) };
}

/**
 * The same host, with fits of polling in its gaps: mostly of the register that it last read, at times of another, and
 * at any pace down to twice in a tick. The drive may then go astray, which is as good a test.
 */
export function withFits(script: string[], registerCount: number, seed: number) {
  const random = randomSource(seed);
  const rarity = Math.ceil(script.length / 150);
  let [lastTick, register] = [0, 0];
  return script.flatMap((line) => {
    const [letter, tick, first] = line.split(" ");
    const fit = [];
    if (random(rarity) === 0 || Number(tick) - lastTick > 5000) {
      const polled = random(4) === 0 && registerCount < 16 ? random(registerCount) : register;
      const pace = [2, 4, 20, 300][random(4)];
      for (let at = lastTick; at <= Number(tick) && fit.length < 400; at += random(pace)) fit.push(`R ${at} ${polled}`);
    }
    lastTick = Number(tick);
    if (letter === "R") register = Number(first);
    return [...fit, line];
  });
}
