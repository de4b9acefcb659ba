/**
 * The Disk II card's logic state sequencer and its data register. It takes eight steps to a cell. At each, its
 * state, the Q6 and Q7 switches, the read pulse and the register's top bit choose the next state and one action.
 * The real card looks these up in its P6 ROM; here they follow from rules, which give the 16-sector ROM's results.
 */

/** Q7 and Q6. */
export const Mode = { read: 0, sense: 1, write: 2, load: 3 } as const;

/** What the register does, in the code that its control pins take. */
const Action = { clear: 0x0, hold: 0x8, shiftZero: 0x9, sense: 0xa, load: 0xb, shiftOne: 0xd } as const;

/** The states that reading gives a meaning to. Those between just count steps. */
export const State = {
  /** Three steps after a pulse, its 1 is shifted in. */
  oneDue: 0x1,
  /** With a whole nibble in the register, the sequencer waits here for the next one's leading 1. */
  cellStart: 0x2,
  /** A cell that gets this far with no pulse is a 0. */
  cellEnd: 0x9,
  /** The register has been cleared, and takes the two cells that passed meanwhile: 1 and 0, or 1 and 1. */
  catchUpOneZero: 0xa,
  catchUpOneOne: 0xe,
  /** The same, where a third cell's pulse has come already. */
  zeroThenPulse: 0xc,
  /** With a whole nibble in the register, the second cell ends here. */
  heldCellEnd: 0xc,
  pulseSeen: 0xd,
} as const;

/** In writing, this bit of the state is the head's current, and the rest count the cell's steps. */
export const WRITE_LEVEL = 0x8;
export const LAST_STEP = 7;
export const FETCH_STEP = 2;

type Decision = readonly [next: number, action: number];

/** The register is filling. A pulse restarts the cell; the catch-up states resume its count where it would be. */
function whileFilling(state: number, pulse: boolean): Decision {
  const unlessPulse = (next: number): number => (pulse ? State.pulseSeen : next);
  switch (state) {
    case 0:
      return [State.oneDue, Action.hold];
    case State.oneDue:
      return [State.cellStart, Action.shiftOne];
    case State.cellEnd:
      return pulse ? [State.pulseSeen, Action.hold] : [State.cellStart, Action.shiftZero];
    case State.catchUpOneZero:
      return [pulse ? State.zeroThenPulse : state + 1, Action.shiftOne];
    case State.catchUpOneZero + 1:
      return [unlessPulse(State.cellStart + 3), Action.shiftZero];
    case State.zeroThenPulse:
      return [State.pulseSeen, Action.shiftZero];
    case State.pulseSeen:
      return [unlessPulse(0), Action.hold];
    case State.catchUpOneOne:
      return [state + 1, Action.shiftOne];
    case State.catchUpOneOne + 1:
      return [unlessPulse(State.cellStart + 2), Action.shiftOne];
    default:
      return [unlessPulse(state + 1), Action.hold];
  }
}

/** The register holds a whole nibble, and keeps it for the CPU until two cells of the next have passed. */
function whileFull(state: number, pulse: boolean): Decision {
  if (state === State.cellStart) return [pulse ? 0 : state, Action.hold];
  if (state === State.oneDue) return [State.cellStart + 1, Action.hold];
  if (state === State.catchUpOneOne + 1) return [State.catchUpOneOne, Action.clear];
  const listens = state > State.cellStart + 1 && state <= State.heldCellEnd;
  if (listens && pulse) return [State.pulseSeen, Action.hold];
  return state === State.heldCellEnd ? [State.catchUpOneZero, Action.clear] : [state + 1, Action.hold];
}

/** Once a cell the register shifts or loads, and as the cell ends its top bit reverses the head's current. */
function whileWriting(state: number, topBit: boolean, fetch: number): Decision {
  const step = state & LAST_STEP;
  if (step === LAST_STEP) return [(state & WRITE_LEVEL) ^ (topBit ? WRITE_LEVEL : 0), Action.hold];
  return [state + 1, step === FETCH_STEP ? fetch : Action.hold];
}

export function decide(mode: number, state: number, topBit: boolean, pulse: boolean): Decision {
  if (mode === Mode.read) return topBit ? whileFull(state, pulse) : whileFilling(state, pulse);
  if (mode === Mode.sense) return [0, Action.sense];
  return whileWriting(state, topBit, mode === Mode.load ? Action.load : Action.shiftZero);
}

/** By mode, pulse, state and top bit: the next state, and below it the action. */
const DECISIONS = Uint8Array.from({ length: 256 }, (_, i) => {
  const [next, action] = decide(i >> 6, (i >> 1) & 15, (i & 1) === 1, (i & 32) !== 0);
  return (next << 4) | action;
});

/** A `circuit` is the state, and in the 8 bits below it the register. */
export const CIRCUIT_BITS = 12;

function decisionAt(circuit: number, mode: number, pulse: number): number {
  return DECISIONS[(mode << 6) | (pulse << 5) | (circuit >> 7)];
}

/** One step. `input` is the data bus when loading, and the write-protect line when sensing. */
export function step(circuit: number, mode: number, pulse: number, input: number): number {
  const decision = decisionAt(circuit, mode, pulse);
  const action = decision & 15;
  let register = circuit & 0xff;
  if (action === Action.shiftZero || action === Action.shiftOne)
    register = ((register << 1) & 0xff) | ((action >> 2) & 1);
  else if (action === Action.sense) register = (register >> 1) | (input << 7);
  else if (action === Action.load) register = input;
  else if (action === Action.clear) register = 0;
  return ((decision >> 4) << 8) | register;
}

/** A 6502's quickest poll, of 7 cycles. */
export const STRIDE_STEPS = 14;
/** Reading depends on the register only through how full it is: 0 to 8 bits, in each of 16 states. */
const SITUATIONS = 9 * 16;
/**
 * What a stride of reading does, by its pulses under a leading 1 and by the situation: 1 more than how far the
 * register shifts (8 clears it), the next state, and the bits that come in. It is filled as it is used, so few
 * of its pages are ever touched.
 */
const STRIDES = /* @__PURE__ */ new Uint16Array(SITUATIONS << (STRIDE_STEPS + 1));

function learnStride(start: number, pulses: number): number {
  let circuit = start;
  let shifts = 0;
  for (let rest = pulses; rest > 1; rest >>= 1) {
    const action = decisionAt(circuit, Mode.read, rest & 1) & 15;
    if (action !== Action.hold) shifts = action === Action.clear ? 8 : Math.min(shifts + 1, 8);
    circuit = step(circuit, Mode.read, rest & 1, 0);
  }
  return ((shifts + 1) << CIRCUIT_BITS) | (circuit & (0xf00 | ((1 << shifts) - 1)));
}

/** Reads for up to STRIDE_STEPS from step `at`. `pulses` has a bit for each step, lowest first, and 3 spare bytes. */
export function readStride(circuit: number, pulses: DataView, at: number, steps: number): number {
  const lead = 1 << steps;
  const stridePulses = ((pulses.getInt32(at >> 3, true) >> (at & 7)) & (lead - 1)) | lead;
  const index = Math.imul(stridePulses, SITUATIONS) + ((32 - Math.clz32(circuit & 0xff)) << 4) + (circuit >> 8);
  let stride = STRIDES[index];
  if (stride === 0) stride = STRIDES[index] = learnStride(circuit, stridePulses);
  return (stride & 0xfff) | ((circuit << ((stride >> CIRCUIT_BITS) - 1)) & 0xff);
}

export function readSteps(start: number, pulses: DataView, from: number, to: number): number {
  let circuit = start;
  for (let at = from; at < to; at += STRIDE_STEPS)
    circuit = readStride(circuit, pulses, at, Math.min(to - at, STRIDE_STEPS));
  return circuit;
}
