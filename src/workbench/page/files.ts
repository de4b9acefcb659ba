/** Files in, by drop or by picker, and the disk out. */
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { checkFileSize } from "../../base/limits.js";
import { plain } from "../../base/text.js";
import type { Choices, Setup } from "../protocol.js";
import { showComputer } from "./computer-view.js";
import { byId, offerFile, onClick, setText } from "./dom.js";
import { openSource } from "./editor.js";
import { call } from "./link.js";
import { complain, type Remedy, tell } from "./notice.js";
import { rememberRom } from "./rom-store.js";
import { act, addView, scene } from "./screen.js";
import { playAlbum } from "./song-view.js";
import { showTab } from "./tabs.js";
import { mayReplaceDisk } from "./unsaved.js";

const format = byId<HTMLSelectElement>("format");

export function addFiles(): void {
  let shown: Setup | undefined;
  addView({
    show({ setup, unsaved }): void {
      setText("name", `${plain(setup.name)}${unsaved ? " (changed)" : ""}`);
      if (setup === shown) return;
      shown = setup;
      document.title = `${plain(setup.name)} – bitslip`;
      format.replaceChildren(...setup.formats.map((extension) => new Option(`.${extension}`, extension)));
    },
  });

  const picker = byId<HTMLInputElement>("picker");
  onClick("open", () => picker.click());
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    picker.value = "";
    act(() => openChosen(files));
  });
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    byId("drop").hidden = false;
  });
  addEventListener("dragleave", ({ relatedTarget }) => {
    if (!relatedTarget) byId("drop").hidden = true;
  });
  addEventListener("drop", (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    byId("drop").hidden = true;
    if (files.length === 0) return;
    event.preventDefault();
    act(() => openChosen(files));
  });
  format.addEventListener("change", () => format.blur());
  onClick("download", () => act(() => download(false)));
}

export async function openFiles(files: readonly NamedFile[], choices: Choices = new Map()): Promise<void> {
  const reopen = (name: string, choice: object): unknown =>
    act(() => openFiles(files, new Map(choices).set(name, { ...choices.get(name), ...choice })));
  const received = await call("receive", files, choices);
  if ("zip" in received) {
    const { zip, entries } = received;
    tell([`${zip} holds ${entries.length} files that could be meant.`], {
      label: "Open",
      choices: entries,
      act: (entry) => reopen(zip, { entry }),
    });
    return;
  }
  const notes: string[] = [];
  let offer: Remedy | undefined;
  for (const [index, kind] of received.kinds.entries()) {
    if (kind === "disk" && !mayReplaceDisk()) continue;
    const { source, album, flippy, roms = [], ...opened } = await call("open", index);
    notes.push(...opened.notes);
    if (flippy !== undefined) offer = { label: "Open side B", act: () => reopen(flippy, { side: "b" }) };
    if ([...roms].filter(([id, file]) => !rememberRom(id, file)).length > 0)
      notes.push("This browser lets the page store nothing, so the ROMs last only until it is closed.");
    if (kind === "recording" && scene().setup.hasBus) showTab("bus");
    if (album) playAlbum(album);
    if (source) notes.push(...(await openSource(source)));
    if (opened.hasBooted) showComputer();
  }
  tell(notes, offer);
}

async function openChosen(chosen: readonly File[]): Promise<void> {
  const files: NamedFile[] = [];
  let byteCount = 0;
  for (const file of chosen) {
    const { name, size } = file;
    byteCount += size;
    checkFileSize(name, byteCount);
    const buffer = await file.arrayBuffer().catch(() => {
      throw new BitslipError("io", `cannot read ${name}: if it is a folder, drop the files that are in it`);
    });
    files.push({ name, bytes: new Uint8Array(buffer) });
  }
  await openFiles(files);
}

async function download(lossy: boolean): Promise<void> {
  try {
    const { name, bytes, notes } = await call("save", format.value, lossy);
    offerFile(name, bytes);
    tell(notes);
  } catch (error) {
    if (!(error instanceof BitslipError && error.code === "lossy")) throw error;
    complain(error, { label: "Download anyway", act: () => act(() => download(true)) });
  }
}
