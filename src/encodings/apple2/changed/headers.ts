/** Address fields, found by their shape and not by their marks: a constant volume and track, and a sector that counts. */
import { hex } from "../../../base/bytes.js";
import { commonest } from "../../../base/commonest.js";
import { groupBy } from "../../../base/group-by.js";
import { ADDRESS_NIBBLES, type Address, addressAt } from "../fields.js";
import { SCHEMES, SIX_AND_TWO } from "../schemes.js";

/** Damage does not spoil this many sectors of a track in one and the same way. */
export const MIN_ALIKE = 4;
export const PROLOGUE_NIBBLES = 3;
/** Set in both nibbles of each byte of an address. */
const CLOCK_BITS = 0xaa;
/** Without a checksum to vouch for it, a higher sector number is taken for chance. */
const MAX_UNCHECKED_SECTOR = 63;

const STANDARD_PROLOGUES = SCHEMES.map(({ addressMark }) => standardPrologue(addressMark));

export interface Header extends Address {
  /** The index of the first nibble after its prologue. */
  readonly at: number;
  readonly prologue: number;
  /** What its checksum is off by. */
  readonly residue: number;
}

export function prologueBefore(nibbles: Uint8Array, at: number): number {
  return (nibbles[at - 3] << 16) | (nibbles[at - 2] << 8) | nibbles[at - 1];
}

export function standardPrologue(mark: number): number {
  return 0xd5aa00 | mark;
}

/** A stream may hold several turns, so sectors are counted by their numbers. */
export function sectorsAmong(headers: readonly Pick<Address, "sector">[]): number {
  return new Set(headers.map(({ sector }) => sector)).size;
}

/** The headers come in the order of the stream, and all name the same track. */
export function headersIn(nibbles: Uint8Array): Header[] {
  const shapes = shapesIn(nibbles);
  // With a volume and track of 0, an address field has the right shape a nibble or two out of place as well.
  const marked = shapes.filter(isStandard);
  const isEcho = (shape: Header): boolean =>
    marked.some(({ at }) => at !== shape.at && Math.abs(at - shape.at) < ADDRESS_NIBBLES);
  const series = [
    ...groupBy(
      shapes.filter((shape) => !isEcho(shape)),
      seriesOf,
    ).values(),
  ].filter((headers) => isStandard(headers[0]) || (sectorsAmong(headers) >= MIN_ALIKE && isSpaced(headers)));
  const scores = series.map(
    (headers) => sectorsAmong(headers) + 2 * sectorsAmong(headers.filter(({ residue }) => residue === 0)),
  );
  const best = series[scores.indexOf(Math.max(...scores))];
  if (!best) return [];
  // A boot track may have a second series, in the marks that the boot ROM knows.
  const isKin = ([{ at, track, volume }]: Header[]): boolean =>
    track === best[0].track &&
    volume === best[0].volume &&
    best.every((other) => Math.abs(other.at - at) > ADDRESS_NIBBLES);
  const found = series
    .filter((each) => each === best || isKin(each) || (isStandard(each[0]) && each[0].track === best[0].track))
    .flat();
  const changed = found.filter((header) => !isStandard(header));
  return (sectorsAmong(changed) >= MIN_ALIKE ? found : found.filter(isStandard)).sort((a, b) => a.at - b.at);
}

/** How a track's address checksums are judged. */
interface ChecksumRule {
  holds(header: Header): boolean;
  /** What they should be off by, if that is one amount. */
  readonly wantedResidue?: number;
  /** Says how they are changed, if they are. */
  readonly detail?: string;
}

export function checksumRule(headers: readonly Header[]): ChecksumRule {
  const failing = headers.filter(({ residue }) => residue !== 0);
  if (sectorsAmong(failing) < MIN_ALIKE || 2 * failing.length < headers.length)
    return { holds: ({ residue }) => residue === 0 };
  const { value, count } = commonest(failing.map(({ residue }) => residue));
  if (4 * count < 3 * failing.length) return { holds: () => true, detail: "address fields with no true checksum" };
  return {
    holds: ({ residue }) => residue === 0 || residue === value,
    wantedResidue: value,
    detail: `address checksums that are off by ${hex(value)}`,
  };
}

function isStandard({ prologue }: Header): boolean {
  return STANDARD_PROLOGUES.includes(prologue);
}

/** Some formats vary a prologue's first two nibbles from sector to sector, or have only the last. */
function seriesOf({ prologue, volume, track }: Header): number {
  return ((prologue & 0xff) << 16) | (volume << 8) | track;
}

function shapesIn(nibbles: Uint8Array): Header[] {
  const shapes: Header[] = [];
  for (let end = PROLOGUE_NIBBLES, run = 0; end + 2 < nibbles.length; end++) {
    run = (nibbles[end] & CLOCK_BITS) === CLOCK_BITS ? run + 1 : 0;
    if (run < 6) continue;
    // The six nibbles of volume, track and sector end here. Gaps and data are full of one nibble over and over.
    const at = end - 5;
    const mark = nibbles[at - 1];
    if (mark === nibbles[at] && mark === nibbles[at + 1] && mark === nibbles[at + 2]) continue;
    const { volume, track, sector, residue } = addressAt(nibbles, at);
    if (residue === 0 || sector <= MAX_UNCHECKED_SECTOR)
      shapes.push({ volume, track, sector, residue, at, prologue: prologueBefore(nibbles, at) });
  }
  return shapes;
}

/** Whether there is room for a data field after each. */
function isSpaced(headers: readonly Header[]): boolean {
  const crowded = headers.filter(({ at }, i) => i > 0 && at - headers[i - 1].at < SIX_AND_TWO.nibbleCount);
  return 8 * crowded.length <= headers.length;
}
