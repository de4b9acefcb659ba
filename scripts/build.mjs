// Builds dist/. With --types, the declarations too.
import { execSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleOptions } from "./bundle.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const parts = ["commodore", "apple", "mfm", "sound", "inspect", "draw"].filter((part) =>
  existsSync(`src/${part}/index.ts`),
);

const common = { ...bundleOptions, splitting: true, outdir: "dist", logLevel: "warning" };

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    platform: "neutral",
    entryPoints: { index: "src/index.ts", ...Object.fromEntries(parts.map((part) => [part, `src/${part}/index.ts`])) },
    chunkNames: "chunks/[hash]",
  }),
  build({
    ...common,
    platform: "node",
    entryPoints: { cli: "src/cli/main.ts", "cli/worker": "src/cli/worker.ts" },
    chunkNames: "cli/[name]-[hash]",
    define: { BITSLIP_VERSION: JSON.stringify(version) },
  }),
]);
if (existsSync("scripts/build-workbench.mjs")) await import("./build-workbench.mjs");
chmodSync("dist/cli.js", 0o755);
if (process.argv.includes("--types")) execSync("npx tsc -p tsconfig.types.json", { stdio: "inherit" });
writeFileSync("dist/.built", "");
