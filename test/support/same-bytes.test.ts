import { expect, test } from "vitest";

test("typed arrays that differ in a byte, a length or a type are still told apart", () => {
  const bytes = Uint8Array.of(1, 2, 1, 2, 1, 3);
  expect(bytes.subarray(0, 2)).toEqual(bytes.subarray(2, 4));
  for (const other of [bytes.subarray(4), bytes.subarray(0, 3), Int8Array.of(1, 2), Uint16Array.of(0x201)])
    expect({ held: bytes.subarray(0, 2) }).not.toEqual({ held: other });
});
