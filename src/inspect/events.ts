/** When and where something happened. */
export interface Place {
  /** Of the CPU, if it is one of ours, and else of the host. A 1571's are counted at 2 MHz. */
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
  /** The same for a C64, beside its drive's `pc`. */
  readonly hostPc?: number;
}

/** Which of two CPUs. A lone drive's is "drive", and an Apple II's is "host". */
export type CpuId = "drive" | "host";

/** Code that a computer has put in its drive's RAM. */
export interface DriveCode {
  readonly origin: number;
  readonly entry: number;
  readonly bytes: Uint8Array;
}

/** What has gone over a serial bus. The first seven types are single bytes under ATN, and the others have `text`. */
export interface BusMessage {
  // biome-ignore format: in two rows
  readonly type:
    | "listen" | "talk" | "unlisten" | "untalk" | "open" | "close" | "channel"
    | "name" | "command" | "data" | "status" | "reply";
  readonly device: number;
  readonly channel?: number;
  /** PETSCII, a character for each byte: the first 256 of `length`. */
  readonly text?: string;
  readonly length?: number;
  /** For a command that starts code which was sent. */
  readonly code?: DriveCode;
}

/** What is told of a command to a µPD765 or a WD177x, and again of its result. */
export interface CommandDetails {
  /** The command's, as its data sheet has it, such as "Read Data". */
  readonly name: string;
  /** Those that the host wrote, or that it can read: a WD177x's are its command or its status. */
  readonly bytes: readonly number[];
  /** What they mean. */
  readonly text: string;
  /** What the command asks for, which need not be where the head is. */
  readonly toTrack?: number;
  readonly sector?: number;
}

/** What each kind of event says, beyond its place. */
export interface EventDetails {
  /** A pulse from the read amplifier. */
  pulse: unknown;
  /** A cell that the controller has decided on, or written. A phantom is a 1 that no pulse caused. */
  cell: { readonly bit: number; readonly phantom: boolean; readonly written?: boolean };
  /** A sync begins or ends. `cells` is its length so far. */
  sync: { readonly active: boolean; readonly cells: number };
  byte: {
    readonly value: number;
    /** In FM or MFM: its 16 cells, clocks included. */
    readonly word?: number;
    readonly written?: boolean;
    /** Only in `recent`, since that comes later: whether the host has read it, and with which instruction. */
    readonly read?: boolean;
    readonly readPc?: number;
  };
  /** The host reads a whole byte for the first time: the one that was framed `back` before the latest. */
  byteRead: { readonly value: number; readonly back: number };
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
  /** The same two for a C64's CPU, whose instruction is at `hostPc`. */
  hostInstruction: unknown;
  hostMemory: EventDetails["memory"];
  bus: BusMessage;
  /** A Commodore drive's CPU puts a job in its queue: `code` $80 reads a sector, for example. */
  job: { readonly slot: number; readonly code: number; readonly toTrack: number; readonly sector: number };
  command: CommandDetails & {
    /** Only in `recentCommands`, for a poll: how often it was given in a row with the same result, and when last. */
    readonly times?: number;
    readonly lastSeconds?: number;
  };
  result: CommandDetails & { readonly failed: boolean };
}

export type EventKind = keyof EventDetails;

export type HeadEvent<Name extends EventKind = EventKind> = Name extends EventKind
  ? Place & { readonly kind: Name } & EventDetails[Name]
  : never;

export type BusEvent = HeadEvent<"bus" | "job">;

export type CommandEvent = HeadEvent<"command" | "result">;

/** @internal What a drive or a chip is told, or answers. */
export type Order = BusEvent | CommandEvent;
