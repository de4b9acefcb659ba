import { plain } from "../../base/text.js";
import { scene } from "./screen.js";

/** Asks first, if writes would be lost. With a `cause` other than the user's choice of a disk, it asks for any of theirs. */
export function mayReplaceDisk(cause?: string): boolean {
  const { unsaved, setup } = scene();
  if (!unsaved && (cause === undefined || setup.isOurs)) return true;
  const name = plain(setup.name);
  const question = unsaved ? `${name} has changes that you have not downloaded. Replace it?` : `Replace ${name}?`;
  return confirm(cause === undefined ? question : `${cause} ${question}`);
}
