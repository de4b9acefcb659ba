/** Keeps the user's ROMs in the browser, by their ids. They are small enough for `localStorage`. */
import type { NamedFile } from "../../base/archive.js";
import { latin1Bytes, latin1Text } from "../../base/bytes.js";

const PREFIX = "bitslip rom ";

/** A browser may refuse all storage, and what is stored may be anything. */
export function rememberedRoms(): Map<string, NamedFile> {
  const roms = new Map<string, NamedFile>();
  try {
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(PREFIX))) {
      const [name, bytes] = JSON.parse(localStorage[key]);
      roms.set(key.slice(PREFIX.length), { name: String(name), bytes: latin1Bytes(atob(bytes)) });
    }
  } catch {
    // Those that were read are kept.
  }
  return roms;
}

/** With no file, it forgets. False if the browser refuses. */
export function rememberRom(id: string, file?: NamedFile): boolean {
  try {
    if (file) localStorage.setItem(PREFIX + id, JSON.stringify([file.name, btoa(latin1Text(file.bytes))]));
    else localStorage.removeItem(PREFIX + id);
    return true;
  } catch {
    return false;
  }
}
