/**
 * A head and its read amplifier: turns the arc that passes in one spindle slice into pulse times.
 * The result depends only on the slice, the track and the seed, so there is no state to save.
 */
import { anglesNear, fluxOf } from "../disk/flux.js";
import { lowerBound, type Track, TURN } from "../disk/track.js";
import { noise, noiseFraction } from "../time/noise.js";
import type { Spindle } from "./spindle.js";

/** With no flux, the amplifier's gain rises until it takes noise for pulses. Each is a range to draw from. */
export interface AmplifierNoise {
  /** From the last reversal to the first false pulse. */
  readonly quietUs: readonly [number, number];
  /** Between false pulses. */
  readonly intervalUs: readonly [number, number];
  /** If given, those are times at which a false pulse may come, and this is the chance that one does. */
  readonly chance?: number;
  /** A reversal that comes no later than this after another gives no pulse, though it keeps the gain down. */
  readonly blurUs?: number;
}

/** Follows the last offset of a window, so that a loop over them needs no other test. */
export const NO_PULSE = 2 ** 29;

/** The pulses of one slice. It is reused, and holds until the next call to the mechanism. */
export interface PulseWindow {
  readonly startTick: number;
  readonly endTick: number;
  /** Ascending ticks from `startTick`, then NO_PULSE. */
  readonly offsets: Int32Array;
  readonly count: number;
}

/** The index of the window's first pulse at or after `offset`. `guess` is where the last scan ended. */
export function cursorAt({ offsets, count }: PulseWindow, offset: number, guess: number): number {
  const holds = guess <= count && offsets[guess] >= offset && (guess === 0 || offsets[guess - 1] < offset);
  return holds ? guess : lowerBound(offsets, offset, count);
}

/** Each turn's reversals by angle. On a track with weak ones, `weakBit` is 1, and just those have it set. */
interface Marks {
  readonly turns: readonly Int32Array[];
  readonly weakBit: number;
  /** Memory that the next track may have, since fresh memory costs more than filling it. */
  readonly spare?: Int32Array;
}

const BLANK: Marks = { turns: [new Int32Array(0)], weakBit: 0 };
/** Enough for a head that dithers between neighbours. */
const CACHED_TRACKS = 4;
/** A head that only passes over a track hears few slices of it, so this many are worked out alone. */
const GLANCES = 32;

export class ReadAmplifier implements PulseWindow {
  // Not 0: V8 would compile every reader for small integers, and again when ticks outgrow them.
  startTick = -Infinity;
  endTick = -Infinity;
  offsets = new Int32Array(1024);
  count = 0;
  private readonly quietTicks: readonly number[];
  private readonly intervalTicks: readonly number[];
  private readonly chance: number;
  private readonly blurTicks: number;
  private readonly cache = new Map<Track, Marks>();
  private marks = BLANK;
  /** The track under the head, while `marks` holds only a part of it. */
  private glanced: Track | undefined = undefined;
  private glanceCount = 0;
  private noiseSeed = 0;
  /** Where the last slice ended among the marks, which is usually where the next begins. */
  private nextIndex = 0;

  constructor(clockHz: number, { quietUs, intervalUs, chance = 1, blurUs = 0 }: AmplifierNoise) {
    const toTicks = (us: number): number => Math.min(Math.max(Math.round((us * clockHz) / 1e6), 1), NO_PULSE);
    this.quietTicks = quietUs.map(toTicks);
    this.intervalTicks = intervalUs.map(toTicks);
    this.chance = chance;
    this.blurTicks = Math.round((blurUs * clockHz) / 1e6);
  }

  /** Puts a track, or blank surface, under the head. */
  setTrack(track: Track | undefined): void {
    this.marks = BLANK;
    // A drive that is restored again and again is not just passing over its track.
    if (track !== this.glanced) this.glanceCount = 0;
    this.glanced = track;
    if (track && this.cache.has(track)) this.takeWhole(track);
  }

  /** Fills the window from the spindle's present slice. A disk at rest gives no pulses. */
  fill(spindle: Spindle): void {
    const { sliceTicks, spanAngle, startAngle, turn } = spindle;
    this.startTick = spindle.startTick;
    this.endTick = spindle.endTick;
    this.count = 0;
    if (spanAngle > 0) {
      if (this.glanced) this.glance(this.glanced, startAngle, spanAngle);
      this.noiseSeed = noise(spindle.seed, spindle.slice);
      const ticksPerAngle = sliceTicks / spanAngle;
      const sinceTicks = (startAngle - this.angleBefore(turn, startAngle)) * ticksPerAngle;
      let last = -Math.min(Math.ceil(sinceTicks), NO_PULSE) | 0;
      last = this.addReversals(turn, startAngle, spanAngle, sliceTicks, last);
      if (startAngle + spanAngle > TURN)
        last = this.addReversals(turn + 1, startAngle - TURN, spanAngle, sliceTicks, last);
      this.addNoise(last, sliceTicks);
    }
    this.reserve(0)[this.count] = NO_PULSE;
  }

  private glance(track: Track, startAngle: number, spanAngle: number): void {
    const near = this.glanceCount++ < GLANCES && anglesNear(track, startAngle, startAngle + spanAngle);
    if (near) this.marks = { turns: [near], weakBit: 0, spare: undefined };
    else this.takeWhole(track);
  }

  private takeWhole(track: Track): void {
    const { cache } = this;
    const dropped = cache.has(track) || cache.size < CACHED_TRACKS ? track : (cache.keys().next().value as Track);
    const old = cache.get(dropped);
    this.marks = old && dropped === track ? old : marksOf(track, old?.spare);
    this.glanced = undefined;
    cache.delete(dropped);
    cache.set(track, this.marks);
  }

  private marksOfTurn(turn: number): Int32Array {
    const { turns } = this.marks;
    return turns[(turn + turns.length) % turns.length];
  }

  private find(marks: Int32Array, target: number): number {
    const index = this.nextIndex;
    const fits = index > 0 && index < marks.length && marks[index - 1] < target && marks[index] >= target;
    return fits ? index : lowerBound(marks, target);
  }

  /** The last reversal before `angle`; negative if it came in the turn before. */
  private angleBefore(turn: number, angle: number): number {
    const marks = this.marksOfTurn(turn);
    const index = this.find(marks, angle);
    if (index > 0) return marks[index - 1];
    const earlier = this.marksOfTurn(turn - 1);
    return (earlier.length > 0 ? earlier[earlier.length - 1] : 0) - TURN;
  }

  /** Returns the offset of the last reversal so far. */
  private addReversals(turn: number, fromAngle: number, spanAngle: number, sliceTicks: number, before: number): number {
    const marks = this.marksOfTurn(turn);
    let index = this.find(marks, fromAngle) | 0;
    const end = lowerBound(marks, fromAngle + spanAngle) | 0;
    this.nextIndex = end;
    const ticksPerAngle = sliceTicks / spanAngle;
    const quietTicks = this.quietTicks[0] | 0;
    const blurTicks = this.blurTicks | 0;
    const weakBit = this.marks.weakBit | 0;
    let offsets = this.reserve(end - index);
    let count = this.count | 0;
    let last = before | 0;
    for (; index < end; index++) {
      // Ordinary reversals take a loop with no calls in it, which runs in registers.
      for (; index < end - 1; index++) {
        const mark = marks[index];
        const offset = ((mark - fromAngle) * ticksPerAngle) | 0;
        const ticks = (offset - last) | 0;
        if (mark & weakBit || ticks <= blurTicks || ticks > quietTicks) break;
        offsets[count++] = last = offset;
      }
      const mark = marks[index];
      const offset = ((mark - fromAngle) * ticksPerAngle) | 0;
      if (offset - last > quietTicks) {
        this.count = count;
        this.addNoise(last, offset);
        offsets = this.reserve(end - index);
        count = this.count | 0;
      }
      // Reversals that share a tick, or that blur together, make one pulse.
      if (offset - last > blurTicks && ((mark & weakBit) === 0 || noise(this.noiseSeed, ~index) < 0))
        offsets[count++] = offset;
      last = offset;
    }
    this.count = count;
    return last;
  }

  /** False pulses between a reversal at `last` and `endOffset`. */
  private addNoise(last: number, endOffset: number): void {
    let offset = last + this.draw(this.quietTicks, last);
    // Noise that began in an earlier slice goes on at a random phase.
    if (offset < 0) offset = this.draw(this.intervalTicks, -1) >> 1;
    for (const { chance } = this; offset < endOffset; offset += this.draw(this.intervalTicks, offset)) {
      if (chance === 1 || noiseFraction(~this.noiseSeed, offset) < chance) this.reserve(1)[this.count++] = offset;
    }
  }

  private draw(range: readonly number[], offset: number): number {
    return range[0] + ((noiseFraction(this.noiseSeed, offset + NO_PULSE) * (range[1] - range[0] + 1)) | 0);
  }

  private reserve(more: number): Int32Array {
    if (this.count + more < this.offsets.length) return this.offsets;
    const larger = new Int32Array(2 * (this.count + more + 1));
    larger.set(this.offsets);
    this.offsets = larger;
    return larger;
  }
}

function marksOf(track: Track, old: Int32Array | undefined): Marks {
  const tooSmall = track.kind === "cells" && (old?.length ?? 0) <= track.cellCount;
  const spare = tooSmall ? new Int32Array(track.cellCount + (track.cellCount >> 3) + 1) : old;
  const { turns, weak } = fluxOf(track, spare);
  if (!weak) return { turns, weakBit: 0, spare };
  const merge = (angles: Int32Array): Int32Array => {
    const marks = new Int32Array(angles.length + weak.length);
    for (let i = 0; i < marks.length; i++) marks[i] = i < angles.length ? angles[i] & ~1 : weak[i - angles.length] | 1;
    return marks.sort();
  };
  return { turns: turns.map(merge), weakBit: 1, spare };
}
