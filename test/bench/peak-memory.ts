import { spawnSync } from "node:child_process";

/** The most memory that a whole Node process holds. */
export function peakMb(args: string[]) {
  const report = "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
  return Number(spawnSync(process.execPath, ["--import", report, ...args]).stderr) / 1024;
}
