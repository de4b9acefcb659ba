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
