// Bundles a TypeScript program as the product is bundled, and runs it: node scripts/run.mjs FILE [ARGS]
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleOptions } from "./bundle.mjs";

const [entry, ...args] = process.argv.slice(2);
const folder = fileURLToPath(new URL("../.cache/", import.meta.url));
const outfile = `${folder}run-${process.pid}.mjs`;
mkdirSync(folder, { recursive: true });
await build({ ...bundleOptions, entryPoints: [entry], outfile, platform: "node", sourcemap: "inline" });
const flags = ["--enable-source-maps", "--expose-gc", ...process.execArgv];
const { status } = spawnSync(process.execPath, [...flags, outfile, ...args], { stdio: "inherit" });
rmSync(outfile);
process.exitCode = status ?? 1;
