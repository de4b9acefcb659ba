/** Where a ROM sits: our own, or one that the user has given in its place. */
import { crc32 } from "../base/crc32.js";
import { BitslipError } from "../base/error.js";
import * as state from "../base/state.js";

export interface RomState {
  /** Ours changes from release to release, so a state always keeps it. */
  readonly ours: boolean;
  /** One of the two is there. */
  readonly bytes: Uint8Array | undefined;
  readonly hash: number | undefined;
}

/** With no `length`, the socket checks that. */
export function romShape(length?: number): state.Shape<RomState> {
  return state.record({
    ours: state.bool,
    bytes: state.optional(length ? state.bytes(length) : state.sharedBytes),
    hash: state.optional(state.u32),
  });
}

/** For a migration from a version that stored a ROM's bytes alone. `ourHash` is that of our ROM at that version. */
export function romStateOf(bytes: Uint8Array, ourHash: number): RomState {
  return { ours: crc32(bytes) === ourHash, bytes, hash: undefined };
}

export class RomSocket {
  private ours: boolean;
  /** What states share, until a restore. */
  private copy: Uint8Array | undefined;
  private readonly given: Uint8Array | undefined;

  /** `name` has its article. `memory` is the ROM's part of what the CPU reads. */
  constructor(
    private readonly name: string,
    private readonly memory: Uint8Array,
    ourRom: Uint8Array,
    given: Uint8Array | undefined,
  ) {
    if (given !== undefined && given.length !== memory.length)
      throw new BitslipError("bad-rom", `${name} has ${memory.length} bytes, but this one has ${given.length}`);
    memory.set(given ?? ourRom);
    this.ours = given === undefined;
    this.given = given && memory.slice();
  }

  save(media: boolean): RomState {
    const { ours, memory } = this;
    this.copy ??= memory.slice();
    return ours || media
      ? { ours, bytes: this.copy, hash: undefined }
      : { ours, bytes: undefined, hash: crc32(memory) };
  }

  prepare({ ours, bytes, hash }: RomState): () => void {
    const rom = bytes ?? [this.memory, this.given].find((each) => each && crc32(each) === hash);
    if (!rom) throw state.badState(`it was saved without its media, and this device differs in ${this.name}`);
    if (rom.length !== this.memory.length) throw state.badState(`this device differs in the size of ${this.name}`);
    return () => {
      this.memory.set(rom);
      this.ours = ours;
      this.copy = undefined;
    };
  }
}
