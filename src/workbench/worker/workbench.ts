/** All that the page can ask of the worker. */

import { about, aboutLater } from "../../base/about.js";
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { demoDisk } from "../../commodore/1541/demo-disk.js";
import { HAS_SIDE_B } from "../../formats/flux/disk-of-tracks.js";
import type { StepUnit } from "../../inspect/debugger.js";
import type { CpuId } from "../../inspect/events.js";
import { sourceOf } from "../../inspect/recording/pieces.js";
import { openRecording } from "../../inspect/recording/recording.js";
import {
  openSession,
  powerOnSession,
  replaySession,
  type Seek,
  type Session,
  type SessionOptions,
} from "../../inspect/session.js";
import { assemble, type Program } from "../../mos6502/assembler.js";
import type { TestRom } from "../../mos6502/bench.js";
import { bootSystemFor, computerOfPrg, neededRoms, systemFor } from "../../systems/choose.js";
import { describeMissing } from "../../systems/find-roms.js";
import type { Programs, System } from "../../systems/system.js";
import type { Choices, Frame, Opened, Query, Received, Setup, SoundChunk, Source } from "../protocol.js";
import { type Item, sortFiles } from "./intake.js";
import { type Cue, Jukebox } from "./jukebox.js";
import { LiveSession } from "./live-session.js";
import { OpenDisk } from "./open-disk.js";
import { Pacer } from "./pacer.js";
import { RomShelf } from "./rom-shelf.js";
import { setupOf } from "./setup.js";

/** How often the pictures follow a running machine's writes. */
const REDRAW_MS = 400;

export class Workbench {
  private readonly pacer = new Pacer();
  private readonly shelf = new RomShelf();
  /** The source files that have been dropped, for `.include`. */
  private readonly sources = new Map<string, string>();
  private received: Item[] = [];
  private seed: number | undefined;
  private machine!: LiveSession;
  private opened!: OpenDisk;
  private jukebox!: Jukebox;
  /** Until the page has been sent it. */
  private setup: Setup | undefined;
  private redrawnMs = 0;

  /** `roms` are by their ids in the catalogue. */
  async begin(seed: number | undefined, roms: ReadonlyMap<string, NamedFile>): Promise<void> {
    this.seed = seed;
    for (const { id, byteCount } of this.shelf.listed) {
      const file = roms.get(id);
      if (file?.bytes?.length === byteCount) this.shelf.files.set(id, file);
    }
    await this.insert(new OpenDisk("demo", Object.assign(demoDisk(), { format: "g64" })));
  }

  /** Runs the demo disk's check into its weak zone, so that the page opens on something to see. */
  introduce(): void {
    this.assemble(this.programs.starter);
    this.machine.runTo("first");
    this.machine.session.step("byte", 6);
    this.machine.session.step("instruction", 2);
    this.machine.pause(
      "The demo disk's protection check, paused in a weak zone. Space runs, → steps, and ← steps back.",
    );
  }

  /** If one file is bad, none is kept. */
  receive(files: readonly NamedFile[], choices: Choices): Received {
    const received = sortFiles(files, choices);
    if ("zip" in received) return received;
    for (const { file, content } of received) if (content.kind === "source") this.sources.set(file.name, content.text);
    this.received = received;
    return { kinds: received.map(({ content }) => content.kind) };
  }

  async open(index: number): Promise<Opened> {
    const { file, entry, content } = this.received[index];
    const name = entry?.replace(/.*\/(?=.)/, "") ?? file.name;
    const named = (warning: string): string => `${name}: ${warning}`;
    switch (content.kind) {
      case "disk": {
        const { disk } = content;
        await this.insert(about(name, () => new OpenDisk(name, disk)));
        const faults = disk.positions().flatMap(({ track, head }) => disk.fault(track, head) ?? []);
        const flippy = disk.warnings.includes(HAS_SIDE_B) ? file.name : undefined;
        return { notes: [...new Set([...disk.warnings, ...faults])].map(named), flippy };
      }
      case "roms": {
        const { filled, notes } = this.shelf.add(content.files);
        const roms = new Map([...this.shelf.files].filter(([id]) => filled.some((rom) => rom.id === id)));
        const isInUse = await this.followRoms([...roms.keys()]);
        return { notes: isInUse ? [...notes, "The machine has been powered on afresh."] : notes, roms };
      }
      case "recording":
        await aboutLater(name, this.replay(file.bytes));
        return { notes: [] };
      case "source":
        if (/\.inc$/i.test(name)) return { notes: [`Code can now .include "${name}".`] };
        about(name, () => this.programs);
        return { notes: [], source: { name, text: content.text } };
      case "binary":
        await aboutLater(name, this.runPrg(file.bytes, content.program));
        return { notes: [], hasBooted: this.pacer.running };
      case "songs": {
        const { format, songs, metadata, warnings } = content.file;
        this.jukebox = new Jukebox(file, entry);
        const title = metadata.title ? `${metadata.title} (${name})` : name;
        return {
          notes: warnings.map(named),
          album: { name: title, isContainer: format === "spf", songCount: songs.length },
        };
      }
    }
  }

  /** Puts the disk, as it now is, into the system with that controller, and the head where it was. */
  async useController(id: string): Promise<void> {
    const { place } = this.machine.session;
    await this.insert(this.currentDisk(), systemFor(this.opened.disk, id));
    this.machine.seek(place);
  }

  /** Switches on the fullest computer that there are ROMs for, and has it start the disk, or a PRG file. */
  async boot(program?: Uint8Array): Promise<string[]> {
    const opened = this.currentDisk();
    const { id } = this.machine.session.system.controller;
    const whole = bootSystemFor(opened.disk, id);
    if (!whole) throw new BitslipError("unsupported", "bitslip has no computer for this disk: drop a recording of one");
    const lacking = this.shelf.lacking(neededRoms(whole));
    const missing = describeMissing(lacking, []);
    const plain = systemFor(opened.disk, id);
    // A drive alone boots nothing, but an Apple II does, even with our ROMs.
    if (lacking.length > 0 && plain.roms?.some(({ inDrive }) => inDrive))
      throw new BitslipError("bad-rom", `Booting needs ${missing}. Drop ROMs on the page.`);
    const system = lacking.length > 0 ? plain : whole;
    this.adopt(opened, await powerOnSession(opened.disk, this.optionsFor(system)));
    this.machine.reset({ program, startsDisk: true });
    this.machine.session.focus = "host";
    this.machine.run();
    return lacking.length > 0 ? [`This is ${plain.computer?.name}, since the page lacks ${missing}.`] : [];
  }

  async forgetRom(id: string): Promise<void> {
    this.shelf.files.delete(id);
    await this.followRoms([id]);
  }

  setKey(names: readonly string[], down: boolean): void {
    this.machine.keys.set(names, down);
  }

  type(text: string): void {
    const { session } = this.machine;
    session.edit(() => session.peripherals?.type(text));
  }

  focus(id: CpuId): void {
    this.machine.session.focus = id;
  }

  goTo(cycle: number): void {
    this.machine.goTo(cycle);
  }

  exampleSource(name: string): Source {
    return { name: `${name}.s`, text: this.example(name).source };
  }

  /** Inserts the disk that the example is written for. */
  async openExample(name: string): Promise<void> {
    await this.insert(new OpenDisk(name, this.example(name).disk()), this.machine.session.system);
  }

  assemble({ name, text }: Source): void {
    const { includes, defaultOrigin } = this.programs;
    const known = new Map([...Object.entries(includes), ...this.sources]);
    const include = (path: string): string => {
      const source = known.get(path.replace(/.*[/\\]/, ""));
      if (source !== undefined) return source;
      throw new BitslipError("io", `cannot read ${path}: drop it on the page first`);
    };
    this.machine.start(assemble(text, { name, include, origin: defaultOrigin }));
  }

  save(extension: string, lossy: boolean): ReturnType<OpenDisk["save"]> {
    return this.currentDisk().save(extension, lossy);
  }

  analyze(): void {
    this.currentDisk().analyze();
  }

  look(query: Query): Frame {
    const { setup } = this;
    const frame = this.machine.look(query);
    this.setup = undefined;
    if (!frame.running || performance.now() > this.redrawnMs + REDRAW_MS) this.currentDisk();
    const warnings = this.machine.session.replay?.warnings ?? [];
    return { ...frame, ...this.opened.look(frame.place), ...(setup && { setup }), roms: this.shelf.listed, warnings };
  }

  run(): void {
    this.machine.run();
  }

  toggle(): void {
    if (this.pacer.running) this.machine.pause();
    else this.machine.run();
  }

  setSpeed(speed: number): void {
    this.pacer.speed = speed;
  }

  runBack(): void {
    this.machine.runBack();
  }

  step(unit: StepUnit, isBack: boolean): void {
    this.machine.step(unit, isBack);
  }

  seek(place: Seek): void {
    this.machine.seek(place);
  }

  reset(): void {
    this.machine.reset();
  }

  breakOn(line: string): void {
    this.machine.breakOn(line);
  }

  clear(id: number): void {
    this.machine.clear(id);
  }

  examine(line: string): number {
    return this.machine.examine(line);
  }

  cue(cue: Cue): number {
    return this.jukebox.cue(cue);
  }

  render(samples: number, muted: readonly boolean[]): SoundChunk {
    return this.jukebox.render(samples, muted);
  }

  private get programs(): Programs {
    const { programs, system, replay } = this.machine.session;
    if (replay)
      throw new BitslipError(
        "unsupported",
        `a recording is the host: switch to the ${system.controller.name} alone first`,
      );
    if (programs) return programs;
    throw new BitslipError(
      "unsupported",
      `the ${system.controller.name} that reads this disk has no 6502: open a Commodore or a 5.25-inch Apple disk first`,
    );
  }

  private get examples(): TestRom[] {
    const { programs, replay } = this.machine.session;
    return programs && !replay ? [...programs.examples, ...programs.testRoms] : [];
  }

  private example(name: string): TestRom {
    return this.examples.find((each) => each.name === name) as TestRom;
  }

  private currentDisk(): OpenDisk {
    if (this.machine.session.hasWritten) this.opened.update(this.machine.session.currentDisk());
    this.redrawnMs = performance.now();
    return this.opened;
  }

  /** Powers on afresh, if the machine has any of these sockets. A recording keeps the ROM that it began with. */
  private async followRoms(ids: readonly string[]): Promise<boolean> {
    const { system, replay } = this.machine.session;
    if (replay || !system.roms?.some(({ id }) => ids.includes(id))) return false;
    await this.insert(this.currentDisk(), system);
    this.machine.reset();
    return true;
  }

  private async runPrg(file: Uint8Array, program: Program): Promise<void> {
    const { disk } = this.currentDisk();
    const { system } = this.machine.session;
    const whole = bootSystemFor(disk);
    if (whole?.prgFrom && whole.computer.id === computerOfPrg(program.origin)) await this.boot(file);
    else {
      if (system.prgFrom) await this.insert(this.opened);
      if (this.programs) this.machine.start(program);
    }
  }

  private async replay(bytes: Uint8Array): Promise<void> {
    const opened = this.currentDisk();
    const recording = await openRecording(sourceOf(bytes), opened.disk);
    const { rom } = recording.notes.rom === "ours" ? {} : this.shelf.romsFor(recording.system);
    const inDrive = recording.system.roms?.some((each) => each.inDrive);
    this.adopt(
      opened,
      await replaySession(opened.disk, recording, { rom: inDrive ? rom : undefined, seed: this.seed }),
    );
    this.machine.pause("At the start of the recording. Space plays it.");
  }

  private optionsFor(system: System): SessionOptions {
    return { ...this.shelf.romsFor(system), system, seed: this.seed };
  }

  /** Nothing changes unless the new machine starts. */
  private async insert(opened: OpenDisk, system = systemFor(opened.disk)): Promise<void> {
    this.adopt(opened, await openSession(opened.disk, this.optionsFor(system), opened.opening));
  }

  private adopt(opened: OpenDisk, session: Session): void {
    const hasOurRom = session.replay?.hasOurRom ?? this.shelf.romsFor(session.system).rom === undefined;
    this.machine = new LiveSession(
      session,
      this.pacer,
      (hasOurRom && session.programs?.firmware.symbols) || {},
      this.machine,
    );
    this.opened = opened;
    this.setup = setupOf(opened, session, this.shelf, this.examples);
  }
}
