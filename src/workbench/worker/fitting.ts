/** All that a machine is made from, and the making of it. */
import type { NamedFile } from "../../base/archive.js";
import type { Disk } from "../../disk/disk.js";
import type { Recording } from "../../inspect/recording/recording.js";
import { powerOnSession, replaySession, type Session } from "../../inspect/session.js";
import type { Extras, Rig, Roms, System } from "../../systems/system.js";

export interface Fitting {
  readonly system: System;
  /** As it was at power-on. */
  readonly disk: Disk;
  /** The user's, by their ids. A socket that has none gets ours. */
  readonly roms: ReadonlyMap<string, NamedFile>;
  readonly seed: number | undefined;
  readonly extras?: Extras;
  /** If one is the host: its file, and what that holds. */
  readonly replay?: { readonly bytes: Uint8Array; readonly recording: Recording };
}

export interface Fitted {
  readonly fitting: Fitting;
  readonly session: Session;
  /** What the session runs, or what its recording is played to. */
  readonly device: Pick<Rig["device"], "save" | "restore">;
}

export function romsOf({ system, roms }: Fitting): Roms {
  return Object.fromEntries(system.roms?.map(({ id, option }) => [option, roms.get(id)?.bytes]) ?? []);
}

/** The session stands at power-on. */
export async function powerOnWith(fitting: Fitting): Promise<Fitted> {
  const { system, disk, seed, replay } = fitting;
  const parts = { ...romsOf(fitting), ...fitting.extras, seed };
  // A session does not give out its device. It keeps the first that it makes, and makes others only to copy from.
  let device: Fitted["device"] | undefined;
  const noted = <Made extends Pick<Fitted, "device">>(made: Made): Made => {
    device ??= made.device;
    return made;
  };
  let session: Session;
  if (replay) {
    const { recording } = replay;
    const portFor: Recording["portFor"] = (options) => noted(recording.portFor(options));
    session = await replaySession(disk, { ...recording, portFor }, parts);
  } else {
    const wiring = await system.load();
    const load: System["load"] = async () => ({ ...wiring, powerOn: (options) => noted(wiring.powerOn(options)) });
    session = await powerOnSession(disk, { ...parts, system: { ...system, load } });
  }
  return { fitting, session, device: device as Fitted["device"] };
}
