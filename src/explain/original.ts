/** The boot of the original, which every copy is measured against. */

import type { Press } from "../chips/peripherals.js";
import { clockOf } from "../chips/test-points.js";
import type { Rest } from "../inspect/head-rests.js";
import type { Course, Edge } from "./course.js";
import type { Boot } from "./explanation.js";
import type { Machine, Moment } from "./machine.js";
import { OwnCodeWatch } from "./own-code.js";

/** Something that a run does for the first time: an edge of its course, or a rest on a track. */
export interface Milestone {
  readonly id: number;
  readonly seconds: number;
}

export interface Original {
  readonly seconds: number;
  /** One just before each rest, and one every few seconds. */
  readonly moments: readonly Moment[];
  readonly rests: readonly Rest[];
  /** That of the main CPU, and its edges as milestones. */
  readonly course: Course;
  readonly milestones: readonly Milestone[];
  readonly presses: readonly Press[];
  /** When the CPU that works the controller was running code in RAM. Only such code sees more than a DOS does. */
  readonly ownCode: { readonly fromSeconds: number; readonly toSeconds: number };
  /** The text screen when the drive last fell quiet, if text was on show. */
  readonly screen: string | undefined;
  readonly end: Boot["end"];
  readonly needsRom: string | undefined;
  /** When a program that had come from the disk was first seen running. */
  readonly programSeconds: number | undefined;
}

const MOMENT_SECONDS = 2;
/** A BASIC keeps a routine of its own in page 0, and the first line of a program here. */
const FIRST_CODE_ADDRESS = 0x100;
const FIRST_LINE = { from: 0x805, to: 0x900 };

/** Runs for `seconds`, or until the program has finished with the drive if it `stopsWhenIdle`. */
export async function bootOriginal(machine: Machine, seconds: number, stopsWhenIdle: boolean): Promise<Original> {
  const { main, reader, points, drive } = machine;
  const course = machine.watch(main);
  const watch = reader === main ? undefined : new OwnCodeWatch(machine.bench(reader).cpu, clockOf(points));
  const isJammed = (): boolean => machine.cpuIds.some((id) => machine.bench(id).cpu.jammed);
  const moments: Moment[] = [];
  let screen: string | undefined;
  let programSeconds: number | undefined;
  let seenCount = 0;
  const isProgram = ({ from, interpreted = 0 }: Edge): boolean =>
    (interpreted >= FIRST_LINE.from && interpreted < FIRST_LINE.to) ||
    (from >= FIRST_CODE_ADDRESS && machine.isInRam(main, from));
  while (machine.seconds < seconds && !isJammed() && !(stopsWhenIdle && machine.isIdle)) {
    const moment = machine.save();
    const { place } = machine;
    const { motor } = drive;
    await machine.advance(Math.ceil(seconds * points.cycleHz));
    const isDue = moment.seconds >= (moments.at(-1)?.seconds ?? -Infinity) + MOMENT_SECONDS;
    if (isDue || machine.place !== place || drive.motor !== motor) moments.push(moment);
    if (programSeconds === undefined && course.edges.slice(seenCount).some(isProgram)) programSeconds = machine.seconds;
    seenCount = course.edges.length;
    if (!machine.isWaiting) screen = points.peripherals?.showsText ? points.peripherals.text() : undefined;
  }

  const [mainHz, readerHz] = [machine.hzOf(main), machine.hzOf(reader)];
  watch?.detach();
  return {
    seconds: machine.seconds,
    moments,
    rests: machine.rests,
    course,
    milestones: course.edges.map(({ id, firstCycle }) => ({ id, seconds: firstCycle / mainHz })),
    presses: machine.presses,
    ownCode: {
      fromSeconds: (watch?.firstCycle ?? 0) / readerHz,
      toSeconds: (watch?.lastCycle ?? Infinity) / readerHz,
    },
    screen,
    end: isJammed() ? "jam" : stopsWhenIdle && machine.isIdle ? "idle" : "limit",
    needsRom: points.bench?.needsRom?.(),
    programSeconds,
  };
}

/** The last one at or before that time, or else the first. */
export function momentBefore({ moments }: Original, seconds: number): Moment {
  return moments.findLast((moment) => moment.seconds <= seconds) ?? moments[0];
}

/** The emulated time, of all runs together, after which no further copy is begun. One under way may take as long again. */
export const budgetSeconds = (bootSeconds: number): number => 2 * bootSeconds + 130;

export const isOverdue = (machine: Machine, { seconds }: Original): boolean =>
  machine.spentSeconds > 2 * budgetSeconds(seconds);
