/** Running and stepping, by button and by key. */

import { plain } from "../../base/text.js";
import { grouped } from "../../draw/pen.js";
import type { StepUnit } from "../../inspect/debugger.js";
import { byId, onClick, onEnter, setText } from "./dom.js";
import { keep } from "./keeper.js";
import { call } from "./link.js";
import { dismiss } from "./notice.js";
import { act, addView, isActing, scene } from "./screen.js";
import { frameOnHead, zoom } from "./strip-view.js";

const UNIT_KEYS: Readonly<Record<string, StepUnit>> = {
  i: "instruction",
  r: "routine",
  c: "cell",
  b: "byte",
  s: "sync",
  t: "turn",
};

const unit = byId<HTMLSelectElement>("unit");
const speed = byId<HTMLSelectElement>("speed");
const track = byId<HTMLInputElement>("track");

const toggle = (): Promise<void> => act(() => call("toggle"));
const runBack = (): Promise<void> => act(() => call("runBack"));
const step = (isBack: boolean): Promise<void> => act(() => call("step", unit.value as StepUnit, isBack));
const seek = (to: number): Promise<void> => act(() => call("seek", { track: to, head: scene().place.head }));

export function addTransport(): void {
  addView({
    show({ running, backShare, stop, place, setup, computer, warnings }): void {
      setText("run", backShare !== undefined ? "Cancel" : running ? "Pause" : "Run");
      Object.assign(byId("progress"), { hidden: backShare === undefined, value: backShare ?? 0 });
      setText("stop", [stop.text, ...warnings.map((warning) => `Warning: ${plain(warning)}`)].join(" · "));
      byId("stop").classList.toggle("hit", stop.breakpoint !== undefined);
      setText("clock", `cycle ${grouped(place.cycle)} · ${place.seconds.toFixed(6)} s · turn ${place.turn}`);
      Object.assign(track, setup.tracks);
      if (document.activeElement !== track) track.value = String(place.track);
      for (const option of unit.options)
        option.disabled = ["instruction", "routine"].includes(option.value) && !computer;
      if (unit.selectedOptions[0].disabled) unit.value = "byte";
    },
  });
  onClick("run", toggle);
  onClick("run-back", runBack);
  onClick("step", () => step(false));
  onClick("step-back", () => step(true));
  const sendSpeed = (): Promise<void> => call("setSpeed", Number(speed.value));
  speed.addEventListener("change", () => act(sendSpeed));
  keep("transport", {
    save: () => ({ unit: unit.value, speed: speed.value }),
    restore(stored): void {
      [unit.value, speed.value] = [stored.unit, stored.speed];
      sendSpeed();
    },
  });
  track.addEventListener("change", () => track.reportValidity() && seek(track.valueAsNumber));
  onEnter("track", () => track.reportValidity() && track.blur());
  document.addEventListener("keydown", onKey);
  // After the mouse has used a button, Space must run, and not press that button again.
  document.addEventListener(
    "click",
    ({ target, detail }) => detail > 0 && (target as Element).closest<HTMLElement>("button, summary")?.blur(),
  );
  for (const list of [unit, speed]) list.addEventListener("change", () => list.blur());
}

function onKey(event: KeyboardEvent): void {
  const target = event.target as HTMLElement;
  if (event.key === "Escape") {
    target.blur();
    dismiss();
    if (scene().backShare !== undefined) act(() => call("cancelRunBack"));
    return;
  }
  // A number has no use for a space, and the box keeps the focus after a click on its arrows.
  if (event.key === " " && target === track && track.checkValidity()) track.blur();
  const focused = document.activeElement ?? target;
  const isTaken =
    focused.matches("input, textarea, select") || (event.key === " " && focused.matches("button, summary"));
  // AltGr, which some keyboards need for brackets, counts as Ctrl and Alt together.
  if (isTaken || event.metaKey || (event.ctrlKey !== event.altKey && !/[[\]]/.test(event.key))) return;
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  // A held key must not get ahead of the machine.
  if (!(event.repeat && isActing())) action();
}

function actionOf({ key, shiftKey }: KeyboardEvent): (() => unknown) | undefined {
  const { place, setup, computer } = scene();
  const other = setup.cpus.find(({ id }) => id !== computer?.focus);
  const named = UNIT_KEYS[key.toLowerCase()];
  if (named) {
    return () => {
      unit.value = named;
      step(shiftKey);
    };
  }
  const actions: Record<string, () => unknown> = {
    " ": shiftKey ? runBack : toggle,
    ArrowRight: () => step(false),
    ArrowLeft: () => step(true),
    ArrowUp: () => changeUnit(-1),
    ArrowDown: () => changeUnit(1),
    "[": () => seek(place.track - setup.tracks.step),
    "]": () => seek(place.track + setup.tracks.step),
    "+": () => zoom(2),
    "=": () => zoom(2),
    "-": () => zoom(0.5),
    "0": frameOnHead,
    "/": () => byId("breakpoint").focus(),
    "?": () => byId("keys").click(),
    u: () => other && act(() => call("focus", other.id)),
    o: () => byId("picker").click(),
  };
  return actions[key];
}

function changeUnit(by: number): void {
  const units = [...unit.options].filter(({ disabled }) => !disabled).map(({ value }) => value);
  unit.value = units[units.indexOf(unit.value) + by] ?? unit.value;
}
