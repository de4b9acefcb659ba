// Installs and builds whatever is missing or stale. It prints to stderr only.
import { execFileSync, execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const quietly = { cwd: root, stdio: ["ignore", 2, 2] };
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

// No install script is needed, and ours would build what is built below.
if (!changedAt("node_modules/.package-lock.json")) execSync("npm ci --include=dev --ignore-scripts", quietly);

const sources = ["src", "roms", "scripts"].flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
);
if ([...sources, "package.json"].some((path) => changedAt(path) > changedAt("dist/.built"))) {
  execFileSync(process.execPath, ["scripts/build.mjs"], quietly);
}
