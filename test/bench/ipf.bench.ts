import { Disk } from "../../src/disk/disk.js";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { randomBytes } from "../support/random.js";
import { cpuSeconds, type Figure } from "./measure.js";

export function* run(): Generator<Figure> {
  const disk = new Disk({ medium: "mfm" });
  for (let n = 0; n < 164; n++) {
    disk.setTrack(n >> 1, n & 1, { ...amigaTrack(n >> 1, n & 1, randomBytes(n, 11 * 512)), splice: 0 });
  }
  const file = saveDisk(disk, "ipf");
  const decodeAll = () => {
    const opened = openDisk(file);
    for (const { track, head } of disk.positions())
      if (!opened.track(track, head)) throw new Error("a track is missing");
  };
  yield {
    name: "IPF: open an Amiga disk and decode all 164 tracks",
    value: 1000 * cpuSeconds(decodeAll, 20),
    unit: "ms",
  };
  yield {
    name: "IPF: open it and decode one track",
    value: 1000 * cpuSeconds(() => openDisk(file).track(0), 20),
    unit: "ms",
  };
  yield { name: "IPF: write it", value: 1000 * cpuSeconds(() => saveDisk(disk, "ipf")), unit: "ms" };
}
