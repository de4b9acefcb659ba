/** Finds where a growing buffer holds the longest copy of some bytes. The buffer may also shrink. */
export class MatchIndex {
  /** Where the match that `find` last returned begins. */
  found = 0;
  private readonly bytes: Uint8Array;
  private readonly keyBytes: number;
  /** Chains of the places that share a key, from the newest back. */
  private readonly newest = new Int32Array(1 << 16).fill(-1);
  private readonly older: Int32Array;
  private readonly keys: Uint16Array;
  private start = 0;
  /** The first place that is in no chain. */
  private next = 0;
  private end = 0;

  /** Matches are at least `keyBytes` long. */
  constructor(bytes: Uint8Array, keyBytes: number) {
    this.bytes = bytes;
    this.keyBytes = keyBytes;
    this.older = new Int32Array(bytes.length);
    this.keys = new Uint16Array(bytes.length);
  }

  /** Forgets everything, and goes on from `start`. */
  restart(start: number): void {
    this.shrink(0);
    this.start = this.next = this.end = start;
  }

  /** Forgets the bytes from `end` on, which are about to change. */
  shrink(end: number): void {
    const { newest, older, keys } = this;
    const keep = Math.max(this.start, end - this.keyBytes + 1);
    while (this.next > keep) newest[keys[--this.next]] = older[this.next];
  }

  /** Takes in the bytes up to `end`. No match begins after `lastStart`. */
  grow(end: number, lastStart = end): void {
    const { bytes, newest, older, keys } = this;
    for (const last = Math.min(end - this.keyBytes, lastStart); this.next <= last; this.next++) {
      const key = this.keyAt(bytes, this.next);
      keys[this.next] = key;
      older[this.next] = newest[key];
      newest[key] = this.next;
    }
    this.end = end;
  }

  /** The length, up to `limit`, of the longest match for `source` at `at`; the oldest among equals. 0 for none. */
  find(source: Uint8Array, at: number, limit: number, tries: number): number {
    if (limit < this.keyBytes) return 0;
    const { bytes, older, end } = this;
    let best = this.keyBytes;
    let matched = false;
    for (let place = this.newest[this.keyAt(source, at)]; place >= 0 && tries-- > 0; place = older[place]) {
      if (bytes[place + best - 1] !== source[at + best - 1]) continue;
      const most = Math.min(limit, end - place);
      let length = 0;
      while (length < most && bytes[place + length] === source[at + length]) length++;
      if (length < best) continue;
      best = length;
      matched = true;
      this.found = place;
    }
    return matched ? best : 0;
  }

  private keyAt(bytes: Uint8Array, at: number): number {
    let key = 0;
    for (let i = 0; i < this.keyBytes; i++) key = Math.imul(key + bytes[at + i], 0x9e3779b1);
    return key >>> 16;
  }
}
