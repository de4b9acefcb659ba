import { Apple2Bench } from "../../../src/apple/apple2-bench.js";
import { Disk2 } from "../../../src/apple/disk2.js";
import { Disk2Drive } from "../../../src/apple/disk2-drive.js";
import { cellTrack } from "../../../src/disk/cells.js";
import { fluxOf } from "../../../src/disk/flux.js";
import { Disk, type Medium, openDisk, saveDisk } from "../../../src/index.js";
import { randomDosDisk, woz1File } from "../../support/apple2.js";
import { randomBytes } from "../../support/random.js";

/** A bit track and a flux track, both short. */
function smallDisk(medium: Medium) {
  const disk = new Disk({ medium });
  const track = cellTrack(randomBytes(1, 40));
  disk.metadata.set("title", "Small");
  disk.setTrack(0, 0, track);
  disk.setTrack(1, 0, track);
  disk.setTrack(2, 0, { kind: "flux", turns: [fluxOf(track).turns[0].slice(0, 20)] });
  return disk;
}

function twoImg() {
  const { disk } = randomDosDisk(1);
  disk.metadata.set("comment", "A comment");
  return [saveDisk(disk, "2mg"), saveDisk(openDisk(new Uint8Array(116_480), { name: "a.d13" }), "2mg")];
}

export const targets = [
  {
    name: "woz",
    extension: "woz",
    samples: () => [woz1File(), saveDisk(openDisk(woz1File()), "woz"), saveDisk(smallDisk("apple-5.25"), "woz")],
  },
  { name: "moof", extension: "moof", samples: () => [saveDisk(smallDisk("apple-3.5"), "moof")] },
  { name: "apple dsk", extension: "dsk", samples: () => [randomDosDisk(1).image, randomBytes(2, 116_480)] },
  { name: "apple nib", extension: "nib", samples: () => [saveDisk(randomDosDisk(1).disk, "nib")] },
  { name: "2mg", extension: "2mg", samples: twoImg },
];

const newCard = () => new Disk2({ drives: [new Disk2Drive({ spinUpMs: 0 }), new Disk2Drive()] });

function newBench() {
  const card = newCard();
  card.drives[0].insert(smallDisk("apple-5.25"));
  return new Apple2Bench(card, card.drives[0]);
}

export const states = [
  {
    name: "apple2",
    /** While the boot ROM steps the head. */
    sample() {
      const bench = newBench();
      bench.runCpuTo(9001);
      return bench.save();
    },
    run(state) {
      const bench = newBench();
      bench.restore(state);
      bench.runCpuTo(bench.cpu.cycle + 10_000);
      bench.save();
    },
  },
  {
    name: "disk2",
    /** In mid-write and mid-step, with the motor's delay running. */
    sample() {
      const card = newCard();
      card.drives[0].insert(smallDisk("apple-5.25"));
      for (const [i, register] of [9, 15, 13, 8, 7].entries()) card.write(2000 + 100 * i, register, 0xd5);
      return card.save();
    },
    run(state) {
      const card = newCard();
      card.restore(state);
      const start = state.cycle;
      for (const [i, register] of [12, 14, 12, 3, 11, 9, 15, 10, 14, 12].entries())
        card.read(start + 700 * i, register);
      card.drives[0].eject();
      card.save();
    },
  },
];
