import type { Disk } from "../disk/disk.js";

/** The key of a capturing drive's speed, which is measured and not stored. */
export const CAPTURE_SPEED = "captured at";

/** A warning for the disk's metadata beyond the `held` keys. It is about the file more than the disk, so no loss. */
export function metadataWarnings(disk: Disk, held: readonly string[] = []): string[] {
  const left = [...disk.metadata].filter(([key, value]) => value && key !== CAPTURE_SPEED && !held.includes(key));
  return left.length > 0 ? [`the metadata (${left.map(([key]) => key).join(", ")})`] : [];
}
