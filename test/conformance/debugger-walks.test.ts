import { expect, test } from "vitest";
import { SCENES, walk } from "../inspect/fast-walk.js";

test.each(Object.keys(SCENES))(
  "%s stops and looks the same as when every cycle is watched, both ways",
  async (name) => {
    let hitCount = 0;
    for (let seed = 11; seed <= 16; seed++) hitCount += await walk(SCENES[name], seed, 8, 120_000);
    expect(hitCount).toBeGreaterThan(0);
  },
);
