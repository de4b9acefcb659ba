/** What the user has before them: the ROMs, the disk, a copy of it, and the machine that the disk is in. */
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { sourceOf } from "../../inspect/recording/pieces.js";
import { openRecording } from "../../inspect/recording/recording.js";
import { assemble, type Program } from "../../mos6502/assembler.js";
import { bootSystemFor, computerOfPrg, neededRoms, systemFor } from "../../systems/choose.js";
import { describeMissing } from "../../systems/find-roms.js";
import type { Extras, System } from "../../systems/system.js";
import type { Source } from "../protocol.js";
import type { Copy } from "./copy.js";
import { type Fitted, type Fitting, powerOnWith } from "./fitting.js";
import { LiveSession } from "./live-session.js";
import type { OpenDisk } from "./open-disk.js";
import { Pacer } from "./pacer.js";
import { RomShelf } from "./rom-shelf.js";

export class Desk {
  readonly pacer = new Pacer();
  readonly shelf = new RomShelf();
  /** The source files that have been dropped, for `.include`. */
  readonly sources = new Map<string, string>();
  /** The user's second image. It stays when the disk is changed. */
  copy: Copy | undefined;
  seed: number | undefined;
  /** For any drive that takes them. */
  extras: Extras = {};
  /** These three change together, and only once the new machine has started. */
  fitted!: Fitted;
  machine!: LiveSession;
  opened!: OpenDisk;

  get system(): System {
    return this.fitted.fitting.system;
  }

  /** With all that has been written so far. */
  currentDisk(): OpenDisk {
    const { session } = this.machine;
    if (session.hasWritten || session.writeProtected !== this.opened.disk.writeProtected)
      this.opened.update(session.currentDisk());
    return this.opened;
  }

  /** The head is held in the first header. */
  async insert(opened: OpenDisk, system = systemFor(opened.disk)): Promise<void> {
    const fitted = await this.powerOn(opened, system);
    fitted.session.seek(opened.opening ?? { track: fitted.session.tracks.min });
    this.adopt(opened, fitted);
  }

  /** Puts the disk, as it now is, into the system with that controller, and the head where it was. */
  async useController(id: string): Promise<void> {
    const { place } = this.machine.session;
    await this.insert(this.currentDisk(), systemFor(this.opened.disk, id));
    this.machine.seek(place);
  }

  /** The fullest computer that there are ROMs for, and a note if that is not the fullest of all. */
  bootSystem(): { system: System; notes: string[] } {
    const { disk } = this.opened;
    const whole = bootSystemFor(disk, this.system.controller.id) ?? bootSystemFor(disk);
    if (!whole) throw new BitslipError("unsupported", "bitslip has no computer for this disk: drop a recording of one");
    const lacking = this.shelf.lacking(neededRoms(whole));
    if (lacking.length === 0) return { system: whole, notes: [] };
    const missing = describeMissing(lacking, []);
    const plain = systemFor(disk, whole.controller.id);
    // A drive alone boots nothing, but an Apple II does, even with our ROMs.
    if (plain.roms?.some(({ inDrive }) => inDrive))
      throw new BitslipError("bad-rom", `Booting needs ${missing}. Drop ROMs on the page.`);
    return { system: plain, notes: [`This is ${plain.computer?.name}, since the page lacks ${missing}.`] };
  }

  /** Switches that computer on, and has it start the disk, or a PRG file. */
  async boot(program?: Uint8Array): Promise<string[]> {
    const opened = this.currentDisk();
    const { system, notes } = this.bootSystem();
    this.adopt(opened, await this.powerOn(opened, system));
    this.machine.reset({ program, startsDisk: true });
    this.machine.session.focus = "host";
    this.machine.run();
    return notes;
  }

  /** Powers on afresh, if the machine has any of these sockets. A recording keeps the ROM that it began with. */
  async followRoms(ids: readonly string[]): Promise<boolean> {
    const { system, replay } = this.fitted.fitting;
    if (replay || !system.roms?.some(({ id }) => ids.includes(id))) return false;
    await this.insert(this.currentDisk(), system);
    this.machine.reset();
    return true;
  }

  async runPrg(file: Uint8Array, program: Program): Promise<void> {
    const whole = bootSystemFor(this.currentDisk().disk);
    if (whole?.prgFrom && whole.computer.id === computerOfPrg(program.origin)) await this.boot(file);
    else {
      if (this.system.prgFrom) await this.insert(this.opened, systemFor(this.opened.disk, this.system.controller.id));
      if (this.machine.programs) this.machine.start(program);
    }
  }

  async replay(bytes: Uint8Array): Promise<void> {
    const opened = this.currentDisk();
    const extras = this.extrasFor(this.system);
    const recording = await openRecording(sourceOf(bytes), opened.disk, extras);
    const { system, notes } = recording;
    const roms = this.shelf.filesFor(system.roms?.filter(({ inDrive }) => inDrive && notes.rom !== "ours"));
    this.adopt(
      opened,
      await powerOnWith({ system, disk: opened.disk, roms, seed: this.seed, extras, replay: { bytes, recording } }),
    );
    this.machine.pause("At the start of the recording. Space plays it.");
  }

  assembled({ name, text }: Source): Program {
    const { includes, defaultOrigin } = this.machine.programs;
    const known = new Map([...Object.entries(includes), ...this.sources]);
    const include = (path: string): string => {
      const source = known.get(path.replace(/.*[/\\]/, ""));
      if (source !== undefined) return source;
      throw new BitslipError("io", `cannot read ${path}: drop it on the page first`);
    };
    return assemble(text, { name, include, origin: defaultOrigin });
  }

  fittingOf(system: System, disk: Disk): Fitting {
    return { system, disk, roms: this.shelf.filesFor(system.roms), seed: this.seed, extras: this.extrasFor(system) };
  }

  adopt(opened: OpenDisk, fitted: Fitted): void {
    const { session, fitting } = fitted;
    const hasOurRom = !fitting.system.roms?.some(({ id, option }) => option === "rom" && fitting.roms.has(id));
    const romSymbols = (hasOurRom && session.programs?.firmware.symbols) || {};
    this.machine = new LiveSession(session, this.pacer, romSymbols, this.machine);
    this.opened = opened;
    this.fitted = fitted;
  }

  private powerOn({ disk }: OpenDisk, system: System): Promise<Fitted> {
    return powerOnWith(this.fittingOf(system, disk));
  }

  private extrasFor({ hasExtras }: System): Extras {
    return hasExtras ? this.extras : {};
  }
}
