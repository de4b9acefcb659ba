/** The track under the head, unrolled: what is recorded on it, and below that what the controller has read. */
import { marksOn } from "../../draw/marks.js";
import { COLOURS } from "../../draw/palette.js";
import { clipped, fill, text } from "../../draw/pen.js";
import { type Lane, Strip } from "../../draw/strip.js";
import { byId, freshContext, onClick, setText } from "./dom.js";
import { drawReading } from "./reading-lanes.js";
import { addView, refresh, type Scene, scene } from "./screen.js";

const LEFT = 74;
/** Where the head stands, as a share of the width. */
const HEAD_AT = 0.72;
const USUAL_CELL_PIXELS = 8;
const MAX_CELL_PIXELS = 60;
/** For a blank track. */
const USUAL_CELLS = 50_000;
/** The controller's lanes reach back no further, and are left out when their bytes would run together. */
const MAX_RECENT_US = 20_000;
const MIN_READING_CELL_PIXELS = 0.25;
/** Each lane's share of the height. */
const SHARES = {
  turn: 0.45,
  ruler: 1.1,
  fields: 1.3,
  flux: 1.2,
  cells: 1,
  rule: 0.3,
  pulses: 0.7,
  bits: 1,
  bytes: 1.3,
  accesses: 1.1,
};

type Lanes = Record<keyof typeof SHARES, Lane>;

let cellPixels = USUAL_CELL_PIXELS;
/** How far the user has dragged the strip from the head. */
let panTurns = 0;

const canvas = byId<HTMLCanvasElement>("strip");
const width = (): number => canvas.clientWidth - LEFT;
const cellCount = (): number => scene().detail.cells?.cellCount ?? USUAL_CELLS;
const shownTurns = (): number => Math.min(width() / cellPixels / cellCount(), 1);

/** Keeps still what is at `at`, a share of the width. */
export function zoom(factor: number, at = HEAD_AT): void {
  const before = shownTurns();
  cellPixels = Math.min(Math.max(cellPixels * factor, width() / cellCount()), MAX_CELL_PIXELS);
  pan((at - HEAD_AT) * (before - shownTurns()));
}

export function frameOnHead(): void {
  pan(-panTurns);
}

function pan(turns: number): void {
  panTurns += turns;
  panTurns -= Math.round(panTurns);
  refresh();
}

export function addStripView(): void {
  addView({
    query() {
      const turnsBack = HEAD_AT * shownTurns() - panTurns + 32 / cellCount();
      // Half as much again, for a disk that is still getting up to speed.
      const us = Math.ceil(turnsBack * scene().detail.turnMicroseconds * 1.5);
      return {
        recentUs: cellPixels < MIN_READING_CELL_PIXELS ? 0 : Math.min(Math.max(us, 0), MAX_RECENT_US),
      };
    },
    show,
  });
  onClick("zoom-in", () => zoom(2));
  onClick("zoom-out", () => zoom(0.5));
  onClick("centre", frameOnHead);
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const { deltaX, deltaY, offsetX } = event;
      if (Math.abs(deltaX) > Math.abs(deltaY)) pan((deltaX / width()) * shownTurns());
      else zoom(2 ** (-deltaY / 240), panTurns === 0 ? HEAD_AT : (offsetX - LEFT) / width());
    },
    { passive: false },
  );
  canvas.addEventListener("pointerdown", ({ pointerId }) => canvas.setPointerCapture(pointerId));
  canvas.addEventListener("pointermove", ({ pointerId, movementX }) => {
    if (canvas.hasPointerCapture(pointerId)) pan((-movementX / width()) * shownTurns());
  });
}

function show(now: Scene): void {
  const { place, detail, status } = now;
  const context = freshContext(canvas);
  const height = canvas.clientHeight;
  const lanes = lanesIn(height);
  const marks = marksOn(now.marks, place.track, place.head);
  const headTurn = place.angle / 360;
  const fromTurn = headTurn + panTurns - HEAD_AT * shownTurns();
  const strip = new Strip(context, LEFT, width(), fromTurn, fromTurn + shownTurns());
  const whole = new Strip(context, LEFT, width(), 0, 1);
  const readingY = lanes.rule.y + lanes.rule.height / 2;

  fill(context, COLOURS.background, 0, readingY, canvas.clientWidth, height - readingY);
  clipped(context, { x: LEFT, y: 0, width: width(), height }, () => {
    whole.fields(detail, lanes.turn);
    fill(context, COLOURS.background, whole.x(headTurn) - 3, 0, 6, lanes.ruler.y);
    fill(context, COLOURS.finding, whole.x(headTurn) - 1.5, 0, 3, lanes.ruler.y);
    strip.ruler(lanes.ruler.y + lanes.ruler.height + 2);
    strip.fields(detail, lanes.fields);
    strip.marks(marks, lanes.fields);
    strip.flux(detail, lanes.flux);
    strip.cells(detail, lanes.cells);
    if (cellPixels >= MIN_READING_CELL_PIXELS) drawReading(strip, lanes, now, cellPixels);
    fill(context, COLOURS.background, strip.x(headTurn) - 2, lanes.fields.y - 3, 4, lanes.fields.height + 6);
    fill(context, COLOURS.finding, strip.x(headTurn) - 1, lanes.fields.y - 3, 2, height);
  });

  const labels = {
    turn: "whole turn",
    fields: "fields",
    flux: "flux",
    cells: "cells",
    pulses: "pulses",
    bits: "bits",
    bytes: "bytes",
    accesses: "accesses",
  };
  for (const [name, label] of Object.entries(labels)) {
    const lane = lanes[name as keyof Lanes];
    text(context, label, LEFT - 8, lane.y + lane.height / 2, { size: 11, align: "right", colour: COLOURS.dimText });
  }
  setText("place", `${place.angle.toFixed(3)}°, ${Math.round(status.rpm)} rpm`);
  for (const lamp of ["motor", "sync", "writing"] as const) byId(lamp).classList.toggle("on", status[lamp]);
  byId("centre").hidden = panTurns === 0;
}

function lanesIn(height: number): Lanes {
  const gap = 4;
  const shares = Object.entries(SHARES);
  const unit = (height - gap * (shares.length + 1)) / shares.reduce((sum, [, share]) => sum + share, 0);
  let y = gap + 2;
  const lanes = shares.map(([name, share]) => {
    const lane = { y: Math.round(y), height: Math.round(share * unit) };
    y += share * unit + gap;
    return [name, lane];
  });
  return Object.fromEntries(lanes);
}
