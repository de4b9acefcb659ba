/** When and where something happened. */
export interface Place {
  /** Of the CPU, if it is one of ours, and else of the host. */
  readonly cycle: number;
  /** The same moment, to a tick of the controller's clock. */
  readonly seconds: number;
  readonly track: number;
  readonly head: number;
  /** Degrees from the index. */
  readonly angle: number;
  /** How often the index has passed. */
  readonly turn: number;
  /** Where the instruction in progress began, if the CPU is one of ours. */
  readonly pc?: number;
}

/** What each kind of event says, beyond its place. */
export interface EventDetails {
  /** A pulse from the read amplifier. */
  pulse: unknown;
  /** A cell that the controller has decided on. A phantom is a 1 that no pulse caused. */
  cell: { readonly bit: number; readonly phantom: boolean };
  /** A sync begins or ends. `cells` is its length so far. */
  sync: { readonly active: boolean; readonly cells: number };
  byte: { readonly value: number };
  /** The `count` low `bits` were read but thrown away, so bytes now frame elsewhere. */
  slip: { readonly bits: number; readonly count: number };
  /** A CPU reads or writes a register of the controller. */
  access: { readonly register: number; readonly value: number; readonly write: boolean };
  /** The head has moved, or the other head was selected. */
  step: unknown;
  motor: { readonly on: boolean };
  /** The write gate opens or closes. */
  write: { readonly active: boolean };
  /** A flux reversal is written. */
  reversal: unknown;
  /** Our CPU is about to execute the instruction at `pc`. */
  instruction: unknown;
  /** Any bus cycle of our CPU, fetches and dummy accesses included. */
  memory: { readonly address: number; readonly value: number; readonly write: boolean };
}

export type EventKind = keyof EventDetails;

export type HeadEvent<Name extends EventKind = EventKind> = Name extends EventKind
  ? Place & { readonly kind: Name } & EventDetails[Name]
  : never;
