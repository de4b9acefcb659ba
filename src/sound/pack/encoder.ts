/**
 * Finds a stream's cheapest blocks, as a shortest path. References point at the compressed bytes, so what can be
 * matched at a place depends on the path that led there: each place is matched against the output of its own best path.
 */
import { LITERAL, LONG_REFERENCE, MAX_BLOCK_BYTES, RUN, SHORT_REFERENCE } from "../stream.js";
import { MatchIndex } from "./match-index.js";

/** The control byte of 0, which delivers a 0. Console players disagree on what follows it, so it can only be last. */
const LAST_ZERO = 1;
const SHORT_REACH = 255;
const MATCH_TRIES = 256;
/** Rival paths that part further back than this are given up, which keeps the time in step with the source. */
const MAX_REWRITE_BYTES = 400;

/** How many bytes a block takes. */
function blockBytes(kind: number, count: number): number {
  return kind === LITERAL ? 1 + count : kind === LAST_ZERO ? 1 : kind === LONG_REFERENCE ? 3 : 2;
}

export class Encoder {
  readonly out: Uint8Array;
  end = 0;
  private readonly near: MatchIndex;
  private readonly far: MatchIndex;
  // For each place in the source: the best path's cost and last block, and where its output ends.
  private readonly cost: Float64Array;
  private readonly from: Int32Array;
  private readonly kind: Uint8Array;
  private readonly target: Int32Array;
  private readonly outEnd: Int32Array;
  /** The places on the path whose output is in `out`. */
  private readonly written: Uint8Array;
  private readonly pending: Int32Array;
  private tip = 0;

  constructor(sources: readonly Uint8Array[], headerBytes: number) {
    const places = sources.reduce((most, { length }) => Math.max(most, length + 1), 0);
    // No path takes more than two bytes for one.
    this.out = new Uint8Array(sources.reduce((sum, { length }) => sum + 2 * length, headerBytes));
    this.near = new MatchIndex(this.out, 2);
    this.far = new MatchIndex(this.out, 4);
    this.far.restart(headerBytes);
    this.cost = new Float64Array(places);
    this.from = new Int32Array(places);
    this.kind = new Uint8Array(places);
    this.target = new Int32Array(places);
    this.outEnd = new Int32Array(places);
    this.written = new Uint8Array(places);
    this.pending = new Int32Array(places);
  }

  /** Writes `source` at `start`, in place of all that was there and after. Ending a block at place i costs `tolls[i]`. */
  encode(source: Uint8Array, start: number, tolls: Float32Array): void {
    const { cost, near, far } = this;
    cost.fill(Infinity, 1, source.length + 1);
    this.written.fill(0, 1, source.length + 1);
    this.written[0] = 1;
    this.tip = 0;
    this.outEnd[0] = start;
    near.restart(start);
    for (let at = 0, runEnd = 0; at < source.length; at++) {
      cost[at] += tolls[at];
      if (this.writePathTo(at, source) > MAX_REWRITE_BYTES) cost.fill(Infinity, at + 1, at + 1 + MAX_BLOCK_BYTES);
      while (runEnd < source.length && (runEnd <= at || source[runEnd] === source[at])) runEnd++;
      const limit = Math.min(MAX_BLOCK_BYTES, source.length - at);
      const run = Math.min(runEnd - at, limit);
      const short = Math.max(run, near.find(source, at, limit, MATCH_TRIES));
      const long = short < limit ? far.find(source, at, limit, MATCH_TRIES) : 0;
      this.offer(at, LITERAL, 1, limit, 0);
      this.offer(at, RUN, 2, run, 0);
      this.offer(at, SHORT_REFERENCE, run + 1, short, near.found);
      this.offer(at, LONG_REFERENCE, short + 1, long, far.found);
      if (limit === 1 && source[at] === 0) this.offer(at, LAST_ZERO, 1, 1, 0);
    }
    this.writePathTo(source.length, source);
  }

  /** Calls `visit` for each block of the stream last encoded, from the last to the first. */
  eachBlock(visit: (at: number, count: number, kind: number, address: number) => void): void {
    for (let to = this.tip; to > 0; to = this.from[to]) {
      const at = this.from[to];
      visit(at, to - at, this.kind[to], this.kind[to] === LITERAL ? this.outEnd[at] + 1 : this.target[to]);
    }
  }

  private offer(at: number, kind: number, fewest: number, most: number, target: number): void {
    const { cost } = this;
    const slope = kind === LITERAL ? 1 : 0;
    const base = cost[at] + blockBytes(kind, 0);
    for (let count = fewest; count <= most; count++) {
      const total = base + slope * count;
      // Among equals the later start wins, so that neighbouring paths share all but their last block.
      if (total > cost[at + count]) continue;
      cost[at + count] = total;
      this.from[at + count] = at;
      this.kind[at + count] = kind;
      this.target[at + count] = target;
    }
  }

  /** Makes `out` end with the best path to `place`. Returns how many bytes of it the path before did not share. */
  private writePathTo(place: number, source: Uint8Array): number {
    const { from, written, pending, outEnd, near, far } = this;
    let blocks = 0;
    let fork = place;
    for (; !written[fork]; fork = from[fork]) pending[blocks++] = fork;
    for (; this.tip !== fork; this.tip = from[this.tip]) written[this.tip] = 0;
    this.end = outEnd[fork];
    near.shrink(this.end);
    far.shrink(this.end);
    while (blocks > 0) this.writeBlock(pending[--blocks], source);
    near.grow(this.end, outEnd[0] + SHORT_REACH);
    far.grow(this.end);
    return this.end - outEnd[fork];
  }

  private writeBlock(to: number, source: Uint8Array): void {
    const { out, end, tip } = this;
    const [kind, count, target] = [this.kind[to], to - tip, this.target[to]];
    out[end] = kind === LAST_ZERO ? 0 : kind | count;
    if (kind === LITERAL) for (let i = 0; i < count; i++) out[end + 1 + i] = source[tip + i];
    else if (kind === RUN) out[end + 1] = source[tip];
    else if (kind === SHORT_REFERENCE) out[end + 1] = target - this.outEnd[0];
    else if (kind === LONG_REFERENCE) {
      out[end + 1] = target >> 8;
      out[end + 2] = target;
    }
    this.end = this.outEnd[to] = end + blockBytes(kind, count);
    this.written[to] = 1;
    this.tip = to;
  }
}
