/** Reading the files that the user has chosen, and the choices within one: a zip's entry, or a flippy disk's side. */
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { checkFileSize } from "../../base/limits.js";
import type { Choices, OpenChoice, Opened } from "../protocol.js";
import { byId, onClick } from "./dom.js";
import { type Remedy, tell } from "./notice.js";
import { act } from "./screen.js";

type Opener = (files: readonly NamedFile[]) => Promise<void>;
type Reopener = (choices: Choices) => Promise<void>;

export function addPicker(buttonId: string, inputId: string, open: Opener): void {
  const picker = byId<HTMLInputElement>(inputId);
  onClick(buttonId, () => picker.click());
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    picker.value = "";
    if (files.length > 0) openChosen(files, open);
  });
}

export function openChosen(chosen: readonly File[], open: Opener): void {
  act(async () => {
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
    await open(files);
  });
}

export function askForEntry({ zip, entries }: OpenChoice, choices: Choices, reopen: Reopener): void {
  tell([`${zip} holds ${entries.length} files that could be meant.`], {
    label: "Open",
    choices: entries,
    act: (entry) => act(() => reopen(withChoice(choices, zip, { entry }))),
  });
}

export function offerSideB({ flippy }: Opened, choices: Choices, reopen: Reopener): Remedy | undefined {
  if (flippy === undefined) return undefined;
  return { label: "Open side B", act: () => act(() => reopen(withChoice(choices, flippy, { side: "b" }))) };
}

function withChoice(choices: Choices, name: string, choice: object): Choices {
  return new Map(choices).set(name, { ...choices.get(name), ...choice });
}
