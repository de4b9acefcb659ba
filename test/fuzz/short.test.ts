import { expect, test } from "vitest";
import { loadCases } from "./cases.js";

/** Most other targets decode a whole disk, or run a device, at each try. */
const QUICK = /1541 state|encoded|IPF|VGM|sound|assembly|recording/;

for (const { name, attempt } of await loadCases()) {
  test(`${name}: a mutated input gives a result or our own error${QUICK.test(name) ? "" : " (slow)"}`, async () => {
    for (let seed = 1; seed <= 20; seed++) await expect(attempt(seed), `seed ${seed}`).resolves.toBeTypeOf("boolean");
  });
}
