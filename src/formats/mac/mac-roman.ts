/** A Mac's names: a length byte, and then Mac OS Roman text. */

export function readName(field: Uint8Array): string {
  return new TextDecoder("macintosh").decode(field.subarray(1, 1 + field[0]));
}

/** Cuts the name to fit, and puts "?" for a character that a Mac lacks. */
export function writeName(field: Uint8Array, name: string): void {
  const characters = new TextDecoder("macintosh").decode(Uint8Array.from({ length: 256 }, (_, code) => code));
  const codes = [...name.normalize()].slice(0, field.length - 1).map((each) => characters.indexOf(each));
  field.fill(0).set([codes.length, ...codes.map((code) => (code < 0 ? 0x3f : code))]);
}
