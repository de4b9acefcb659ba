/** The user's second image: its name, and the choosing of it. Any tab that is named in its `data-tab` has this bar. */
import type { NamedFile } from "../../base/archive.js";
import { plain } from "../../base/text.js";
import type { Choices } from "../protocol.js";
import { addPicker, askForEntry, offerSideB } from "./choosing.js";
import { compare } from "./diff-view.js";
import { byId, onClick, setText } from "./dom.js";
import { call } from "./link.js";
import { tell } from "./notice.js";
import { act, addView } from "./screen.js";
import { isShown, showTab } from "./tabs.js";

export function addCopyBar(): void {
  addView({
    show({ copy }): void {
      setText("copy-name", copy ? plain(copy.name) : "");
      byId("copy-forget").hidden = !copy;
    },
  });
  addPicker("copy-open", "copy-picker", openCopy);
  onClick("copy-forget", () => act(() => call("forgetCopy")));
}

const isBarShown = (): boolean => !byId("copy").classList.contains("off");

/** Whether files that are dropped there are the copy, and not for the drive. */
export function takesCopy(target: EventTarget | null): boolean {
  return target instanceof Element && target.closest(isBarShown() ? "#findings-panel" : "#diff-tab") !== null;
}

export async function openCopy(files: readonly NamedFile[], choices: Choices = new Map()): Promise<void> {
  const reopen = (chosen: Choices): Promise<void> => openCopy(files, chosen);
  const opened = await call("openCopy", files, choices);
  if ("zip" in opened) return askForEntry(opened, choices, reopen);
  if (!isBarShown()) showTab("diff");
  if (isShown("diff")) await compare();
  tell(opened.notes, offerSideB(opened, choices, reopen));
}
