/** What the page is told of a disk and the machine that it is in. */
import type { CpuId } from "../../inspect/events.js";
import { bootSystemFor, neededRoms, systemsFor } from "../../systems/choose.js";
import type { Setup } from "../protocol.js";
import type { Desk } from "./desk.js";

export function setupOf({ opened, machine, fitted }: Desk): Setup {
  const { session, examples } = machine;
  const { disk, name, encoding, formats } = opened;
  const { system, tracks, programs, replay } = session;
  const { controller, computer, roms = [] } = system;
  const cpuOf = (id: CpuId): Setup["cpus"][number] => {
    const sockets = roms.filter(({ inDrive = false }) => inDrive === (id === "drive"));
    const files = sockets.flatMap((rom) => fitted.fitting.roms.get(rom.id)?.name ?? []);
    return {
      id,
      name: id === "drive" ? controller.name : (computer?.name.replace(/^an? /, "") ?? ""),
      firmware: files.length === 0 ? (programs?.firmware.name ?? "") : files.join(", "),
    };
  };
  return {
    name,
    isOurs: opened.isOurs,
    facts: [disk.metadata.get("title"), encoding.name].filter(Boolean).join(" · "),
    medium: disk.medium,
    controller,
    controllers: systemsFor(disk).map((each) => each.controller),
    hasHost: replay !== undefined || neededRoms(system).length > 0,
    hasReader: session.hasCpu || replay !== undefined,
    bootsOn: (bootSystemFor(disk, controller.id) ?? bootSystemFor(disk))?.computer.name,
    hasScreen: session.peripherals !== undefined,
    hasBus: session.hasBus,
    commandNames: session.commandNames,
    cpus: session.cpuIds.map(cpuOf),
    tracks,
    byteCells: disk.medium === "mfm" ? 16 : 8,
    formats,
    examples: examples.map((each) => ({ name: each.name, summary: each.summary })),
    starter: programs?.starter,
  };
}
