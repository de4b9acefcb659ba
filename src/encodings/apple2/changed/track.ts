/** A track in a changed format, once that has been worked out. */
import type { FormatChange } from "../../encoding.js";
import type { AddressField, DataField } from "../fields.js";
import type { Scheme } from "../schemes.js";
import { TrackTally } from "../tally.js";
import type { Decoded } from "./code.js";

/** Its track and sector are those that a standard disk would have had. */
export interface ChangedAddress extends AddressField {
  /** What its checksum should be off by. */
  readonly wantedResidue: number;
}

export interface ChangedData extends DataField, Decoded {
  readonly address: ChangedAddress;
  /** The nibbles that were decoded, with the checksum. */
  readonly body: Uint8Array;
}

export interface ChangedTrack {
  readonly track: number;
  readonly scheme: Scheme;
  /** Those of every pass. Their places are counted on from one pass to the next. */
  readonly fields: (ChangedAddress | ChangedData)[];
  /** Where each pass begins in that count, and then where the last one ends. */
  readonly passStarts: readonly number[];
  /** `count` is of the sectors that have it, where that may be only some. */
  readonly changes: (FormatChange & { readonly count?: number })[];
  /** Its data fields fail by a rule that is not known, and so even those that pass are in doubt. */
  readonly isUnsolved: boolean;
}

export function goodData({ fields }: ChangedTrack): ChangedData[] {
  return fields.filter((field): field is ChangedData => field.kind === "data" && field.good && field.address.good);
}

export function tallyOf({ scheme, track, fields }: ChangedTrack): TrackTally {
  const tally = new TrackTally(scheme, track);
  for (const field of fields) tally.add(field);
  return tally;
}
