import { expect, test } from "vitest";
import { loadCases } from "./cases.js";

for (const { name, attempt } of await loadCases()) {
  test(`${name}: a mutated input gives a result or our own error`, async () => {
    for (let seed = 1; seed <= 20; seed++) await expect(attempt(seed), `seed ${seed}`).resolves.toBeTypeOf("boolean");
  });
}
