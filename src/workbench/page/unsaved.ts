import { scene } from "./screen.js";

/** Asks first, if writes would be lost. */
export function mayReplaceDisk(): boolean {
  return !scene().unsaved || confirm("The disk has changes that you have not downloaded. Replace it?");
}
