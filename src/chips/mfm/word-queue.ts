import * as state from "../../base/state.js";

/** Enough for a host that comes once a video frame and takes single cells at high density. */
export const QUEUE_WORDS = 0x8000;

export const WORD_QUEUE_STATE = state.list(state.int(0, 0x1ffff), 0, QUEUE_WORDS);

/** The words between the circuit and the host, oldest first. */
export class WordQueue {
  count = 0;
  private first = 0;
  private readonly words = new Int32Array(QUEUE_WORDS);

  /** The oldest word, if there is any. */
  get next(): number {
    return this.words[this.first];
  }

  /** Returns false if the oldest word had to make room. */
  push(word: number): boolean {
    const hasRoom = this.count < QUEUE_WORDS;
    if (!hasRoom) this.take();
    this.words[(this.first + this.count++) & (QUEUE_WORDS - 1)] = word;
    return hasRoom;
  }

  take(): number {
    const word = this.words[this.first];
    this.first = (this.first + 1) & (QUEUE_WORDS - 1);
    this.count--;
    return word;
  }

  clear(): void {
    this.count = 0;
  }

  save(): number[] {
    return Array.from({ length: this.count }, (_, i) => this.words[(this.first + i) & (QUEUE_WORDS - 1)]);
  }

  restore(words: readonly number[]): void {
    this.words.set(words);
    this.first = 0;
    this.count = words.length;
  }
}
