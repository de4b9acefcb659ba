import type { NamedFile } from "../../base/archive.js";
import { COLOURS } from "../../draw/palette.js";
import type { PageSettings } from "../protocol.js";
import { addBreakpointsView } from "./breakpoints-view.js";
import { addBusView } from "./bus-view.js";
import { addComputerView } from "./computer-view.js";
import { addCopyBar } from "./copy-bar.js";
import { addCpuView } from "./cpu-view.js";
import { addDiffView } from "./diff-view.js";
import { addDiskView } from "./disk-view.js";
import { addEditor } from "./editor.js";
import { addExplainView } from "./explain-view.js";
import { addFiles, openFiles } from "./files.js";
import { addFindingsView } from "./findings-view.js";
import { addIntervalsView } from "./intervals-view.js";
import { restoreParts, resume, startAfresh, startKeeping, store } from "./keeper.js";
import { call } from "./link.js";
import { addLogView } from "./log-view.js";
import { addMemoryView } from "./memory-view.js";
import { tell } from "./notice.js";
import { addRegistersView } from "./registers-view.js";
import { rememberedRoms } from "./rom-store.js";
import { addRomsView } from "./roms-view.js";
import { act, look, refresh, scene } from "./screen.js";
import { addSectorsView } from "./sectors-view.js";
import { addSongView } from "./song-view.js";
import { addStripView } from "./strip-view.js";
import { addSyncView } from "./sync-view.js";
import { addTabs } from "./tabs.js";
import { addTransport } from "./transport.js";

const root = document.documentElement;
const settings: PageSettings = JSON.parse(decodeURIComponent(root.dataset.settings || "{}"));

for (const [name, colour] of Object.entries(COLOURS)) root.style.setProperty(`--${name}`, colour);

let isResumed = false;
act(start).then(() => {
  startKeeping();
  // A new tab has taken up another's session, and now makes it its own.
  if (isResumed) store();
});

async function start(): Promise<void> {
  const roms = rememberedRoms();
  for (const id of settings.ownDos ?? []) roms.delete(id);
  for (const [id, name] of Object.entries(settings.roms ?? {})) roms.set(id, await served(`rom-${id}`, name));
  await call("begin", settings.seed, roms, settings.extras);
  const resumed = await resume(settings.launch ?? "");
  if (!resumed) {
    await call("openDemo");
    if (settings.file === undefined) await call("introduce");
  }
  await look();
  addViews();
  if (resumed) {
    isResumed = true;
    restoreParts(resumed.page);
    tell([`Your session with ${scene().setup.name} is back.`, ...resumed.notes], {
      label: "Start afresh",
      act: () => confirm("Drop this session, with all that you have changed?") && act(startAfresh),
    });
  } else if (settings.file !== undefined) await openServed(settings.file);
}

function addViews(): void {
  addTabs();
  // The CPU's view goes first, since it decides which panels there are.
  addCpuView();
  addMemoryView();
  addEditor();
  addComputerView();
  addBusView();
  addRomsView();
  addDiskView();
  addFindingsView();
  addSectorsView();
  addCopyBar();
  addDiffView();
  addExplainView();
  addStripView();
  addIntervalsView();
  addLogView();
  addRegistersView();
  addSyncView();
  addBreakpointsView();
  addTransport();
  addSongView();
  addFiles();
  addEventListener("resize", refresh);
}

async function openServed(name: string): Promise<void> {
  const { replay, entry, side } = settings;
  const files = [await served("file", name), ...(replay === undefined ? [] : [await served("replay", replay)])];
  await openFiles(files, new Map([[name, { entry, side }]]));
}

async function served(path: string, name: string): Promise<NamedFile> {
  return { name, bytes: new Uint8Array(await (await fetch(path)).arrayBuffer()) };
}
