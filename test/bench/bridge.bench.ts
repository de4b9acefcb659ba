// Programs in C, through the bridge. Each time is the wall time of the whole program, with Node's start.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SonyHost } from "../../src/apple/index.js";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { FloppyHost } from "../../src/mfm/index.js";
import { randomDosDisk } from "../support/apple2.js";
import { hardwareOf, recorded } from "../support/bridge.js";
import { compile, lacks } from "../support/compile.js";
import { randomBytes } from "../support/random.js";
import type { Figure } from "./measure.js";

const stockPath = `${process.env.BITSLIP_CORPUS}/roms/dos1541-325302-01+901229-05.bin`;
const BRIDGE = [process.execPath, "dist/cli.cjs", "bridge"];
const unit = "x real time";

function timed(program: string, args: string[], input?: string) {
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { env, input, maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return { stdout, stderr: String(stderr), seconds: (performance.now() - start) / 1000 };
}

/** The examples tell how long they ran. */
function speedOfExample(program: string, args: string[], isRight: (output: Buffer) => boolean) {
  const { stdout, stderr, seconds } = timed(program, args);
  if (!isRight(stdout)) throw new Error(`${program} did not read its disk`);
  return Number(/([\d.]+) emulated/.exec(stderr)[1]) / seconds;
}

function diskWith(bytes: Uint8Array) {
  const drive = new Drive1541({ disk: openDisk(new Uint8Array(174_848)) });
  drive.runUntilReady();
  const host = new SerialHost(drive);
  host.command("N:BENCH,01");
  host.save("GAME", bytes);
  return saveDisk(drive.eject(), "d64");
}

export async function* run(): AsyncGenerator<Figure> {
  if (lacks("cc")) return console.error("The bridge's rows are skipped: they need a C compiler.");
  const folder = mkdtempSync(join(tmpdir(), "bitslip-bench-"));
  const file = (name: string, bytes?: Uint8Array) => {
    if (bytes) writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  };

  const disk2 = compile("examples/bridge/disk2.c", file("disk2"));
  const woz = file("disk.woz", saveDisk(randomDosDisk(1).disk, "woz"));
  const isWhole = (output) => String(output).match(/0123456789ABCDEF/g)?.length === 35;
  const value = speedOfExample(disk2, ["10", ...BRIDGE, woz], isWhole);
  yield { name: "bridge: a Disk II, polled every 7 cycles for 72 s", value, unit };

  const load = compile("examples/bridge/load.c", file("load"));
  const game = randomBytes(1, 40_000);
  const d64 = file("disk.d64", diskWith(game));
  for (const [name, options] of [
    ["our DOS", []],
    ...(existsSync(stockPath) ? [["the stock ROM", ["--rom", stockPath]]] : []),
    ["our DOS and -o", ["-o", file("out.d64")]],
  ]) {
    const value = speedOfExample(load, ["GAME", ...BRIDGE, d64, ...options], (output) => output.equals(game));
    yield { name: `bridge: loading 40,000 bytes from a 1541, with ${name}`, value, unit };
  }

  const play = compile("test/bridge/play.c", file("play"));
  for (const [name, machine, hostHz, image, size, Host] of [
    ["a Mac Plus", "macplus", 7_833_600, "mac.img", 819_200, SonyHost],
    ["a µPD765", "cpc", 4_000_000, "pc.img", 737_280, FloppyHost],
  ]) {
    const setup = { machine, hostHz, disk: openDisk(randomBytes(1, size), { name: image }) };
    const { port } = await hardwareOf(setup);
    const script = recorded((chip) => {
      const host = new Host(chip);
      for (let track = 0; track < 40; track++) host.readTrack(track);
    })(port, setup);
    const command = [machine, String(hostHz), ...BRIDGE, file(image, randomBytes(1, size))];
    const { seconds } = timed(play, command, `${script.join("\n")}\n`);
    yield { name: `bridge: reading 40 tracks through ${name}`, value: port.whole.cycle / hostHz / seconds, unit };
  }
  rmSync(folder, { recursive: true });
}
