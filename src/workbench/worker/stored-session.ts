/**
 * The desk as plain data for the browser to keep, and back. This is a stored format: a new field must be optional, and
 * any other change needs a new version and a migration.
 */
import type { NamedFile } from "../../base/archive.js";
import * as state from "../../base/state.js";
import { INNER_STATE, type SavedState } from "../../device/saved-state.js";
import { DISK_STATE, diskOfState, stateOfDisk } from "../../disk/disk-state.js";
import { sourceOf } from "../../inspect/recording/pieces.js";
import { openRecording } from "../../inspect/recording/recording.js";
import { computerWith, systemFor } from "../../systems/choose.js";
import { randomId, type StoredDesk } from "../protocol.js";
import { Copy } from "./copy.js";
import type { Desk } from "./desk.js";
import { type Fitted, type Fitting, powerOnWith } from "./fitting.js";
import { NOTES } from "./live-session.js";
import { OpenDisk } from "./open-disk.js";

const VERSION = 1;

const FITTING = state.record({
  controller: state.text,
  computer: state.optional(state.text),
  disk: DISK_STATE,
  roms: state.list(state.record({ id: state.text, name: state.text, bytes: state.sharedBytes })),
  seed: state.optional(state.count),
  recording: state.optional(state.sharedBytes),
  extraRam: state.optional(state.list(state.u16)),
  parallelCable: state.optional(state.bool),
});

const COPY = state.record({ name: state.text, disk: DISK_STATE });

const SESSION = state.record({
  /** The ids of media. */
  fitting: state.text,
  copy: state.optional(state.text),
  name: state.text,
  isOurs: state.bool,
  unsaved: state.bool,
  /** Only what has been written. The device's state has it too, but the disk must outlive a state that is refused. */
  disk: DISK_STATE,
  sources: state.list(state.list(state.text, 2, 2)),
  cycle: state.count,
  place: state.record({ track: state.real(0, 256), head: state.int(0, 1), angle: state.real(0, 360) }),
  sync: state.optional(state.u16),
  /** Absent where a script only holds the head, which `place` and `sync` then say all about. */
  device: state.optional<SavedState>(INNER_STATE),
  notes: NOTES,
});

type StoredSession = state.StateOf<typeof SESSION>;

/** A medium is large and never changes, so it is stored once, under an id. */
const mediumIds = new WeakMap<object, string>();

/** It leaves out the media whose ids are `stored`. */
export function storeDesk(desk: Desk, stored: readonly string[]): StoredDesk {
  const { copy } = desk;
  const { fitting, session, device } = desk.fitted;
  const { name, isOurs, unsaved, disk } = desk.currentDisk();
  const media = new Map<string, unknown>();
  const idOf = (thing: object, plainData: () => unknown): string => {
    const id = mediumIds.get(thing) ?? randomId();
    mediumIds.set(thing, id);
    media.set(id, stored.includes(id) ? undefined : plainData());
    return id;
  };
  const { cycle, track, head, angle } = session.place;
  const body: StoredSession = {
    fitting: idOf(fitting, () => stateOfFitting(fitting)),
    copy: copy && idOf(copy, () => ({ name: copy.name, disk: stateOfDisk(copy.disk) })),
    name,
    isOurs,
    unsaved,
    disk: stateOfDisk(disk, false),
    sources: [...desk.sources],
    cycle,
    place: { track, head, angle },
    sync: session.chosenSync,
    device: session.hasCpu || fitting.replay ? device.save({ media: false }) : undefined,
    notes: desk.machine.notes,
  };
  return { session: { version: VERSION, ...body }, media };
}

/** Gives what to tell the user. If it throws, the desk is as it was. */
export async function resumeDesk(desk: Desk, { session, media }: StoredDesk): Promise<string[]> {
  const { version } = state.fields(session);
  if (version !== VERSION) throw state.badState(`it has version ${version}, and this release reads ${VERSION}`);
  const stored = SESSION(session);
  const fitting = await fittingOfState(FITTING(media.get(stored.fitting), "fitting"));
  const copy = stored.copy === undefined ? undefined : COPY(media.get(stored.copy), "copy");
  mediumIds.set(fitting, stored.fitting);
  const notes: string[] = [];
  try {
    const fitted = await powerOnWith(fitting);
    bringBack(fitted, stored);
    desk.adopt(new OpenDisk(stored.name, fitted.session.currentDisk(), stored.isOurs), fitted);
  } catch (error) {
    await desk.insert(new OpenDisk(stored.name, diskOfState(stored.disk, fitting.disk), stored.isOurs));
    notes.push(`The disk is back, but the machine starts afresh: ${(error as Error).message}`);
  }
  if (stored.unsaved) desk.opened.markUnsaved();
  desk.machine.notes = stored.notes;
  for (const [id, file] of fitting.roms) if (!desk.shelf.files.has(id)) desk.shelf.files.set(id, file);
  for (const [name, text] of stored.sources) desk.sources.set(name, text);
  desk.copy = copy && new Copy(copy.name, diskOfState(copy.disk));
  if (desk.copy && stored.copy) mediumIds.set(desk.copy, stored.copy);
  return notes;
}

function bringBack({ session, device }: Fitted, stored: StoredSession): void {
  const saved = stored.device;
  if (!saved) {
    session.writeProtected = stored.disk.writeProtected;
    session.seek({ ...stored.place, sync: stored.sync });
    return;
  }
  // The place in a recording is found by playing it. The state then adds what the user had changed.
  while (session.replay && session.cycle < Math.min(stored.cycle, session.endCycle))
    session.fastForward(stored.cycle - session.cycle);
  session.edit(() => device.restore(saved));
}

function stateOfFitting({ system, disk, roms, seed, extras, replay }: Fitting): state.StateOf<typeof FITTING> {
  return {
    controller: system.controller.id,
    computer: system.computer?.id,
    disk: stateOfDisk(disk),
    roms: Array.from(roms, ([id, { name, bytes }]) => ({ id, name, bytes })),
    seed,
    recording: replay?.bytes,
    extraRam: extras?.extraRam && [...extras.extraRam],
    parallelCable: extras?.parallelCable,
  };
}

async function fittingOfState(stored: state.StateOf<typeof FITTING>): Promise<Fitting> {
  const { controller, computer, seed, recording: bytes, extraRam, parallelCable } = stored;
  const extras = { ...(extraRam && { extraRam }), ...(parallelCable && { parallelCable }) };
  const disk = diskOfState(stored.disk);
  const roms = new Map<string, NamedFile>(stored.roms.map(({ id, ...file }) => [id, file]));
  const system = computer ? computerWith(computer, controller) : systemFor(disk, controller);
  const replay = bytes && { bytes, recording: await openRecording(sourceOf(bytes), disk, extras) };
  return { system, disk, roms, seed, extras, replay };
}
