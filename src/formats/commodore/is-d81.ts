import type { Disk } from "../../disk/disk.js";

/**
 * Whether a disk was opened from a 1581's blocks, alone or behind an X64's header. It stands apart from those formats,
 * so that a drive can ask without bundling them.
 */
export function isD81({ format, medium }: Disk): boolean {
  return format === "d81" || (format === "x64" && medium === "mfm");
}
