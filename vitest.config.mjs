import { build } from "esbuild";
import { defineConfig } from "vitest/config";
import { bundleOptions } from "./scripts/bundle.mjs";

// Vitest turns each use of an import into a call, which slows the emulation fiftyfold. So each test is bundled.
const bundleTests = {
  name: "bundle-tests",
  enforce: "pre",
  async load(id) {
    if (!id.endsWith(".test.ts")) return;
    const output = { outfile: id.replace(/ts$/, "js"), sourcemap: "external", write: false };
    const { outputFiles } = await build({ ...bundleOptions, ...output, entryPoints: [id], platform: "node" });
    const [map, code] = outputFiles.map((file) => file.text);
    return { code, map };
  },
};

const project = (name, include, exclude, testTimeout) => ({
  extends: true,
  test: { name, include, exclude, testTimeout, hookTimeout: testTimeout },
});

export default defineConfig({
  plugins: [bundleTests],
  esbuild: false,
  oxc: false,
  test: {
    projects: [
      project("unit", ["test/**/*.test.ts"], ["test/conformance/**", "test/browser/**"], 120_000),
      project("conformance", ["test/conformance/**/*.test.ts"], [], 600_000),
      project("browser", ["test/browser/**/*.test.ts"], [], 180_000),
    ],
  },
});
