// Bundles a TypeScript program as the library is bundled, and runs it: node scripts/run.mjs FILE [ARGS]
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleOptions } from "./bundle.mjs";

const [entry, ...args] = process.argv.slice(2);
const outdir = fileURLToPath(new URL(`../.cache/run-${process.pid}`, import.meta.url));
await build({
  ...bundleOptions,
  entryPoints: { main: entry },
  outdir,
  splitting: true,
  platform: "node",
  sourcemap: "inline",
});
const flags = ["--enable-source-maps", "--expose-gc", ...process.execArgv];
const { status } = spawnSync(process.execPath, [...flags, `${outdir}/main.js`, ...args], { stdio: "inherit" });
rmSync(outdir, { recursive: true });
process.exitCode = status ?? 1;
