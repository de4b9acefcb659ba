/**
 * The sums of step-adder.ts, four taps at a time. JavaScript has no vector instructions, so this one loop is
 * WebAssembly, spelled out in the binary format of its core specification (2.0, chapter 5). It takes a sixth of the plain
 * loop's time, and a song then renders about 1.6 times as fast.
 */
import { PHASE_BITS, stepKernel, TAPS } from "./kernel.js";
import { QUEUE_WORDS, STEP_WORDS, type StepAdder } from "./step-adder.js";

type Bytes = number | readonly Bytes[];

const ROW_BYTES = 2 * TAPS;
/** Each adder has a memory of its own: the kernel, the queue and then the differences. */
const QUEUE_AT = ROW_BYTES << PHASE_BITS;
const DIFFERENCES_AT = QUEUE_AT + 4 * QUEUE_WORDS;
/** Room for a step at any place that 32 bits can name, so that none can trap. Pages that are never touched cost nothing. */
const MEMORY_BYTES = DIFFERENCES_AT + 4 * (2 ** (32 - PHASE_BITS) + TAPS);
const PAGE_BYTES = 65_536;

const flat = (bytes: Bytes): number[] => (typeof bytes === "number" ? [bytes] : bytes.flatMap(flat));
/** LEB128 of a number that is not negative, in a form that reads the same as signed or unsigned. */
const leb = (value: number): Bytes => (value < 0x40 ? value : [(value & 0x7f) | 0x80, leb(value >> 7)]);
const list = (...items: Bytes[]): Bytes => [leb(items.length), items];
const sized = (...bytes: Bytes[]): Bytes => list(...flat(bytes));
const name = (text: string): Bytes => list(...Array.from(text, (letter) => letter.charCodeAt(0)));

/** Does `add(words)`. */
function code(): Bytes {
  const [I32, V128, END] = [0x7f, 0x7b, 0x0b];
  const [loop, branchIf] = [[0x03, 0x40], (depth: number) => [0x0d, depth]];
  const local = { get: (index: number) => [0x20, index], set: (index: number) => [0x21, index] };
  const i32 = {
    const: (value: number) => [0x41, leb(value)],
    load: (offset: number) => [0x28, 2, leb(offset)],
    lessThan: 0x49,
    add: 0x6a,
    mul: 0x6c,
    and: 0x71,
    shiftRight: 0x76,
  };
  const v128 = {
    load: (offset: number) => [0xfd, 0x00, 2, leb(offset)],
    load16x4Signed: (offset: number) => [0xfd, 0x03, 1, leb(offset)],
    store: (offset: number) => [0xfd, 0x0b, 2, leb(offset)],
  };
  const i32x4 = { splat: [0xfd, 0x11], add: [0xfd, leb(0xae)], mul: [0xfd, leb(0xb5)] };

  const [words, word, place, at, row, heights] = [0, 1, 2, 3, 4, 5];
  const queued = (index: number) => [local.get(word), i32.const(4), i32.mul, i32.load(QUEUE_AT + 4 * index)];
  const fourTaps = (first: number) => [
    local.get(at),
    [local.get(at), v128.load(DIFFERENCES_AT + 4 * first)],
    [local.get(row), v128.load16x4Signed(2 * first), local.get(heights), i32x4.mul],
    [i32x4.add, v128.store(DIFFERENCES_AT + 4 * first)],
  ];
  return [
    list([4, I32], [1, V128]),
    loop,
    [queued(0), local.set(place)],
    [queued(1), i32x4.splat, local.set(heights)],
    [local.get(place), i32.const(PHASE_BITS), i32.shiftRight, i32.const(4), i32.mul, local.set(at)],
    [local.get(place), i32.const((1 << PHASE_BITS) - 1), i32.and, i32.const(ROW_BYTES), i32.mul, local.set(row)],
    Array.from({ length: TAPS / 4 }, (_, group) => fourTaps(4 * group)),
    [local.get(word), i32.const(STEP_WORDS), i32.add, local.set(word)],
    [local.get(word), local.get(words), i32.lessThan, branchIf(0)],
    [END, END],
  ];
}

function compile(): WebAssembly.Module {
  const section = (id: number, entry: Bytes): Bytes => [id, sized(list(entry))];
  const bytes = [
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, [0x60, list(0x7f), list()]), // One type: a function of one i32, with no result.
    section(2, [name("host"), name("memory"), 0x02, 0, 0]), // One import: a memory of any size.
    section(3, 0), // One function, of that type.
    section(7, [name("add"), 0x00, 0]), // It is exported.
    section(10, sized(code())),
  ];
  return new WebAssembly.Module(Uint8Array.from(flat(bytes)));
}

let compiled: WebAssembly.Module | undefined;
let isRefused = false;

/** Gives nothing if the engine lacks these instructions, a page's policy forbids them, or it has no room for a memory. */
export function vectorAdder(sampleCount: number): StepAdder | undefined {
  // WebAssembly's memory is little-endian, and typed arrays are as the processor is.
  if (isRefused || new Uint8Array(Uint16Array.of(1).buffer)[0] !== 1) return undefined;
  try {
    compiled ??= compile();
    const memory = new WebAssembly.Memory({ initial: Math.ceil(MEMORY_BYTES / PAGE_BYTES) });
    const { exports } = new WebAssembly.Instance(compiled, { host: { memory } });
    new Int32Array(memory.buffer).set(stepKernel());
    return {
      queue: new Int32Array(memory.buffer, QUEUE_AT, QUEUE_WORDS),
      differences: new Int32Array(memory.buffer, DIFFERENCES_AT, sampleCount),
      add: exports.add as StepAdder["add"],
    };
  } catch {
    // Asking again would be slow, and a page would report each try.
    isRefused = true;
    return undefined;
  }
}
