/** Goes over a failure once more, for what a person wants to know of it. */
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { openDisk } from "../formats/open.js";
import { writerFor } from "../formats/save.js";
import { disassemble, leadUpTo } from "../mos6502/disassembler.js";
import type { Family } from "./copies/alteration.js";
import type { Check } from "./explanation.js";
import { fateOf } from "./fate.js";
import { reaches } from "./follow.js";
import type { Machine } from "./machine.js";
import { momentBefore, type Original } from "./original.js";
import { contentAt, positionOf, tracksAt } from "./places.js";
import { readingOf } from "./reading.js";
import type { Failure } from "./search.js";

const ROWS = { before: 5, after: 2 };

/** What is known besides the runs. */
export interface Setting {
  readonly disk: Disk;
  readonly family: Family;
  /** Where the computer goes to start afresh. */
  readonly restartAddresses: readonly number[];
  /** What it sent to its drive, as the original booted. */
  readonly commands: readonly { readonly seconds: number; readonly text: string }[];
}

export class Evidence {
  private readonly reopened = new Map<string, Disk | undefined>();

  constructor(
    private readonly machine: Machine,
    private readonly original: Original,
    private readonly setting: Setting,
  ) {}

  async checkOf(failure: Failure): Promise<Check> {
    const { fork, oddity, bypass, tracks } = failure;
    const { cpu, seconds, original, copy } = fork;
    const { instruction, cycle, listing } = await this.code(failure);
    const position = positionOf(tracks[0]);
    const dosTrack = this.setting.family.dosTrackOf?.(position);
    return {
      ...{ cpu, pc: original.from, instruction, ...position, seconds },
      ...(dosTrack !== undefined && dosTrack !== position.track && { dosTrack }),
      kind: oddity?.finding?.kind ?? oddity?.lack.kind,
      scheme: oddity?.finding?.scheme,
      cycle,
      otherTracks: tracksAt(tracks).slice(1),
      copy: oddity?.lack.words,
      read: await readingOf(this.machine, this.original, failure),
      command: this.setting.commands.findLast((command) => command.seconds < seconds)?.text,
      goesTo: original.to,
      copyGoesTo: copy?.to === original.to ? undefined : copy?.to,
      interpreting: original.interpreted,
      bypass,
      listing,
      fate: await fateOf(this.machine, this.original, failure, this.setting.restartAddresses),
      ...(await this.formats(failure)),
    };
  }

  /** The deciding instruction and those round it, as they were in memory then. */
  private async code({ fork }: Failure): Promise<Pick<Check, "instruction" | "cycle" | "listing">> {
    const { machine } = this;
    const cycle = machine.debuggerCycle(fork.cpu, fork.cycle);
    machine.restore(momentBefore(this.original, fork.seconds));
    await machine.runTo(cycle);
    const pc = fork.original.from;
    const peek = (address: number): number => machine.bench(fork.cpu).peek(address);
    const listing: { address: number; text: string }[] = [];
    for (let address = leadUpTo(peek, pc, ROWS.before), after = 0; after <= ROWS.after && address <= 0xffff; ) {
      const { text, length } = disassemble(peek, address);
      listing.push({ address, text });
      if (address >= pc) after++;
      address += length;
    }
    return { instruction: disassemble(peek, pc).text, cycle, listing };
  }

  /** A format that could hold the oddity is tried: the disk is saved in it, and that file's tracks are put in. */
  private async formats({ from, parting, oddity, rest }: Failure): Promise<Pick<Check, "keptBy" | "lostBy">> {
    const result: { keptBy: string[]; lostBy: string[] } = { keptBy: [], lostBy: [] };
    const tracks = oddity ? [...oddity.copy.keys()] : [rest.track];
    for (const { name, extension, holds } of this.setting.family.images) {
      const file = !oddity || holds.includes(oddity.lack.need) ? this.reopen(extension) : undefined;
      const copy = file && new Map(tracks.map((track) => [track, contentAt(file, track)]));
      const keeps = copy && (await reaches(this.machine, from, copy, parting.goal));
      result[keeps ? "keptBy" : "lostBy"].push(name);
    }
    return result;
  }

  private reopen(extension: string): Disk | undefined {
    const { reopened } = this;
    const { disk } = this.setting;
    if (reopened.has(extension)) return reopened.get(extension);
    try {
      const written = writerFor(disk, extension).write?.(disk, {});
      reopened.set(extension, written && openDisk(written.bytes, { name: `copy.${extension}` }));
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      reopened.set(extension, undefined);
    }
    return reopened.get(extension);
  }
}
