/** Keeps the views up to date. The page asks for each frame, so a slow screen never leaves messages piling up. */
import type { Finding } from "../../analyze/analyze.js";
import { type NumberedMark, numbered } from "../../draw/marks.js";
import type { Frame, Query } from "../protocol.js";
import { byId } from "./dom.js";
import { call } from "./link.js";
import { complain, dismiss } from "./notice.js";

/** The latest frame, with the parts that earlier ones brought. */
export type Scene = Frame &
  Required<Pick<Frame, "setup" | "surface" | "detail" | "verdict">> & {
    readonly marks: readonly (Finding & NumberedMark)[];
  };

export interface View {
  /** Its part of what to ask the worker for. */
  query?(): Partial<Query>;
  show(scene: Scene): void;
}

/** Work that is over sooner than this goes unmentioned. */
const SLOW_MS = 300;

const views: View[] = [];
let latest: Scene | undefined;
let isWanted = false;
let isLooking = false;
let actions = 0;
let chores = 0;
let afterAction: (() => void) | undefined;
let slowTimer: ReturnType<typeof setTimeout> | undefined;

export function addView(view: View): void {
  views.push(view);
}

/** Views are made once there is a scene. */
export function scene(): Scene {
  return latest as Scene;
}

export async function look(): Promise<void> {
  const query: Query = {
    recentUs: 0,
    logRows: 0,
    codeRows: 0,
    memoryAddress: 0,
    memoryBytes: 0,
    wantsScreen: false,
    wantsSectors: false,
  };
  const frame = await call("look", Object.assign(query, ...views.map((view) => view.query?.())));
  const marks = frame.findings ? numbered(frame.findings) : (latest?.marks ?? []);
  latest = { ...latest, ...frame, marks } as Scene;
  for (const view of views) view.show(latest);
  // Another machine has other panels, of other sizes.
  isWanted ||= frame.running || frame.inquiry?.fraction !== undefined || frame.setup !== undefined;
}

export async function refresh(): Promise<void> {
  isWanted = true;
  if (isLooking) return;
  isLooking = true;
  showBusy();
  try {
    while (isWanted) {
      await new Promise(requestAnimationFrame);
      isWanted = false;
      await look();
      showBusy();
    }
  } finally {
    isLooking = false;
    showBusy();
  }
}

/** Does something that the user asked for, shows any error, and looks again. */
export async function act(work: () => unknown): Promise<void> {
  dismiss();
  if (actions++ === 0) slowTimer = setTimeout(() => showSlow(true), SLOW_MS);
  showBusy();
  try {
    await work();
  } catch (error) {
    complain(error);
  }
  if (--actions === 0) {
    clearTimeout(slowTimer);
    showSlow(false);
  }
  afterAction?.();
  await refresh();
}

export function afterActions(handler: () => void): void {
  afterAction = handler;
}

/** For work that the user did not ask for, and need not hear of. */
export async function holdBusy(chore: () => Promise<void>): Promise<void> {
  chores++;
  showBusy();
  try {
    await chore();
  } finally {
    chores--;
    showBusy();
  }
}

export function isActing(): boolean {
  return actions > 0;
}

/** It takes the status's place, which is out of date until the work is done. */
function showSlow(isSlow: boolean): void {
  byId("work").hidden = !isSlow;
  byId("stop").hidden = isSlow;
}

function showBusy(): void {
  document.body.ariaBusy = String(actions > 0 || chores > 0 || isLooking);
}
