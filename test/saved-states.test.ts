// What users have stored must open in every later release. So a fixture is never changed or removed; with
// BITSLIP_ADD_FIXTURES=1, one is added for each new device or version.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Drive1541 } from "../src/commodore/index.js";
import { sectorsOf } from "../src/encodings/commodore/decode.js";
import { loadTargets } from "./fuzz/cases.js";

const FOLDER = "test/fixtures";
const fixture = (file) => deserialize(gunzipSync(readFileSync(`${FOLDER}/${file}`)));

for (const { name, sample, run } of (await loadTargets()).states) {
  const stem = `${name.toLowerCase().replace(/\W+/g, "-")}.v`;
  test(`${name}: the state of each version so far restores and runs`, () => {
    const state = sample();
    const path = `${FOLDER}/${stem}${state.version}.gz`;
    if (process.env.BITSLIP_ADD_FIXTURES && !existsSync(path)) writeFileSync(path, gzipSync(serialize(state)));
    const files = readdirSync(FOLDER).filter((file) => file.startsWith(stem));
    expect(files).toHaveLength(state.version);
    for (const file of files) expect(() => run(fixture(file)), file).not.toThrow();
  });
}

test("the 1541 of version 1 finishes the sector that it was writing", () => {
  const drive = new Drive1541();
  drive.restore(fixture("1541.v1.gz"));
  drive.runTo(drive.cycle + 100_000);
  const written = sectorsOf(drive.eject()).find(({ track, sector }) => track === 18 && sector === 3);
  expect(written).toMatchObject({ status: "good", data: new Uint8Array(256).fill(0x42) });
});
