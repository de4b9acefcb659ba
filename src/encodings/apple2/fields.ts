/** Address and data fields in a stream of nibbles, whether those come from a track's cells or from a controller. */
import { dataOfNibbles, nibblesOfData, type Scheme } from "./schemes.js";

export const DEFAULT_VOLUME = 254;
export const SYNC = 0xff;
export const PROLOGUE = [0xd5, 0xaa];
export const DATA_MARK = 0xad;
export const EPILOGUE = [0xde, 0xaa, 0xeb];
/** Volume, track, sector and checksum, each as its odd bits and then its even bits. */
export const ADDRESS_NIBBLES = 8;
/** The last nibble of an epilogue is often cut short, so no system checks it. */
export const CHECKED_EPILOGUE = 2;
/** The widest gap after which a data field still belongs to an address field. */
export const MAX_GAP_NIBBLES = 64;

export interface Address {
  readonly volume: number;
  readonly track: number;
  readonly sector: number;
}

interface Extent {
  /** Counted from the start of the stream. The end is that of the checked part. */
  readonly firstNibble: number;
  readonly endNibble: number;
  readonly good: boolean;
  /** Whether it ends in DE AA. A field that does not is still read. */
  readonly closed: boolean;
}

export interface AddressField extends Extent, Address {
  readonly kind: "header";
}

export interface DataField extends Extent {
  readonly kind: "data";
  readonly data: Uint8Array;
  /** The field that it follows, if that is near enough. */
  readonly address?: AddressField;
}

export function addressField(scheme: Scheme, { volume, track, sector }: Address): number[] {
  const halves = [volume, track, sector, volume ^ track ^ sector].flatMap((byte) => [(byte >> 1) | 0xaa, byte | 0xaa]);
  return [...PROLOGUE, scheme.addressMark, ...halves, ...EPILOGUE];
}

/** The address whose volume begins at `at`. `residue` is what its checksum is off by. */
export function addressAt(nibbles: Uint8Array, at: number): Address & { readonly residue: number } {
  const volume = byteAt(nibbles, at);
  const track = byteAt(nibbles, at + 2);
  const sector = byteAt(nibbles, at + 4);
  return { volume, track, sector, residue: volume ^ track ^ sector ^ byteAt(nibbles, at + 6) };
}

function byteAt(nibbles: Uint8Array, at: number): number {
  return ((nibbles[at] << 1) | 1) & nibbles[at + 1];
}

export function dataField(scheme: Scheme, data: Uint8Array): number[] {
  return PROLOGUE.concat(DATA_MARK, Array.from(nibblesOfData(scheme, data)), EPILOGUE);
}

export class FieldScanner {
  private readonly scheme: Scheme;
  private readonly body: Uint8Array;
  private nibbleCount = 0;
  private lastThree = 0;
  /** The nibbles that the open field should have after its prologue; 0 in a gap. */
  private wanted = 0;
  private held = 0;
  private address: AddressField | undefined;

  constructor(scheme: Scheme) {
    this.scheme = scheme;
    this.body = new Uint8Array(scheme.nibbleCount + CHECKED_EPILOGUE);
  }

  /** Returns the field that this nibble ends, if any. A prologue cuts short a field that is open. */
  push(nibble: number): AddressField | DataField | undefined {
    this.nibbleCount++;
    this.lastThree = ((this.lastThree << 8) | nibble) & 0xffffff;
    const opens = this.lastThree >> 8 === 0xd5aa && (nibble === DATA_MARK || nibble === this.scheme.addressMark);
    if (this.wanted > 0) this.body[this.held++] = nibble;
    const field = this.wanted > 0 && (opens || this.held === this.wanted) ? this.close() : undefined;
    if (opens) this.wanted = (nibble === DATA_MARK ? this.scheme.nibbleCount : ADDRESS_NIBBLES) + CHECKED_EPILOGUE;
    return field;
  }

  private close(): AddressField | DataField {
    const { body, wanted, held, address: before, nibbleCount: endNibble } = this;
    body.fill(0, held);
    const firstNibble = endNibble - held - PROLOGUE.length - 1;
    const closed = body[wanted - 2] === EPILOGUE[0] && body[wanted - 1] === EPILOGUE[1];
    this.wanted = this.held = 0;
    this.address = undefined;
    if (wanted === body.length) {
      const address = before && firstNibble - before.endNibble <= MAX_GAP_NIBBLES ? before : undefined;
      return { kind: "data", firstNibble, endNibble, closed, address, ...dataOfNibbles(this.scheme, body) };
    }
    const { volume, track, sector, residue } = addressAt(body, 0);
    const good = held === wanted && residue === 0;
    this.address = { kind: "header", firstNibble, endNibble, closed, good, volume, track, sector };
    return this.address;
  }
}
