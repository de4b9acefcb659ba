// Vitest turns each use of an import into a call, which slows the emulation fiftyfold. So a run's test files are bundled,
// and Node loads the bundles. One build makes them all, so that the ROMs are assembled once and the bundles share code.
import { rmSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";
import { bundleOptions } from "./bundle.mjs";

const outbase = fileURLToPath(new URL("../test", import.meta.url));
const outdir = fileURLToPath(new URL(`../.cache/tests-${process.pid}`, import.meta.url));

/** Matches the bundles' paths, which Vitest must leave to Node. */
export const BUNDLES = /\.cache\/tests-\d+\//;

async function bundle(entryPoints) {
  process.once("exit", () => rmSync(outdir, { recursive: true, force: true }));
  await build({ ...bundleOptions, entryPoints, outbase, outdir, splitting: true, sourcemap: true, platform: "node" });
}

/** A plugin for Vitest, which turns each test file into an import of its bundle. */
export function bundleTests() {
  let state;
  let built;
  return {
    name: "bundle-tests",
    enforce: "pre",
    configureVitest({ vitest }) {
      state = vitest.state;
    },
    async load(id) {
      if (!id.endsWith(".test.ts")) return;
      built ??= bundle(state.getPaths());
      await built;
      const path = join(outdir, relative(outbase, id)).replace(/ts$/, "js");
      return `import ${JSON.stringify(pathToFileURL(path))};`;
    },
  };
}
