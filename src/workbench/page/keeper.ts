/** Stores the session as it changes, and brings it back after a reload. */
import { call } from "./link.js";
import { complain } from "./notice.js";
import { addView, afterActions, holdBusy, scene } from "./screen.js";
import {
  deleteSession,
  leaveSession,
  readSession,
  type StoredTab,
  storedMediumIds,
  writeSession,
} from "./session-store.js";

/** A part of the page that has something of the user's. What `restore` gets may be from any earlier release. */
export interface Kept<Value> {
  save(): Value;
  restore(value: Value): void;
}

/** How often a running machine is stored. */
const RUNNING_MS = 2000;

const parts = new Map<string, Kept<unknown>>();
let launch = "";
let isKeeping = false;
/** Whether there is something that the browser does not have yet. */
let isDirty = false;
let storing: Promise<void> | undefined;
let hasFailed = false;

export function keep<Value>(name: string, part: Kept<Value>): void {
  parts.set(name, part);
}

/** Has the worker take up the stored session, if there is one. Its `page` is for `restoreParts`. */
export async function resume(launchedWith: string): Promise<(StoredTab & { notes: string[] }) | undefined> {
  launch = launchedWith;
  // A browser that refuses to read will refuse to write, and the user is told then.
  const stored = await readSession(launch).catch(() => undefined);
  if (!stored) return undefined;
  try {
    return { ...stored, notes: await call("resume", stored.desk) };
  } catch (error) {
    leaveSession(launch);
    complain(new Error(`Your last session cannot be brought back: ${(error as Error).message}`));
    return undefined;
  }
}

export function restoreParts(page: StoredTab["page"]): void {
  for (const [name, part] of parts) if (page[name] !== undefined) part.restore(page[name]);
}

/** From now on, whatever the user does is stored. */
export function startKeeping(): void {
  let [wasRunning, storedMs] = [false, 0];
  isKeeping = true;
  afterActions(store);
  addView({
    show({ running }): void {
      if (running ? performance.now() > storedMs + RUNNING_MS : wasRunning) {
        storedMs = performance.now();
        store();
      }
      wasRunning = running;
    },
  });
  addEventListener("beforeunload", (event) => {
    // A browser may clear what it stores, so only a download makes a written disk safe.
    if (isKeeping && (scene().unsaved || hasFailed || (storing && !scene().running))) event.preventDefault();
  });
}

/** Drops the session, and loads the page as it first was. */
export async function startAfresh(): Promise<void> {
  isKeeping = isDirty = false;
  await storing;
  await deleteSession(launch);
  location.reload();
}

/** One write is under way at a time, and all that comes meanwhile goes into the next. */
export function store(): void {
  isDirty = isKeeping;
  if (storing || !isDirty) return;
  storing = holdBusy(async () => {
    try {
      while (isDirty) {
        isDirty = false;
        const desk = await call("store", await storedMediumIds());
        const page = Object.fromEntries(Array.from(parts, ([name, part]) => [name, part.save()]));
        await writeSession({ launch, desk, page });
      }
      hasFailed = false;
    } catch (error) {
      const { name, message } = error as Error;
      if (!hasFailed)
        complain(new Error(`This browser does not store the session, so a reload would lose it: ${message || name}`));
      hasFailed = true;
    }
    storing = undefined;
  });
}
