/** The box for drive code. */
import { plain } from "../../base/text.js";
import type { Setup, Source } from "../protocol.js";
import { byId, fillWith, make, onClick } from "./dom.js";
import { keep, store } from "./keeper.js";
import { call } from "./link.js";
import { tell } from "./notice.js";
import { act, addView, scene } from "./screen.js";
import { mayReplaceDisk } from "./unsaved.js";

const source = byId<HTMLTextAreaElement>("source");
const numbers = byId("line-numbers");
/** What the box was last given, to tell whether the user has typed since; and whether that was a file of theirs. */
let given = { name: "code", text: "", isDropped: false };

function isEdited(): boolean {
  return source.value !== given.text;
}

/** Puts a file of the user's in the editor, and loads it. Gives what to tell them. */
export async function openSource(file: Source): Promise<string[]> {
  if (isEdited() && !mayReplaceCode()) return [];
  const isAnother = given.isDropped && given.name !== file.name;
  const notes = isAnother ? [`${file.name} has replaced ${given.name} in the editor.`] : [];
  setSource(file, true);
  await loadSource(false);
  return notes;
}

export function addEditor(): void {
  const examples = byId<HTMLSelectElement>("examples");
  let listed: Setup | undefined;
  let starterName: string | undefined;
  addView({
    show({ setup }): void {
      if (setup === listed) return;
      const { starter } = setup;
      if (starter && starter.name !== starterName && !isUsers()) setSource(starter, false);
      [listed, starterName] = [setup, starter?.name];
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
    act(() => openExample(chosen));
  });
  onClick("load", () => act(() => loadSource(false)));
  onClick("assemble", () => act(() => loadSource(true)));
  source.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey || event.shiftKey)) return;
    event.preventDefault();
    act(() => loadSource(!event.shiftKey));
  });
  source.addEventListener("input", () => {
    showNumbers();
    store();
  });
  source.addEventListener("scroll", followScroll);
  keep("editor", {
    save: () => ({ given, text: source.value }),
    restore(stored): void {
      given = stored.given;
      source.value = stored.text;
      starterName = scene().setup.starter?.name;
      showNumbers();
    },
  });
}

const isUsers = (): boolean => given.isDropped || isEdited();

function mayReplaceCode(): boolean {
  const what = isEdited() ? "the code that you have typed" : `${plain(given.name)} in the editor`;
  return !isUsers() || confirm(`Replace ${what}?`);
}

async function openExample(name: string): Promise<void> {
  if (!mayReplaceCode()) return;
  setSource(await call("exampleSource", name), false);
  if (mayReplaceDisk("The example comes with a disk of its own.")) await call("openExample", name);
  else tell([`${scene().setup.name} stays in the drive, though the example is written for another disk.`]);
}

function setSource({ name, text }: Source, isDropped: boolean): void {
  source.value = text;
  given = { name, text: source.value, isDropped };
  source.setSelectionRange(0, 0);
  source.scrollTop = 0;
  showNumbers();
}

/** For errors. Once the user has typed, the lines are no longer those of the file. */
function sourceName(): string {
  if (!isEdited()) return given.name;
  return given.isDropped ? `${given.name} (edited)` : "your code";
}

export function currentSource(): Source {
  return { name: sourceName(), text: source.value };
}

/** If the work fails at a line of the source, that line is selected. */
export async function showingErrors(work: () => Promise<void>): Promise<void> {
  const place = `${sourceName()}, line `;
  showNumbers();
  try {
    await work();
  } catch (error) {
    const { message } = error as Error;
    if (message.startsWith(place)) selectLine(Number.parseInt(message.slice(place.length), 10));
    throw error;
  }
}

async function loadSource(andRun: boolean): Promise<void> {
  await showingErrors(() => call("assemble", currentSource()));
  source.blur();
  if (andRun) await call("run");
}

function showNumbers(faultyLine = 0): void {
  const all = source.value.split("\n").map((_, i) => `${i + 1}\n`);
  const [before, faulty, after] = [
    all.slice(0, Math.max(faultyLine - 1, 0)),
    all[faultyLine - 1],
    all.slice(faultyLine),
  ];
  fillWith(numbers, [make("div", false, before.join(""), faulty && make("mark", false, faulty), after.join(""))]);
  followScroll();
}

function followScroll(): void {
  numbers.scrollTop = source.scrollTop;
}

function selectLine(line: number): void {
  const lines = source.value.split("\n");
  const end = lines.slice(0, line).join("\n").length;
  source.focus();
  source.setSelectionRange(end - (lines[line - 1]?.length ?? 0), end);
  source.scrollTop = (source.scrollHeight * line) / lines.length - source.clientHeight / 2;
  showNumbers(line);
}
