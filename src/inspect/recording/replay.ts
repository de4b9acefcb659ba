/** Plays a recording to a device, as a host that the debugger can run. Its cycles are microseconds, or a drive's own. */
import type { Runner, TestPoints } from "../../chips/test-points.js";
import type { SavedState } from "../../device/saved-state.js";
import type { Register } from "../../drive/registers.js";
import type { BridgePort } from "../../systems/system.js";
import { ClockRatio } from "../../time/clock.js";
import { NO_PC } from "../signal.js";
import { HostLine } from "./host-line.js";
import { FIRST_SUM, parseNote, repliesNote, romNote, withReply } from "./notes.js";
import { type Bookmark, type Recording, RecordingReader } from "./recording.js";

const CYCLE_HZ = 1_000_000;

/** It never leaves the debugger, so it has no versions to migrate. */
interface ReplayState extends SavedState {
  readonly cycle: number;
  /** Before the next line, if there is one. */
  readonly bookmark: Bookmark | undefined;
  readonly playedLine: number;
  readonly pc: number;
  readonly sum: number;
  readonly inner: SavedState;
}

export class Replay implements Runner {
  /** The first note of the replies that has not held, by its line. */
  private astrayLine: number | undefined = undefined;
  /** The number of the latest line that was carried out. */
  playedLine = 1;
  private ownCycle = 0;
  private pc = NO_PC;
  private sum = FIRST_SUM;
  private hasLine = false;
  private readonly reader: RecordingReader;
  private readonly line: HostLine;
  private readonly points: TestPoints;
  private readonly toTicks: ClockRatio;

  constructor(
    private readonly recording: Recording,
    private readonly port: BridgePort,
    /** The drive's, if it is not ours. */
    private readonly rom: Uint8Array | undefined,
  ) {
    this.reader = new RecordingReader(recording.source);
    this.line = new HostLine(port);
    this.points = port.device.testPoints;
    this.toTicks = new ClockRatio(CYCLE_HZ, recording.hostHz);
    this.reader.onNote = (text) => {
      const { replies = repliesNote(this.sum) } = parseNote(text);
      if (replies !== repliesNote(this.sum)) this.astrayLine ??= this.reader.lineNumber;
    };
    this.reader.next();
    this.readLine();
  }

  /** A drive with a CPU has its own count. */
  get cycle(): number {
    return this.points.runner?.cycle ?? this.ownCycle;
  }

  get endCycle(): number {
    const { endTick, hostHz } = this.recording;
    return this.points.serial?.cycleAt(endTick) ?? new ClockRatio(hostHz, CYCLE_HZ).ceil(endTick);
  }

  get testPoints(): TestPoints {
    return {
      ...this.points,
      cycleHz: this.points.runner ? this.points.cycleHz : CYCLE_HZ,
      runner: this,
      hostPc: () => this.pc,
    };
  }

  get hasOurRom(): boolean {
    return this.rom === undefined;
  }

  /** Why the replay may not be what happened, as far as it has been played. */
  get warnings(): string[] {
    const { recording, astrayLine, rom } = this;
    const { rom: noted = romNote(rom) } = recording.notes;
    const otherRom = `the recording was made with ${noted === "ours" ? "our DOS" : `another drive ROM, whose CRC-32 is ${noted}`}`;
    const astray = `by line ${astrayLine} the drive has answered otherwise than it did then, so this is not what the host saw`;
    return [...recording.warnings, ...(noted === romNote(rom) ? [] : [otherRom]), ...(astrayLine ? [astray] : [])];
  }

  registers(): Register[] {
    const { playedLine } = this;
    const line = {
      name: "recording",
      value: playedLine,
      bits: playedLine > 0xffff ? 24 : 16,
      note: `line ${playedLine}`,
    };
    return this.pc === NO_PC ? [line] : [line, { name: "host's PC", value: this.pc, bits: this.pc > 0xffff ? 24 : 16 }];
  }

  runTo(cycle: number): void {
    const { line, reader } = this;
    const { device } = this.port;
    for (; this.hasLine && line.tick <= this.lastTickOf(cycle); this.readLine()) {
      // What happens before an access belongs to the one before.
      if (line.pc !== this.pc && line.pc !== NO_PC) device.runTo(line.tick);
      if (line.pc !== NO_PC) this.pc = line.pc;
      this.playedLine = reader.lineNumber;
      try {
        const reply = line.carryOut();
        if (reply !== undefined) this.sum = withReply(this.sum, reply);
      } catch (error) {
        throw reader.blamed(error);
      }
    }
    device.runTo(Math.max(this.lastTickOf(cycle), device.cycle));
    this.points.runner?.runTo(cycle);
    this.ownCycle = cycle;
  }

  save(): ReplayState {
    const { cycle, playedLine, pc, sum } = this;
    const bookmark = this.hasLine ? this.reader.bookmark : undefined;
    return { device: "replay", version: 1, cycle, bookmark, playedLine, pc, sum, inner: this.port.device.save() };
  }

  restore(saved: SavedState): void {
    const { cycle, bookmark, playedLine, pc, sum, inner } = saved as ReplayState;
    this.port.device.restore(inner);
    this.ownCycle = cycle;
    this.playedLine = playedLine;
    this.pc = pc;
    this.sum = sum;
    this.hasLine = false;
    if (!bookmark) return;
    this.reader.goBackTo(bookmark);
    this.readLine();
  }

  private lastTickOf(cycle: number): number {
    const { serial, controller } = this.points;
    return serial ? controller.hostClock.cycleOf(cycle + 1) - 1 : this.toTicks.floor(cycle);
  }

  private readLine(): void {
    const hasLine = this.reader.next();
    if (hasLine) this.line.parse(this.reader, 0);
    this.hasLine = hasLine && !this.line.endsRecording;
  }
}
