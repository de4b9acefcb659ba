/** All that the page can ask of the worker. */

import { about } from "../../base/about.js";
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { demoDisk } from "../../commodore/1541/demo-disk.js";
import { HAS_SIDE_B } from "../../formats/flux/disk-of-tracks.js";
import type { StepUnit } from "../../inspect/debugger.js";
import { openSession, type Seek } from "../../inspect/session.js";
import { assemble } from "../../mos6502/assembler.js";
import type { TestRom } from "../../mos6502/bench.js";
import { systemFor, systemsFor } from "../../systems/choose.js";
import type { Programs, Roms } from "../../systems/system.js";
import type { Choices, Frame, Opened, Query, Received, Setup, SoundChunk, Source } from "../protocol.js";
import { type Item, sortFiles } from "./intake.js";
import { type Cue, Jukebox } from "./jukebox.js";
import { LiveSession } from "./live-session.js";
import { OpenDisk } from "./open-disk.js";
import { Pacer } from "./pacer.js";

/** How often the pictures follow a running machine's writes. */
const REDRAW_MS = 400;

export class Workbench {
  private readonly pacer = new Pacer();
  /** By their ids in the catalogue. */
  private readonly roms = new Map<string, NamedFile>();
  /** The source files that have been dropped, for `.include`. */
  private readonly sources = new Map<string, string>();
  private received: Item[] = [];
  private seed: number | undefined;
  private machine!: LiveSession;
  private opened!: OpenDisk;
  private jukebox!: Jukebox;
  /** Until the page has been sent it. */
  private setup: Setup | undefined;
  private hasWritten = false;
  private redrawnMs = 0;

  async begin(seed: number | undefined): Promise<void> {
    this.seed = seed;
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
      case "rom":
        return { notes: [await this.useRom(content.rom, content.name, { name, bytes: content.bytes })] };
      case "source":
        if (/\.inc$/i.test(name)) return { notes: [`Code can now .include "${name}".`] };
        about(name, () => this.programs);
        return { notes: [], source: { name, text: content.text } };
      case "binary":
        about(name, () => this.programs && this.machine.start({ ...content, symbols: new Map(), lines: new Map() }));
        return { notes: [] };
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
    await this.insert(this.currentDisk(), id);
    this.machine.seek(place);
  }

  exampleSource(name: string): Source {
    return { name: `${name}.s`, text: this.example(name).source };
  }

  /** Inserts the disk that the example is written for. */
  async openExample(name: string): Promise<void> {
    await this.insert(new OpenDisk(name, this.example(name).disk()), this.machine.session.system.controller.id);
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
    return { ...frame, ...this.opened.look(frame.place), ...(setup && { setup }) };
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
    const { programs, system } = this.machine.session;
    if (programs) return programs;
    throw new BitslipError(
      "unsupported",
      `the ${system.controller.name} that reads this disk has no 6502: open a Commodore or a 5.25-inch Apple disk first`,
    );
  }

  private get examples(): TestRom[] {
    const { programs } = this.machine.session;
    return programs ? [...programs.examples, ...programs.testRoms] : [];
  }

  private example(name: string): TestRom {
    return this.examples.find((each) => each.name === name) as TestRom;
  }

  private currentDisk(): OpenDisk {
    if (this.hasWritten) this.opened.update(this.machine.session.currentDisk());
    this.redrawnMs = performance.now();
    return this.opened;
  }

  private async useRom(id: string, romName: string, file: NamedFile): Promise<string> {
    const what = `${file.name} is ${romName}`;
    const { roms, controller } = this.machine.session.system;
    this.roms.set(id, file);
    if (!roms?.some((rom) => rom.id === id)) return `${what}. It will be used with a disk for that machine.`;
    await this.insert(this.currentDisk(), controller.id);
    this.machine.reset();
    return `${what}, and the machine now has it.`;
  }

  /** Nothing changes unless the new machine starts. */
  private async insert(opened: OpenDisk, controllerId?: string): Promise<void> {
    const { disk, name, encoding, formats, opening } = opened;
    const { controller, roms: sockets = [] } = systemFor(disk, controllerId);
    const roms: Roms = {};
    for (const socket of sockets) roms[socket.option] = this.roms.get(socket.id)?.bytes;
    const session = await openSession(disk, { ...roms, via: controller.id, seed: this.seed }, opening);
    const { tracks, programs } = session;
    session.watch("write", () => {
      this.hasWritten = true;
    });
    this.hasWritten = false;
    this.machine = new LiveSession(session, this.pacer, (!roms.rom && programs?.firmware.symbols) || {}, this.machine);
    this.opened = opened;
    this.setup = {
      name,
      facts: [disk.metadata.get("title"), encoding.name].filter(Boolean).join(" · "),
      controller,
      controllers: systemsFor(disk).map((system) => system.controller),
      firmware:
        sockets.flatMap((rom) => this.roms.get(rom.id)?.name ?? []).join(", ") || (programs?.firmware.name ?? ""),
      tracks,
      byteCells: disk.medium === "mfm" ? 16 : 8,
      formats,
      examples: this.examples.map(({ name, summary }) => ({ name, summary })),
      starter: programs?.starter,
    };
  }
}
