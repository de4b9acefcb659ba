/** All that the page can ask of the worker. */

import { about, aboutLater } from "../../base/about.js";
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { demoDisk } from "../../commodore/1541/demo-disk.js";
import type { StepUnit } from "../../inspect/debugger.js";
import type { CpuId } from "../../inspect/events.js";
import type { Seek } from "../../inspect/session.js";
import type { TestRom } from "../../mos6502/bench.js";
import { sideWarnings } from "../../systems/choose.js";
import type { Extras } from "../../systems/system.js";
import type {
  Choices,
  Comparison,
  Frame,
  OpenChoice,
  Opened,
  Query,
  Received,
  SoundChunk,
  Source,
  StoredDesk,
} from "../protocol.js";
import { Copy } from "./copy.js";
import { Desk } from "./desk.js";
import { Inquiry } from "./inquiry.js";
import { type Item, nameOf, notesOn, sortFiles } from "./intake.js";
import { type Cue, Jukebox } from "./jukebox.js";
import type { LiveSession } from "./live-session.js";
import { OpenDisk } from "./open-disk.js";
import { setupOf } from "./setup.js";
import { resumeDesk, storeDesk } from "./stored-session.js";

/** How often the pictures follow a running machine's writes. */
const REDRAW_MS = 400;
const IS_PROTECTED = "it is write-protected, so a write goes nowhere until you clear the box above the disk";

export class Workbench {
  private readonly desk = new Desk();
  private received: Item[] = [];
  private jukebox!: Jukebox;
  /** The one whose setup the page has. */
  private sentMachine: LiveSession | undefined;
  private inquiry: Inquiry | undefined;
  private redrawnMs = 0;

  /** `roms` are by their ids in the catalogue. */
  begin(seed: number | undefined, roms: ReadonlyMap<string, NamedFile>, extras: Extras = {}): void {
    const { shelf } = this.desk;
    this.desk.extras = extras;
    this.desk.seed = seed;
    for (const { id, byteCount } of shelf.listed) {
      const file = roms.get(id);
      if (file?.bytes?.length === byteCount) shelf.files.set(id, file);
    }
  }

  async openDemo(): Promise<void> {
    await this.desk.insert(new OpenDisk("demo", Object.assign(demoDisk(), { format: "g64" }), true));
  }

  /** Runs the demo disk's check into its weak zone, so that the page opens on something to see. */
  introduce(): void {
    this.assemble(this.machine.programs.starter);
    this.machine.runTo("first");
    this.machine.session.step("byte", 6);
    this.machine.session.step("instruction", 2);
    this.machine.pause(
      "The demo disk's protection check, paused in a weak zone. Space runs, → steps, and ← steps back.",
    );
  }

  store(storedMediumIds: readonly string[]): StoredDesk {
    return storeDesk(this.desk, storedMediumIds);
  }

  resume(stored: StoredDesk): Promise<string[]> {
    return resumeDesk(this.desk, stored);
  }

  /** If one file is bad, none is kept. */
  receive(files: readonly NamedFile[], choices: Choices): Received {
    const received = sortFiles(files, choices);
    if ("zip" in received) return received;
    for (const { file, content } of received)
      if (content.kind === "source") this.desk.sources.set(file.name, content.text);
    this.received = received;
    return { kinds: received.map(({ content }) => content.kind) };
  }

  async open(index: number): Promise<Opened> {
    const item = this.received[index];
    const { file, entry, content } = item;
    const name = nameOf(item);
    switch (content.kind) {
      case "disk": {
        const { disk } = content;
        await this.desk.insert(about(name, () => new OpenDisk(name, disk)));
        return notesOn(item, disk, [
          ...(disk.writeProtected ? [IS_PROTECTED] : []),
          ...sideWarnings(this.desk.system, disk, "choose it under Controller"),
        ]);
      }
      case "roms": {
        const { filled, notes } = this.desk.shelf.add(content.files);
        const roms = this.desk.shelf.filesFor(filled);
        const isInUse = await this.desk.followRoms([...roms.keys()]);
        return { notes: isInUse ? [...notes, "The machine has been powered on afresh."] : notes, roms };
      }
      case "recording":
        await aboutLater(name, this.desk.replay(file.bytes));
        return { notes: [] };
      case "source":
        if (/\.inc$/i.test(name)) return { notes: [`Code can now .include "${name}".`] };
        about(name, () => this.machine.programs);
        return { notes: [], source: { name, text: content.text } };
      case "binary":
        await aboutLater(name, this.desk.runPrg(file.bytes, content.program));
        return { notes: [], hasBooted: this.desk.pacer.running };
      case "songs": {
        const { format, songs, metadata, warnings } = content.file;
        this.jukebox = new Jukebox(file, entry);
        const title = metadata.title ? `${metadata.title} (${name})` : name;
        return {
          notes: warnings.map((warning) => `${name}: ${warning}`),
          album: { name: title, isContainer: format === "spf", songCount: songs.length },
        };
      }
    }
  }

  openCopy(files: readonly NamedFile[], choices: Choices): Opened | OpenChoice {
    const items = sortFiles(files, choices);
    if ("zip" in items) return items;
    const other = items.find(({ content }) => content.kind !== "disk");
    const [item] = items;
    if (other || item.content.kind !== "disk")
      throw new BitslipError("bad-argument", `${nameOf(other ?? item)} is not a disk image, so it cannot be the copy`);
    const copy = new Copy(nameOf(item), item.content.disk);
    copy.checkAgainst(this.desk.opened.disk);
    this.desk.copy = copy;
    return notesOn(item, copy.disk);
  }

  forgetCopy(): void {
    this.desk.copy = undefined;
  }

  compare(): Comparison {
    return (this.desk.copy as Copy).compare(this.desk.currentDisk().disk);
  }

  useController(id: string): Promise<void> {
    return this.desk.useController(id);
  }

  boot(): Promise<string[]> {
    return this.desk.boot();
  }

  async forgetRom(id: string): Promise<void> {
    this.desk.shelf.files.delete(id);
    await this.desk.followRoms([id]);
  }

  setKey(names: readonly string[], down: boolean): void {
    this.editable.keys.set(names, down);
  }

  type(text: string): void {
    const { session } = this.editable;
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
    await this.desk.insert(new OpenDisk(name, this.example(name).disk(), true), this.desk.system);
  }

  assemble(source: Source): void {
    this.machine.start(this.desk.assembled(source));
  }

  /** With `source`, that runs in place of a boot. */
  explain(source?: Source): void {
    const inquiry = new Inquiry(this.desk, source && this.desk.assembled(source));
    this.forgetInquiry();
    this.inquiry = inquiry;
  }

  forgetInquiry(): void {
    this.inquiry?.cancel();
    this.inquiry = undefined;
  }

  goToCheck(index: number, part: "decision" | "reading"): Promise<void> | undefined {
    return this.inquiry?.goTo(index, part);
  }

  save(extension: string, lossy: boolean): ReturnType<OpenDisk["save"]> {
    return this.desk.currentDisk().save(extension, lossy);
  }

  analyze(): void {
    this.desk.currentDisk().analyze();
  }

  look(query: Query): Frame {
    const { desk, machine } = this;
    const frame = machine.look(query);
    if (!frame.running || performance.now() > this.redrawnMs + REDRAW_MS) {
      desk.currentDisk();
      this.redrawnMs = performance.now();
    }
    if (this.inquiry?.opened !== desk.opened) this.forgetInquiry();
    const isNew = machine !== this.sentMachine;
    this.sentMachine = machine;
    return {
      ...frame,
      ...desk.opened.look(frame.place, query.wantsSectors),
      copy: desk.copy && { name: desk.copy.name, isCompared: desk.copy.comparedWith === desk.opened.disk },
      ...(isNew && { setup: setupOf(desk) }),
      inquiry: this.inquiry?.frame,
      roms: desk.shelf.listed,
      warnings: machine.session.replay?.warnings ?? [],
    };
  }

  run(): void {
    this.machine.run();
  }

  toggle(): void {
    const { machine } = this;
    if (!this.desk.pacer.running) machine.run();
    else if (!machine.cancelRunBack()) machine.pause();
  }

  cancelRunBack(): void {
    this.machine.cancelRunBack();
  }

  setWriteProtected(on: boolean): void {
    this.editable.session.writeProtected = on;
  }

  setSpeed(speed: number): void {
    this.desk.pacer.speed = speed;
  }

  runBack(): void {
    this.machine.runBack();
  }

  step(unit: StepUnit, isBack: boolean): void {
    this.machine.step(unit, isBack);
  }

  seek(place: Seek): void {
    this.editable.seek(place);
  }

  chooseSync(word: string): void {
    this.editable.chooseSync(word);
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
    return this.editable.examine(line);
  }

  cue(cue: Cue): number {
    return this.jukebox.cue(cue);
  }

  render(samples: number, muted: readonly boolean[]): SoundChunk {
    return this.jukebox.render(samples, muted);
  }

  private example(name: string): TestRom {
    return this.machine.examples.find((each) => each.name === name) as TestRom;
  }

  /** An edit in the midst of a run back would replace the future in which the user really is. */
  private get editable(): LiveSession {
    this.machine.cancelRunBack();
    return this.machine;
  }

  private get machine(): LiveSession {
    return this.desk.machine;
  }
}
