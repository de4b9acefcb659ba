/** `random(n)` gives a whole number below n. */
type Random = (below: number) => number;

const EDGES = [
  0, 1, 2, 4, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x10000, 2e6, 0x7fffffff, 0x80000000, 0xfffffff0,
  0xffffffff,
];
const ODD_VALUES = [
  undefined,
  null,
  "",
  "x",
  true,
  false,
  -1,
  0.5,
  Number.NaN,
  Infinity,
  2 ** 40,
  2 ** 53 - 1,
  [],
  {},
  new Uint8Array(3),
];

export const pick = <T>(random: Random, choices: readonly T[]) => choices[random(choices.length)];

export function mutateBytes(sample: Uint8Array, random: Random) {
  let bytes = Buffer.from(sample);
  for (let count = 1 + random(4); count > 0 && bytes.length > 0; count--) {
    // Headers and tables are where most of the logic is.
    const at = random(Math.min(bytes.length, pick(random, [32, 128, 2048, Infinity, Infinity])));
    const length = 1 + random(pick(random, [4, 64, 4096]));
    const width = Math.min(1 << random(3), bytes.length - at);
    const order = random(2) ? "LE" : "BE";
    const kind = random(12);
    if (kind < 2) bytes[at] ^= 1 << random(8);
    else if (kind < 4) bytes[at] = random(256);
    else if (kind < 7) bytes[`writeUInt${order}`](pick(random, [...EDGES, bytes.length]) % 256 ** width, at, width);
    else if (kind === 7) bytes[at] += random(2) ? 1 : -1;
    else if (kind === 8) bytes.fill(pick(random, [0, 0xff, random(256)]), at, Math.min(at + length, bytes.length));
    else if (kind === 9)
      bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(random(2) ? at + length : bytes.length)]);
    else {
      const from = random(bytes.length);
      const piece = Buffer.from(bytes.subarray(from, from + length));
      if (kind === 10) piece.copy(bytes, at);
      else bytes = Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at)]);
    }
  }
  return new Uint8Array(bytes);
}

/** A copy with one value changed, found by a random walk. What is unchanged is shared. */
export function mutateValue(value, random: Random, depth = 0) {
  if (depth > 0 && random(25) === 0) return pick(random, ODD_VALUES);
  if (typeof value === "boolean") return !value;
  if (typeof value === "number")
    return pick(random, [
      value + 1,
      value - 1,
      value * 2,
      -value,
      random(256),
      pick(random, EDGES),
      pick(random, ODD_VALUES),
      2 ** 45,
    ]);
  if (ArrayBuffer.isView(value)) {
    const copy = value.slice(0, random(8) ? undefined : random(value.length + 1));
    if (copy.length > 0) copy[random(copy.length)] = pick(random, [random(256), pick(random, EDGES)]);
    return copy;
  }
  const keys = Object.keys(value ?? {});
  if (typeof value !== "object" || keys.length === 0) return pick(random, ODD_VALUES);
  // Parts hold most of the values, so go into them more often.
  const parts = keys.filter((key) => typeof value[key] === "object");
  const key = pick(random, parts.length > 0 && random(2) ? parts : keys);
  if (Array.isArray(value) && random(6) === 0)
    return value.toSpliced(Number(key), random(2), ...(random(2) ? [value[0]] : []));
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: mutateValue(value[key], random, depth + 1),
  });
}
