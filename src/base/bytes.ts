import { badFile } from "./error.js";

/** A Uint8Array over a plain ArrayBuffer, as a Blob wants. It is spelled so that TypeScript before 5.7 takes it too. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

/** A file's bytes, read with bounds checks whose errors name the format, the offset and the field. */
export class FileView {
  readonly format: string;
  readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly littleEndian: boolean;

  constructor(format: string, bytes: Uint8Array, order: "little-endian" | "big-endian") {
    this.format = format;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.littleEndian = order === "little-endian";
  }

  u8(offset: number, field: string): number {
    return this.view.getUint8(this.need(offset, 1, field));
  }

  u16(offset: number, field: string): number {
    return this.view.getUint16(this.need(offset, 2, field), this.littleEndian);
  }

  u32(offset: number, field: string): number {
    return this.view.getUint32(this.need(offset, 4, field), this.littleEndian);
  }

  /** A view, not a copy. */
  slice(offset: number, length: number, field: string): Uint8Array {
    return this.bytes.subarray(this.need(offset, length, field), offset + length);
  }

  fail(offset: number, problem: string): never {
    throw badFile(this.format, offset, problem);
  }

  private need(offset: number, length: number, field: string): number {
    if (offset >= 0 && length >= 0 && offset + length <= this.bytes.length) return offset;
    this.fail(offset, `expected ${length} bytes of ${field}, but the file ends at ${this.bytes.length}`);
  }
}

/** Whether the Latin-1 `text` stands at `offset`. */
export function hasText(bytes: Uint8Array, offset: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[offset + i] !== text.charCodeAt(i)) return false;
  return true;
}

export function latin1Bytes(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

export function latin1Text(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

export function concatBytes(parts: readonly Uint8Array[]): Bytes {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** The same bytes, which are copied only if they lie in shared memory. */
export function plainBytes(bytes: Uint8Array): Bytes {
  const { buffer, byteOffset, length } = bytes;
  return buffer instanceof ArrayBuffer ? new Uint8Array(buffer, byteOffset, length) : bytes.slice();
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** Upper-case hexadecimal, with no prefix. */
export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}
