import { spawnSync } from "node:child_process";

/** On Linux, `maxRSS` starts from what the parent held when it forked, so the process's own mark is read there. */
const REPORT = `
  import fs from "node:fs";
  const status = () => (fs.existsSync("/proc/self/status") ? fs.readFileSync("/proc/self/status", "utf8") : "");
  process.on("exit", () => console.error(/VmHWM:\\s*(\\d+)/.exec(status())?.[1] ?? process.resourceUsage().maxRSS));`;

/** The most memory that a whole Node process holds. */
export function peakMb(args: string[]) {
  const report = `data:text/javascript,${encodeURIComponent(REPORT)}`;
  return Number(spawnSync(process.execPath, ["--import", report, ...args]).stderr) / 1024;
}
