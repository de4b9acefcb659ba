/** What a read circuit will show a CPU, and when, in order. Times are offsets from `startTick`. */
export class EventList {
  /** It is -Infinity while there is no list. */
  startTick = -Infinity;
  /** That of the next event, or else of the end. */
  dueOffset = 0;
  /** Before this, nothing happens that is not in the list. */
  endOffset = 0;
  /** The offset and the code of each event, and then the offset of the end. */
  private items = new Int32Array(512);
  private length = 0;
  private nextIndex = 0;

  get dueTick(): number {
    return this.startTick + this.dueOffset;
  }

  get hasNext(): boolean {
    return this.nextIndex < this.length;
  }

  /** Empties the list. One that is then made again from the same start goes on at the same event. */
  clear(): void {
    this.length = 0;
    this.startTick = -Infinity;
  }

  /** The next list is a new one, of which nothing has been taken. */
  rewind(): void {
    this.nextIndex = 0;
  }

  add(offset: number, code: number): void {
    const { length } = this;
    if (length + 2 >= this.items.length) this.grow();
    const { items } = this;
    items[length] = offset;
    items[length + 1] = code;
    this.length = length + 2;
  }

  close(startTick: number, endTick: number): void {
    this.startTick = startTick;
    this.endOffset = this.items[this.length] = (endTick - startTick) | 0;
    this.dueOffset = this.items[this.nextIndex];
  }

  /** Takes the next event, and gives its code. */
  next(): number {
    const { items, nextIndex } = this;
    this.nextIndex = nextIndex + 2;
    this.dueOffset = items[nextIndex + 2];
    return items[nextIndex + 1];
  }

  private grow(): void {
    this.items = Int32Array.from([...this.items, ...this.items]);
  }
}
