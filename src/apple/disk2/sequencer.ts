/**
 * The Disk II card's logic state sequencer and its data register. It takes eight steps to a cell. At each, its
 * state, the Q6 and Q7 switches, the read pulse and the register's top bit choose the next state and one action.
 * The real card looks these up in its P6 ROM; here they follow from rules, which give the 16-sector ROM's results.
 */

/** Q7 and Q6. */
export const Mode = { read: 0, sense: 1, write: 2, load: 3 } as const;

/** What the register does, in the code that its control pins take. */
enum Action {
  clear = 0x0,
  hold = 0x8,
  shiftZero = 0x9,
  sense = 0xa,
  load = 0xb,
  shiftOne = 0xd,
}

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

/** In writing, how many steps from `state` on do nothing but count. */
export function countingSteps(state: number): number {
  const step = state & LAST_STEP;
  return (step <= FETCH_STEP ? FETCH_STEP : LAST_STEP) - step;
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

/** How far a step of reading shifts the register. To clear it is to shift it by 8. */
export function shiftsIn(circuit: number, pulse: number): number {
  const action = decisionAt(circuit, Mode.read, pulse) & 15;
  return action === Action.hold ? 0 : action === Action.clear ? 8 : 1;
}
