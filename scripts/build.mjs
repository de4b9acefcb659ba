// Builds dist/. With --types, the declarations too.
import { execSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleOptions } from "./bundle.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const { version, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const parts = ["commodore", "apple", "mfm", "sound", "inspect", "explain", "draw"];
// These entry points are not exported. Each gets its code a file of its own, which a user's bundler can leave out.
const APART = ["1571/drive1571", "1581/drive1581", "1541/drive1541", "serial/host", "serial-bus"];
const common = { ...bundleOptions, outdir: "dist", logLevel: "warning" };

// Start-up is most of a short command's time. CommonJS loads faster than modules do, one file faster than many, and
// `info` and `read`, which scripts run on thousands of files, each get a file with no other command in it.
const ALONE = ["info", "read"];
// Commander loads this for subcommands in other files, which we have none of.
const noChildProcess = {
  name: "no child_process",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path }) => ({ path, namespace: "empty" }));
    bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};
const entries = (names) => names.map((name) => `src/cli/entries/${name}.ts`);
const cli = {
  ...common,
  platform: "node",
  format: "cjs",
  outdir: "dist/cli",
  outExtension: { ".js": ".cjs" },
  packages: "bundle",
  alias: { fflate: "fflate/browser" },
  minifyWhitespace: true,
  define: { BITSLIP_VERSION: JSON.stringify(version) },
};
const launcher = `#!/usr/bin/env node
require("./cli/" + (${JSON.stringify(ALONE)}.find((name) => name === process.argv[2]) ?? "main") + ".cjs");
`;

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    platform: "neutral",
    splitting: true,
    entryPoints: {
      index: "src/index.ts",
      c64: "src/commodore/c64/index.ts",
      ...Object.fromEntries(APART.map((path, i) => [`chunks/apart-${i}`, `src/commodore/${path}.ts`])),
      ...Object.fromEntries(parts.map((part) => [part, `src/${part}/index.ts`])),
    },
    chunkNames: "chunks/[hash]",
  }),
  build({ ...cli, entryPoints: entries(["main", "worker"]) }),
  build({ ...cli, entryPoints: entries(ALONE), plugins: [...cli.plugins, noChildProcess], minify: true }),
  import("./build-workbench.mjs"),
]);
writeFileSync("dist/cli.cjs", launcher, { mode: 0o755 });
const notices = Object.keys(dependencies).map(
  (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`,
);
writeFileSync(
  "dist/LICENSES.txt",
  `The command line and the workbench include these packages.\n\n${notices.join("\n")}`,
);
if (process.argv.includes("--types")) execSync("npx tsc -p tsconfig.types.json", { stdio: "inherit" });
writeFileSync("dist/.built", "");
