// Vitest walks a typed array an element at a time, which takes seconds for a disk. Arrays of one type that hold the same
// bytes are equal, so that case is answered at once. Every other case is left to Vitest.
import { expect } from "vitest";

const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

expect.addEqualityTesters([
  (a, b) => {
    const isAlike = ArrayBuffer.isView(a) && ArrayBuffer.isView(b) && a.constructor === b.constructor;
    return isAlike && Buffer.compare(bytesOf(a), bytesOf(b)) === 0 ? true : undefined;
  },
]);
