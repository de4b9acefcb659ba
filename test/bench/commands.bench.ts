import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { saveDisk } from "../../src/index.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { randomBytes } from "../support/random.js";
import type { Figure } from "./measure.js";
import { peakMb } from "./peak-memory.js";

/** The least wall time of a whole process, in a few runs. */
function wallMs(args: string[], rounds: number) {
  // Node would load these certificates at each start, which has nothing to do with us.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  let best = Infinity;
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    const { status, stderr } = spawnSync(process.execPath, args, { env });
    if (status !== 0) throw new Error(`${args.join(" ")} failed: ${stderr}`);
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

export function* run(): Generator<Figure> {
  const folder = mkdtempSync(join(tmpdir(), "bitslip-bench-"));
  const [g64, mac, empty] = ["disk.g64", "mac.img", "empty.js"].map((name) => join(folder, name));
  writeFileSync(g64, saveDisk(randomCommodoreDisk(1).disk, "g64"));
  writeFileSync(mac, randomBytes(1, 819_200));
  writeFileSync(empty, "");
  const readG64 = ["dist/cli.cjs", "read", g64, "-o", join(folder, "out.d64")];
  yield { name: "bitslip read, 35-track G64, whole process", value: wallMs(readG64, 5), unit: "ms" };
  yield { name: "bitslip read, 35-track G64, peak memory", value: peakMb(readG64), unit: "MB" };
  const readMac = ["dist/cli.cjs", "read", mac, "--via", "iwm", "-o", join(folder, "out.img")];
  yield { name: "bitslip read, 800K Mac disk through the IWM, whole process", value: wallMs(readMac, 5), unit: "ms" };
  yield {
    name: "bitslip info, 35-track G64, whole process",
    value: wallMs(["dist/cli.cjs", "info", g64], 20),
    unit: "ms",
  };
  yield {
    name: "bitslip info, 800K Mac disk, whole process",
    value: wallMs(["dist/cli.cjs", "info", mac], 10),
    unit: "ms",
  };
  yield { name: "an empty node", value: wallMs([empty], 20), unit: "ms" };
  rmSync(folder, { recursive: true });
}
