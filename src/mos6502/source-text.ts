function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [first, second] = bytes;
  // With no byte-order mark, the zero half of a first ASCII character tells.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return undefined;
}

function decode(bytes: Uint8Array): string {
  try {
    const order = utf16Order(bytes);
    return new TextDecoder(order ?? "utf-8", { fatal: !order }).decode(bytes);
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return new TextDecoder("latin1").decode(bytes.subarray(hasMark ? 3 : 0));
  }
}

/** A source file's text, from UTF-8, UTF-16 or Latin-1, with no byte-order mark and with LF ending each line. */
export function decodeSource(bytes: Uint8Array): string {
  return decode(bytes).replace(/\r\n?/g, "\n");
}
