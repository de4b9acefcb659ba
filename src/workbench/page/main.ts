import { COLOURS } from "../../draw/palette.js";
import { addBreakpointsView } from "./breakpoints-view.js";
import { addCpuView } from "./cpu-view.js";
import { addDiskView } from "./disk-view.js";
import { addEditor } from "./editor.js";
import { addFiles, openFiles } from "./files.js";
import { addFindingsView } from "./findings-view.js";
import { addIntervalsView } from "./intervals-view.js";
import { call } from "./link.js";
import { addLogView } from "./log-view.js";
import { addMemoryView } from "./memory-view.js";
import { addRegistersView } from "./registers-view.js";
import { act, look, refresh } from "./screen.js";
import { addSongView } from "./song-view.js";
import { addStripView } from "./strip-view.js";
import { addTransport } from "./transport.js";

const root = document.documentElement;
/** What the `workbench` command was given. A static page has none. */
const settings: { file?: string; seed?: number; entry?: string; side?: "a" | "b" } = JSON.parse(
  decodeURIComponent(root.dataset.settings || "{}"),
);

for (const [name, colour] of Object.entries(COLOURS)) root.style.setProperty(`--${name}`, colour);

act(async () => {
  await call("begin", settings.seed);
  if (settings.file === undefined) await call("introduce");
  await look();
  // The CPU's view goes first, since it decides which panels there are.
  addCpuView();
  addMemoryView();
  addEditor();
  addDiskView();
  addFindingsView();
  addStripView();
  addIntervalsView();
  addLogView();
  addRegistersView();
  addBreakpointsView();
  addTransport();
  addSongView();
  addFiles();
  addEventListener("resize", refresh);
  if (settings.file === undefined) return;
  const response = await fetch("file");
  const { file: name, entry, side } = settings;
  await openFiles([{ name, bytes: new Uint8Array(await response.arrayBuffer()) }], new Map([[name, { entry, side }]]));
});
