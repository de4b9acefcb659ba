import { build } from "esbuild";
import { launch } from "../browser/driver.js";
import type { Figure } from "./measure.js";

const PAGE = `import { polled, reading } from "./test/bench/1541-work.js";
  import { yardstick } from "./test/bench/yardstick.js";
  globalThis.figures = [yardstick(), reading(), polled(undefined, true)];`;

export async function* run(): AsyncGenerator<Figure> {
  // Loaded as it is, since it finds the assembler by its own path.
  const { bundleOptions } = await import(`${process.cwd()}/scripts/bundle.mjs`);
  const stdin = { contents: PAGE, resolveDir: process.cwd() };
  const { outputFiles } = await build({ ...bundleOptions, packages: "bundle", format: "iife", stdin, write: false });
  const browser = await launch();
  const page = await browser.newPage();
  const [yardstickHz, reading, polled] = await page.evaluate(`${outputFiles[0].text}; figures`);
  await browser.close();
  yield { name: "Chromium: the yardstick", value: yardstickHz, unit: "cycles/s", yardstickHz };
  yield { name: "Chromium: 1541, our DOS, reading sector after sector", value: reading, unit: "cycles/s", yardstickHz };
  yield {
    name: "Chromium: 1541, our DOS, reading, polled every 4 cycles",
    value: polled,
    unit: "cycles/s",
    yardstickHz,
  };
}
