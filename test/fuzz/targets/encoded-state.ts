import { inflateRawSync } from "node:zlib";
import { decodeState, encodeState } from "../../../src/index.js";
import { encodedFile, withCrc } from "../../support/encoded-state.js";
import { fixture, fixtureFiles } from "../../support/fixtures.js";
import { resultsOf, SCENES } from "../../support/scenes.js";

const scene = SCENES.find(({ name }) => name === "disk2");

function samples() {
  const states = fixtureFiles(scene.name).map(fixture);
  const card = scene.make();
  card.restore(states[0]);
  return [...states, card.save({ media: false })].map((state) => Buffer.from(encodeState(state)));
}

const use = (encoded) => resultsOf(scene, decodeState(encoded));

// The last two go past the checksum, and then past deflate, so that a mutation reaches what lies behind each.
export const targets = [
  { name: "encoded state", samples, run: use },
  {
    name: "encoded state as text",
    samples: () => samples().map((file) => Buffer.from(file.toString("base64"))),
    run: (bytes) => use(Buffer.from(bytes).toString("latin1")),
  },
  { name: "encoded state with its CRC put right", samples, run: (bytes) => use(withCrc(Buffer.from(bytes))) },
  {
    name: "encoded state's outline and arrays",
    samples: () => samples().map((file) => Buffer.concat([file.subarray(9, 13), inflateRawSync(file.subarray(17))])),
    run(bytes) {
      const outlineEnd = 4 + Buffer.from([...bytes.subarray(0, 4), 0, 0, 0, 0]).readUInt32LE();
      use(encodedFile(bytes.subarray(4, outlineEnd), bytes.subarray(outlineEnd)));
    },
  },
];
