/** A controller chip with its drives, as a device: the host's clock, saved states, and the forecast of a request. */
import { BitslipError, checkInteger } from "../base/error.js";
import * as state from "../base/state.js";
import { type Board, CELL_NS_RANGE, Request, type Sequencer, type SequencerState } from "../chips/fdc/sequencer.js";
import { CLOCK_HZ } from "../chips/mfm/timing.js";
import type { Parts } from "../device/clocked-device.js";
import { CLOCK_FIELDS, type ClockState, HostClock } from "../device/host-clock.js";
import { KnownRead } from "../device/known-read.js";
import type { StateFormat } from "../device/saved-state.js";
import { DiskDevice } from "../drive/disk-device.js";
import type { Drive } from "../drive/drive.js";
import type { Probe } from "../drive/probe.js";
import type { Register } from "../drive/registers.js";
import { SHUGART_DRIVE_STATE, ShugartDrive } from "../drive/shugart-drive.js";
import { SLOT_STATE } from "../drive/slot.js";

export interface FloppyControllerOptions {
  /** The rate of the cycles that the host counts in. */
  hostHz: number;
  /** Up to four, by unit. One may be missing, or stand in two places. The default is one `ShugartDrive`. */
  drives?: readonly (ShugartDrive | undefined)[];
  /** The MFM cell in whole ns, which follows from the chip's clock, as all its times do: 2000 by default, and 1000 for high density. */
  cellNs?: number;
}

const MAX_DRIVES = 4;
/** Of either chip. */
const STATUS = 0;
/** Over two years, and within what a double counts exactly. */
const MAX_TICK = 2 ** 52;
const LINE = state.optional(state.oneOf("drq", "interrupt"));

const DRIVES_FIELDS = {
  /** For each unit, its place among `drives`, or -1. */
  units: state.list(state.int(-1, MAX_DRIVES - 1), MAX_DRIVES, MAX_DRIVES),
  drives: state.list(state.record({ drive: SHUGART_DRIVE_STATE, slot: SLOT_STATE, led: state.bool }), 0, MAX_DRIVES),
};

type ControllerState = ClockState & state.RecordOf<typeof DRIVES_FIELDS> & { chip: SequencerState };

/** @internal */
export function controllerFormat(device: string, chip: state.Shape<SequencerState>): StateFormat<ControllerState> {
  return { device, shape: state.record({ ...CLOCK_FIELDS, ...DRIVES_FIELDS, chip }), migrations: [] };
}

/** What a `Upd765` and a `Wd177x` both have. A state needs the same drives in the same places. */
export abstract class FloppyController extends DiskDevice {
  readonly drives: readonly (ShugartDrive | undefined)[];
  /** @internal */
  declare readonly plugged: readonly ShugartDrive[];
  /** @internal */
  readonly chip: Sequencer;
  private readonly lastRegister: number;
  /** While the status is known, the chip may lag the host. */
  private readonly known: KnownRead;
  private readonly cyclesPerTick: number;
  /** Another of its kind, which runs ahead on copies of the disks; and what it was last asked, of which state. */
  private understudy: FloppyController | undefined = undefined;
  private rehearsed = "";

  /** @internal */
  constructor(options: FloppyControllerOptions, registerCount: number, chipOn: (board: Board) => Sequencer) {
    const { hostHz, drives = [new ShugartDrive()], cellNs = 2000 } = options ?? {};
    const clock = new HostClock(hostHz, CLOCK_HZ, MAX_TICK);
    checkCellNs(cellNs);
    super(clock, CLOCK_HZ, [...new Set(checkDrives(drives))]);
    this.drives = Array.from(drives, (drive) => drive || undefined);
    this.lastRegister = registerCount - 1;
    this.known = new KnownRead(clock, MAX_TICK);
    this.cyclesPerTick = hostHz / CLOCK_HZ;
    this.chip = chipOn(this);
    this.chip.change(() => this.chip.setCellTime(cellNs));
  }

  /** @internal After a read of the status: the cycle before which it will not change by itself, or 0 if that is unknown. */
  get steadyUntilCycle(): number {
    return this.known.toCycle;
  }

  read(cycle: number, register: number): number {
    const { known, hostClock } = this;
    if (register !== STATUS || !(cycle < known.toCycle && cycle >= hostClock.cycle && Number.isInteger(cycle)))
      return this.readAfresh(cycle, register);
    hostClock.cycle = cycle;
    return known.value;
  }

  write(cycle: number, register: number, value: number): void {
    this.checkRegister(register);
    checkInteger("a value", value, 0, 0xff);
    this.advance(cycle);
    this.watcher?.access(this.chip.tick, register, value, true);
    this.chip.write(register, value);
    this.events.finish();
  }

  /** Runs to `cycle`, and gives what `read` would. It takes no byte, and clears no request. */
  peek(cycle: number, register: number): number {
    this.checkRegister(register);
    this.runTo(cycle);
    return this.chip.peek(register);
  }

  /** The DRQ line. */
  drq(cycle: number): boolean {
    this.runTo(cycle);
    return (this.chip.requests & Request.drq) !== 0;
  }

  /** The INT or INTRQ line. */
  interrupt(cycle: number): boolean {
    this.runTo(cycle);
    return (this.chip.requests & Request.interrupt) !== 0;
  }

  /**
   * The first cycle at which DRQ or the interrupt will be up, or just the one that `line` names, if the host changes
   * nothing meanwhile. That is the latest cycle if one is up now, and `limitCycle` if none will be by then. Nothing runs.
   */
  nextRequestCycle(limitCycle: number, line?: "drq" | "interrupt"): number {
    const { hostClock } = this;
    const chip = this.caughtUp();
    const limitTick = hostClock.tickAt(limitCycle);
    const wanted = line === undefined ? Request.drq | Request.interrupt : requestOf(line);
    if (chip.requests & wanted) return this.cycle;
    if (chip.dueTick > limitTick && !this.watcher) return limitCycle;
    const byteTick = chip.byteRequestTick(wanted);
    const tick = byteTick === Infinity ? this.rehearse(wanted, limitTick) : byteTick;
    return tick > limitTick ? limitCycle : hostClock.cycleOf(tick);
  }

  /** Changes the chip's clock, as a PC's data rate register does. */
  setCellTime(cycle: number, cellNs: number): void {
    checkCellNs(cellNs);
    this.act(cycle, () => this.chip.setCellTime(cellNs));
  }

  /** @internal */
  registers(): Register[] {
    return this.caughtUp().look(() => this.chip.registers());
  }

  /** @internal */
  change(action: (tick: number) => void): void {
    this.caughtUp().change(action);
  }

  /** @internal */
  protected get selected(): Drive | undefined {
    return this.chip.drive;
  }

  /** @internal The same chip, on other drives. */
  abstract twinOn(options: FloppyControllerOptions): FloppyController;

  /** @internal A verb that moves one of the board's lines. */
  protected act(cycle: number, action: (tick: number) => void): void {
    this.advance(cycle);
    this.chip.change(action);
    this.events.finish();
  }

  /** @internal */
  protected override watch(probe: Probe | undefined): void {
    super.watch(probe);
    this.chip.watch(probe);
  }

  /** @internal */
  protected run(tick: number): number {
    this.known.forget();
    return this.chip.run(tick);
  }

  /** @internal */
  protected pullReset(): void {
    this.chip.change(() => this.chip.reset());
  }

  /** @internal */
  protected saveParts(media: boolean): Parts<ControllerState> {
    const chip = this.caughtUp();
    return chip.look(() => ({
      chip: chip.save(),
      units: this.units,
      drives: this.plugged.map((drive) => ({
        drive: drive.save(chip.tick, media),
        slot: drive.slot.save(media),
        led: drive.led,
      })),
    }));
  }

  /** @internal */
  protected prepareParts(saved: ControllerState): () => void {
    const { chip, plugged } = this;
    if (saved.drives.length !== plugged.length || String(saved.units) !== String(this.units))
      throw state.badState("its drives are not in the same places as this controller's");
    const tick = this.hostClock.tickOfSaved(saved);
    const restorers = plugged.flatMap((drive, i) => [
      drive.slot.prepare(saved.drives[i].slot, tick, drive.disk),
      drive.prepare(saved.drives[i].drive, tick, saved.drives[i].led),
    ]);
    const restoreChip = chip.prepare(saved.chip, tick);
    return () =>
      chip.look(() => {
        this.known.forget();
        restoreChip();
        for (const restore of restorers) restore();
      });
  }

  private get units(): number[] {
    return Array.from({ length: MAX_DRIVES }, (_, unit) => this.plugged.indexOf(this.drives[unit] as ShugartDrive));
  }

  private readAfresh(cycle: number, register: number): number {
    const { chip } = this;
    this.checkRegister(register);
    this.advance(cycle);
    const value = chip.read(register);
    this.watcher?.access(chip.tick, register, value, false);
    const holdsTick = chip.statusHoldsTick;
    if (holdsTick > 0) {
      this.known.value = register === STATUS ? value : chip.peek(STATUS);
      this.known.holdUntil(holdsTick, this.cyclesPerTick);
    }
    this.events.finish();
    return value;
  }

  private caughtUp(): Sequencer {
    if (this.known.toCycle > 0) this.run(this.hostClock.tick);
    return this.chip;
  }

  private checkRegister(register: number): void {
    if ((register & this.lastRegister) !== register) checkInteger("register", register, 0, this.lastRegister);
  }

  /** A forecast may have to step, or to write and then read, so it is run for real. Asked again, it goes on. */
  private rehearse(wanted: number, limitTick: number): number {
    const { chip, plugged } = this;
    if (!this.understudy) {
      const twins = plugged.map(({ options }) => new ShugartDrive(options));
      this.understudy = this.twinOn({ hostHz: this.hostHz, drives: this.units.map((place) => twins[place]) });
    }
    const { understudy } = this;
    const disks = plugged.map(({ disk }) => [disk?.revision, disk?.writeProtected]);
    const rehearsed = String([wanted, chip.changeCount, disks]);
    if (rehearsed !== this.rehearsed || understudy.chip.tick <= chip.tick) {
      const saved = chip.look(() => chip.save());
      understudy.chip.look(() => {
        understudy.chip.prepare(saved, chip.tick)();
        for (const [i, twin] of understudy.plugged.entries()) twin.follow(plugged[i], chip.tick);
      });
    }
    this.rehearsed = rehearsed;
    return understudy.chip.runToRequest(wanted, limitTick);
  }
}

function requestOf(line: "drq" | "interrupt"): number {
  state.checkArgument("line", line, LINE);
  return Request[line];
}

function checkCellNs(cellNs: number): void {
  checkInteger("cellNs", cellNs, ...CELL_NS_RANGE);
}

function checkDrives(drives: readonly (ShugartDrive | undefined)[]): readonly (ShugartDrive | undefined)[] {
  const fits = (drive: unknown): boolean => !drive || drive instanceof ShugartDrive;
  if (Array.isArray(drives) && drives.length <= MAX_DRIVES && drives.every(fits)) return drives;
  throw new BitslipError("bad-argument", "drives must be a list of at most four, each a ShugartDrive");
}
