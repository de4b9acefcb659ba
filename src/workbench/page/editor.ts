/** The box for drive code. */
import type { Setup, Source } from "../protocol.js";
import { byId, onClick } from "./dom.js";
import { call } from "./link.js";
import { act, addView } from "./screen.js";
import { mayReplaceDisk } from "./unsaved.js";

const source = byId<HTMLTextAreaElement>("source");
/** What the box was last given, to tell whether the user has typed since. */
let given = "";
let name = "code";

export function isEdited(): boolean {
  return source.value !== given;
}

/** False if the user would rather keep what they have typed. */
export function setSource({ name: fileName, text }: Source): boolean {
  if (isEdited() && !confirm("Replace the code that you have typed?")) return false;
  name = fileName;
  source.value = text;
  given = source.value;
  source.setSelectionRange(0, 0);
  source.scrollTop = 0;
  return true;
}

export async function loadSource(andRun: boolean): Promise<void> {
  try {
    await call("assemble", { name, text: source.value });
  } catch (error) {
    const { message } = error as Error;
    if (message.startsWith(`${name}, line `)) selectLine(Number.parseInt(message.slice(`${name}, line `.length), 10));
    throw error;
  }
  source.blur();
  if (andRun) await call("run");
}

export function addEditor(): void {
  const examples = byId<HTMLSelectElement>("examples");
  let listed: Setup | undefined;
  addView({
    show({ setup }): void {
      if (setup === listed) return;
      const { starter } = setup;
      if (starter && starter.name !== listed?.starter?.name && !isEdited()) setSource(starter);
      listed = setup;
      examples.replaceChildren(
        new Option("Examples…", ""),
        ...setup.examples.map((each) => new Option(`${each.name}: ${each.summary}`, each.name)),
      );
    },
  });
  examples.addEventListener("change", () => {
    const chosen = examples.value;
    examples.value = "";
    examples.blur();
    act(async () => {
      if (!mayReplaceDisk() || !setSource(await call("exampleSource", chosen))) return;
      await call("openExample", chosen);
    });
  });
  onClick("load", () => act(() => loadSource(false)));
  onClick("assemble", () => act(() => loadSource(true)));
  source.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey || event.shiftKey)) return;
    event.preventDefault();
    act(() => loadSource(!event.shiftKey));
  });
}

function selectLine(line: number): void {
  const lines = source.value.split("\n");
  const end = lines.slice(0, line).join("\n").length;
  source.focus();
  source.setSelectionRange(end - (lines[line - 1]?.length ?? 0), end);
  source.scrollTop = (source.scrollHeight * line) / lines.length - source.clientHeight / 2;
}
