import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import { BUNDLES, bundleTests } from "./scripts/bundle-tests.mjs";

/** The two suites of unit tests, by `--mode`. Each name matches exactly one of the patterns. With no mode, both run. */
const SUITES = {
  // Short tests gain by sharing a process, whose code is compiled once. Long ones lose, as the JIT has seen more shapes.
  quick: { testNamePattern: /^(?!.*\(slow\))/s, isolate: false },
  slow: { testNamePattern: /\(slow\)/ },
};

// A file whose tests are all in the other suite runs no hooks, and so would leave its scratch folder behind.
const TMPDIR = mkdtempSync(join(tmpdir(), "bitslip-tests-"));
process.once("exit", () => rmSync(TMPDIR, { recursive: true, force: true }));

const project = (name, include, exclude, testTimeout, more) => ({
  extends: true,
  test: { name, include, exclude, testTimeout, hookTimeout: testTimeout, ...more },
});

export default defineConfig(({ mode }) => ({
  plugins: [bundleTests()],
  oxc: false,
  test: {
    // The bundles are built once.
    watch: false,
    server: { deps: { external: [BUNDLES] } },
    setupFiles: ["test/support/same-bytes.mjs"],
    projects: [
      project("unit", ["test/**/*.test.ts"], ["test/conformance/**", "test/browser/**"], 120_000, {
        ...SUITES[mode],
        // No test uses TLS. Where a machine has extra certificates, reading them is over half of each child Node's start.
        env: { TMPDIR, NODE_EXTRA_CA_CERTS: "" },
      }),
      project("conformance", ["test/conformance/**/*.test.ts"], [], 600_000),
      project("browser", ["test/browser/**/*.test.ts"], [], 180_000),
    ],
  },
}));
