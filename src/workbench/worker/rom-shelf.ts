/** The ROMs that the user has given, one for each socket of the catalogue. */
import type { NamedFile } from "../../base/archive.js";
import { ROMS } from "../../systems/choose.js";
import { findRom, isRom, whyNot } from "../../systems/find-roms.js";
import type { SystemRom } from "../../systems/system.js";
import type { ShelvedRom } from "../protocol.js";

const MAX_NAMED = 4;

export class RomShelf {
  /** By their ids. */
  readonly files = new Map<string, NamedFile>();

  get listed(): ShelvedRom[] {
    return ROMS.map(({ id, name, byteCount }) => ({ id, name, byteCount, file: this.files.get(id)?.name }));
  }

  /** Takes the best of a heap for each socket. Gives the sockets that it filled, and what became of each file. */
  add(heap: readonly NamedFile[]): { filled: SystemRom[]; notes: string[] } {
    const found = ROMS.flatMap((rom) => {
      const file = findRom(rom, heap);
      return file ? { rom, file } : [];
    });
    for (const { rom, file } of found) this.files.set(rom.id, { name: file.name, bytes: file.bytes });
    const unused = heap.filter((each) => !found.some(({ file }) => file.sources.includes(each)));
    const causeOf = (file: NamedFile): string | undefined => {
      const rom = ROMS.find((each) => isRom(each, file.bytes)) ?? ROMS.find((each) => whyNot(each, file));
      return rom && (isRom(rom, file.bytes) || !found.some((each) => each.rom === rom)) ? whyNot(rom, file) : undefined;
    };
    const others = unused.filter((file) => !causeOf(file)).map(({ name }) => name);
    const more = others.length > MAX_NAMED ? ` and ${others.length - MAX_NAMED} more` : "";
    const notes = [
      ...(found.length > 0 ? [`${found.map(({ rom, file }) => `${file.name} is ${rom.name}`).join("; ")}.`] : []),
      ...unused.filter(causeOf).map((file) => `${file.name} is not usable: ${causeOf(file)}.`),
      ...(others.length > 0 ? [`Not needed: ${others.slice(0, MAX_NAMED).join(", ")}${more}.`] : []),
    ];
    return { filled: found.map(({ rom }) => rom), notes };
  }

  /** Those that it has for these sockets. */
  filesFor(sockets: readonly SystemRom[] = []): Map<string, NamedFile> {
    return new Map([...this.files].filter(([id]) => sockets.some((socket) => socket.id === id)));
  }

  lacking(roms: readonly SystemRom[]): SystemRom[] {
    return roms.filter(({ id }) => !this.files.has(id));
  }
}
