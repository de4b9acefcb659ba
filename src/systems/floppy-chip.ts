/** What the wirings of the µPD765 and the WD177x share. */
import { CELL_NS_RANGE } from "../chips/fdc/sequencer.js";
import type { Disk } from "../disk/disk.js";
import { TURN } from "../disk/track.js";
import { ShugartDrive, type ShugartDriveOptions } from "../drive/shugart-drive.js";
import type { Reading } from "../encodings/encoding.js";
import type { FloppyController } from "../mfm/floppy-controller.js";
import { FloppyHost } from "../mfm/hosts/floppy-host.js";
import type { Upd765 } from "../mfm/upd765.js";
import type { Wd177x } from "../mfm/wd177x.js";
import { builtAs } from "./board.js";
import { resetLine } from "./bridge-lines.js";
import { type Foresight, sampled, steady } from "./foresight.js";
import { cellNsOf, driveOptionsFor, withMisfit } from "./mfm-drive.js";
import { ScriptedHost } from "./scripted-host.js";
import type { BridgePort, PowerOptions, Rig } from "./system.js";
import { idsOf, misfitOf, type PlacedId } from "./track-ids.js";

const STATUS_REGISTER = 0;
/** On the bridge, after a chip's own registers: bit 0 is its interrupt, and bit 1 its DRQ. */
const REQUESTS_REGISTER = 4;
/** A held chip asks for no ID that is nearer than two bytes of double density, and is cut off four before the next. */
const LEAD_ANGLE = TURN / 3125;
const CUT_ANGLE = 2 * LEAD_ANGLE;

function loadedDrive(options: PowerOptions, own?: ShugartDriveOptions): ShugartDrive {
  const drive = new ShugartDrive({ ...driveOptionsFor(options), ...own });
  if (options.disk) drive.insert(options.disk);
  return drive;
}

/** The chip as a recorded host had it, if the recording tells. */
export function recordedChip<Chip extends FloppyController>(
  options: PowerOptions,
  chipWith: Parameters<typeof builtAs<Chip>>[2],
): Chip | undefined {
  return options.board ? builtAs(options.board, options, chipWith) : undefined;
}

export function readThrough(chip: Upd765 | Wd177x, disk: Disk, onProgress?: (fraction: number) => void): Reading {
  const advice = disk.medium === "mfm" ? ": the data separator (--via separator) reads it" : "";
  const reason = (encoding: string): string => `this chip reads IBM sectors, and this disk is ${encoding}${advice}`;
  return withMisfit(new FloppyHost(chip).readDisk(onProgress), disk, reason);
}

/** The first has the disk, and the others are empty. */
export function loadedDrives(options: PowerOptions, most: number, first?: ShugartDriveOptions): ShugartDrive[] {
  const { seed, driveCount = 1 } = options;
  return Array.from({ length: Math.min(driveCount, most) }, (_, unit) =>
    unit === 0 ? loadedDrive(options, first) : loadedDrive({ seed }),
  );
}

/** `read` is for the registers before REQUESTS_REGISTER, and `status` foresees the first of them. */
export function chipPort(
  chip: FloppyController,
  read: BridgePort["read"],
  status: Foresight,
  lines: BridgePort["lines"],
): BridgePort {
  const requests = (tick: number): number => Number(chip.interrupt(tick)) + 2 * Number(chip.drq(tick));
  return {
    device: chip,
    devices: [chip],
    whole: chip,
    drives: chip.plugged,
    drive: chip.plugged.find(({ disk }) => disk) ?? chip.plugged[0],
    registerCount: REQUESTS_REGISTER + 1,
    read: (tick, register) => (register < REQUESTS_REGISTER ? read(tick, register) : requests(tick)),
    foresight(register) {
      if (register === STATUS_REGISTER) return status;
      if (register !== REQUESTS_REGISTER) return undefined;
      return requests(chip.cycle)
        ? sampled({ read: requests }, register)
        : steady((tick) => chip.nextRequestCycle(tick));
    },
    lines: {
      ...lines,
      C: { fields: [["cell time", ...CELL_NS_RANGE]], act: (tick, [ns]) => chip.setCellTime(tick, ns) },
      X: resetLine(chip),
    },
  };
}

/** How a script keeps one chip reading. */
export interface Holder {
  /** Ends any command, and leaves the motor running and the chip ready for another. */
  prepare(cycle: number): void;
  /** Takes whatever the chip has for its host. Returns true if it is idle. */
  serve(cycle: number): boolean;
  /** Ends the command that is under way. */
  cutOff(cycle: number): void;
  /** Has it read that sector; or, on a track with none, whatever it can. */
  ask(cycle: number, id: PlacedId | undefined, head: 0 | 1): void;
}

/**
 * Holds the head on a track for the debugger. A chip reads only what it is asked for, so the script looks up which
 * sector comes next, and asks for that. One that runs over the following ID is cut off, so that each comes in every turn.
 */
export function chipRig(chip: FloppyController, holder: Holder): Rig {
  const [drive] = chip.plugged;
  const idsHere = (): readonly PlacedId[] => idsOf(drive.disk?.track(drive.track, drive.mechanism.head));
  const host = new ScriptedHost(chip, { isHeld: 0, wasIdle: 0, cutPosition: Infinity }, (cycle, memory) => {
    if (!memory.isHeld) return;
    const { tick } = chip.hostClock;
    const position = drive.turnsAt(tick) * TURN + drive.mechanism.spindle.angleAt(tick);
    const isIdle = holder.serve(cycle);
    // It waits a cycle after a result, so that a stop there still shows the status.
    const waits = isIdle ? !memory.wasIdle : position < memory.cutPosition;
    memory.wasIdle = Number(isIdle && waits);
    if (waits) return;
    if (!isIdle) holder.cutOff(cycle);
    const next = idAfter(idsHere(), position + LEAD_ANGLE);
    const following = next && idAfter(idsHere(), next.position);
    memory.cutPosition = following ? following.position - CUT_ANGLE : Infinity;
    holder.ask(cycle, next?.id, drive.mechanism.head);
  });
  return {
    device: host,
    drive,
    trackStep: 1,
    heads: 2,
    hold(track, head) {
      const side = head ? 1 : 0;
      holder.prepare(host.cycle);
      chip.change((tick) => {
        while (drive.track !== track) drive.step(tick, drive.track < track ? 1 : -1);
        drive.selectHead(tick, side);
      });
      const cellNs = cellNsOf(drive.disk, track, head) / (idsHere().at(0)?.isFm ? 2 : 1);
      chip.setCellTime(host.cycle, Math.max(cellNs, 500));
      host.memory.isHeld = 1;
    },
    misfitAt: (track, head) => misfitOf(drive.disk?.track(track, head)),
  };
}

/** A position is an angle that is counted on over every turn. */
function idAfter(ids: readonly PlacedId[], position: number): { id: PlacedId; position: number } | undefined {
  const angle = position % TURN;
  const id = ids.find((each) => each.angle > angle) ?? ids.at(0);
  return id && { id, position: position - angle + id.angle + (id.angle > angle ? 0 : TURN) };
}
