// What users have stored must open in every later release, and go on as it did in the release that stored it. So a
// fixture, and the results that stand beside it, are never changed or removed. With BITSLIP_ADD_FIXTURES=1, both are
// added for each new scene or version.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { serialize } from "node:v8";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Drive1541 } from "../src/commodore/index.js";
import { commodoreSectors } from "../src/encodings/commodore/decode.js";
import { decodeState, encodeState } from "../src/index.js";
import { FIXTURES, fixture, fixtureFiles, stemOf } from "./support/fixtures.js";
import { resultsOf, SCENES } from "./support/scenes.js";

const resultsPath = (file) => `${FIXTURES}/${file.replace(/gz$/, "json")}`;

/** A state's version, and those of the devices' states inside it. */
const versionsIn = (value) =>
  typeof value !== "object" || !value || ArrayBuffer.isView(value)
    ? []
    : [...(typeof value.device === "string" ? [value.version] : []), ...Object.values(value).flatMap(versionsIn)];

describe.each(SCENES.map((scene) => [scene.name, scene]))("%s", (name, scene) => {
  const state = scene.sample();
  const stored = fixtureFiles(name);
  const isStored = stored.length > 0 && isDeepStrictEqual(versionsIn(fixture(stored.at(-1))), versionsIn(state));
  const latest = `${stemOf(name)}.v${stored.length + (isStored ? 0 : 1)}.gz`;
  if (process.env.BITSLIP_ADD_FIXTURES && !existsSync(resultsPath(latest))) {
    if (!existsSync(`${FIXTURES}/${latest}`)) writeFileSync(`${FIXTURES}/${latest}`, gzipSync(serialize(state)));
    writeFileSync(resultsPath(latest), `${JSON.stringify(resultsOf(scene, fixture(latest)), undefined, 2)}\n`);
  }

  test("the state of each version so far restores, and runs on to the same results", () => {
    const files = fixtureFiles(name);
    expect(new Set(files.map((file) => fixture(file).version)).size).toBe(
      state.version - (scene.firstVersion ?? 1) + 1,
    );
    for (const file of files) {
      const results = resultsOf(scene, fixture(file));
      expect(results, file).toEqual(JSON.parse(readFileSync(resultsPath(file), "utf8")));
      expect(resultsOf(scene, decodeState(encodeState(fixture(file)))), file).toEqual(results);
      if (scene.known) expect(results, file).toMatchObject(scene.known);
    }
  });

  test("the stored shape has not changed without a new version", () => {
    const device = scene.make();
    device.restore(fixture(latest));
    expect(isDeepStrictEqual(device.save(), fixture(latest))).toBe(true);
  });
});

test("the 1541 of version 1 finishes the sector that it was writing", () => {
  const drive = new Drive1541();
  drive.restore(fixture("1541.v1.gz"));
  drive.runTo(drive.cycle + 100_000);
  const written = commodoreSectors(drive.eject()).find(({ track, sector }) => track === 18 && sector === 3);
  expect(written).toMatchObject({ status: "good", data: new Uint8Array(256).fill(0x42) });
});
