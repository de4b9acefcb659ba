import { Iwm, SonyDrive, SonyHost, Swim } from "../../../src/apple/index.js";
import { Disk } from "../../../src/disk/disk.js";
import { macTrack } from "../../../src/encodings/mac/layout.js";
import { ibmTrack } from "../../../src/encodings/mfm/ibm-track.js";
import { diskOfBlocks } from "../../../src/formats/mac/blocks.js";
import { saveDisk } from "../../../src/index.js";
import { randomBytes } from "../../support/random.js";

const image = (format) => {
  const disk = diskOfBlocks(randomBytes(1, 409_600), { tags: randomBytes(2, 9600) });
  return saveDisk(disk, format, { lossy: true });
};

export const targets = [
  { name: "DiskCopy", extension: "dc42", samples: () => [image("dc42")] },
  { name: "MacBinary", extension: "bin", samples: () => [image("bin")] },
  { name: "raw 400K", extension: "img", samples: () => [image("img")] },
];

/** Saved just after `writes` have begun to write on a disk of one track. */
function stateOf(name, Chip, model, medium, track, writes) {
  const make = () => new Chip({ drives: [new SonyDrive({ model })] });
  return {
    name,
    sample() {
      const chip = make();
      const disk = new Disk({ medium });
      disk.setTrack(0, 0, track());
      chip.drives[0].insert(disk);
      const host = new SonyHost(chip);
      host.readTrack(0);
      for (const [register, value] of writes) chip.write(host.cycle, register, value);
      chip.runTo(host.cycle + 100);
      return chip.save();
    },
    run(state) {
      const chip = make();
      chip.restore(state);
      for (let i = 1; i <= 400; i++) {
        const cycle = state.cycle + 40 * i;
        if (i % 50 === 0) chip.write(cycle, 6 + ((i / 50) % 2), i % 100 === 0 ? 0x10 : 0x08);
        else chip.read(cycle, [12, 15, 9, 14][i % 20 < 17 ? 0 : (i % 20) - 16]);
      }
      chip.save();
    },
  };
}

const content = (sector) => ({ tags: randomBytes(sector, 12), data: randomBytes(sector, 512) });
const id = { cylinder: 0, head: 0, sector: 1, sizeCode: 2 };

export const states = [
  stateOf("Iwm", Iwm, "400k", "apple-3.5", () => macTrack(0, 0, 2, content), [
    [13, 0],
    [15, 0xd5],
  ]),
  stateOf("Swim", Swim, "superdrive", "mfm", () => ibmTrack([{ ...id, ...content(1) }], 100_000), [
    [7, 0x11],
    [6, 0x01],
    [0, 0x4e],
    [1, 0xa1],
    [7, 0x08],
  ]),
];
