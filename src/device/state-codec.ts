/**
 * Any saved state as compact bytes, and back. This is a stored format:
 *
 *   0  "BSLP"     4  version, 1     5  the CRC-32 of all from byte 9 on
 *   9  the length of the outline    13  the length of the arrays     17  both, deflated as one
 *
 * Numbers are little-endian. state-outline.ts says what the outline and the arrays are.
 */
import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import { type Bytes, concatBytes, hasText, latin1Bytes } from "../base/bytes.js";
import { crc32 } from "../base/crc32.js";
import { BitslipError } from "../base/error.js";
import { MAX_FILE_BYTES } from "../base/limits.js";
import { badState } from "../base/state.js";
import { INNER_STATE, type SavedState } from "./saved-state.js";
import { fromOutline, outlineOf } from "./state-outline.js";

const MAGIC = "BSLP";
const VERSION = 1;
const Header = { version: 4, crc: 5, outlineBytes: 9, arrayBytes: 13, end: 17 } as const;
/** Deflate shrinks nothing by more than this. */
const MAX_RATIO = 1032;
/** Higher levels take many times as long on flux, and gain little. */
const LEVEL = 3;

/** A state as bytes, for a file or a database; or with "base64" as text, for JSON or `localStorage`. */
export function encodeState(state: SavedState): Bytes;
export function encodeState(state: SavedState, as: "base64"): string;
export function encodeState(state: SavedState, as?: "base64"): Bytes | string {
  if (as !== undefined && as !== "base64")
    throw new BitslipError("bad-argument", `encodeState takes "base64" or nothing after the state, not ${String(as)}`);
  const { outline, arrays } = outlineOf(INNER_STATE(state));
  const text = strToU8(JSON.stringify(outline));
  const body = concatBytes([text, ...arrays]);
  if (body.length > MAX_FILE_BYTES)
    throw new BitslipError("too-large", "the state is over the limit of 512 MiB: save it with media: false");
  const bytes = concatBytes([latin1Bytes(MAGIC.padEnd(Header.end, "\0")), deflateSync(body, { level: LEVEL })]);
  const view = new DataView(bytes.buffer);
  view.setUint8(Header.version, VERSION);
  view.setUint32(Header.outlineBytes, text.length, true);
  view.setUint32(Header.arrayBytes, body.length - text.length, true);
  view.setUint32(Header.crc, crc32(bytes.subarray(Header.outlineBytes)), true);
  return as ? btoa(strFromU8(bytes, true)) : bytes;
}

/** The state that `encodeState` was given, for a device's `restore`. */
export function decodeState(encoded: Uint8Array | ArrayBuffer | string): SavedState {
  const bytes = bytesOf(encoded);
  if (!hasText(bytes, 0, MAGIC)) throw badState("this did not come from encodeState");
  if (bytes.length < Header.end) throw badState("it is cut off");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint8(Header.version);
  if (version !== VERSION) throw badState(`its encoding has version ${version}, and this release reads ${VERSION}`);
  if (view.getUint32(Header.crc, true) !== crc32(bytes.subarray(Header.outlineBytes)))
    throw badState("it is cut off or damaged: its checksum is wrong");

  const outlineBytes = view.getUint32(Header.outlineBytes, true);
  const length = outlineBytes + view.getUint32(Header.arrayBytes, true);
  if (length > Math.min(MAX_RATIO * bytes.length, MAX_FILE_BYTES)) throw badState("it claims more than it can hold");
  // One byte more, to tell a stream that is too long.
  const body = attempt("its data do not unpack", () =>
    inflateSync(bytes.subarray(Header.end), { out: new Uint8Array(length + 1) }),
  );
  if (body.length !== length) throw badState("its data have the wrong length");
  const outline: unknown = attempt("its outline is not JSON", () =>
    JSON.parse(strFromU8(body.subarray(0, outlineBytes))),
  );
  return INNER_STATE(fromOutline(outline, body.subarray(outlineBytes)));
}

function bytesOf(encoded: unknown): Uint8Array {
  if (typeof encoded === "string") return attempt("this text is not base64", () => strToU8(atob(encoded), true));
  if (ArrayBuffer.isView(encoded)) return new Uint8Array(encoded.buffer, encoded.byteOffset, encoded.byteLength);
  // By tag, since `instanceof` fails on a buffer from another realm.
  if (Object.prototype.toString.call(encoded) === "[object ArrayBuffer]") return new Uint8Array(encoded as ArrayBuffer);
  throw badState("decodeState takes the bytes or the text that encodeState gave");
}

function attempt<T>(problem: string, work: () => T): T {
  try {
    return work();
  } catch {
    throw badState(problem);
  }
}
