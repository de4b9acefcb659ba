import { openDisk, saveDisk } from "../../../src/index.js";
import { randomDosDisk, woz1File } from "../../support/apple2.js";
import { randomBytes } from "../../support/random.js";
import { smallDisk } from "../../support/scenes.js";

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
