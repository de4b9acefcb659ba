/** A listing as a person reads it, in plain text that a terminal or a page lays out. */
import { hex } from "../base/bytes.js";
import type { ListedField, ListedSector, TrackListing } from "./list-sectors.js";
import { counted, degrees, headerValue, hexList, nameSectors } from "./words.js";

const DUMP_WIDTH = 16;

export interface ListingRow {
  /** One for each column. */
  readonly texts: readonly string[];
  /** The status, and what is odd. */
  readonly remark: string;
  readonly tone: "good" | "odd" | "bad";
  readonly fromTurn: number;
  /** Absent in the row of an index mark or another block. */
  readonly sector?: ListedSector;
}

export interface ListingTable {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly ListingRow[];
  /** How to read the columns. Empty if there are no rows. */
  readonly legend: string;
  readonly notes: readonly string[];
}

export function listingTable(listing: TrackListing): ListingTable {
  const { sectors, others, missing, cellsPerByte } = listing;
  const names = [...new Set(sectors.flatMap(({ header }) => Object.keys(header?.values ?? {})))];
  const length = (cells: number): string => String(Number((cells / (cellsPerByte ?? 1)).toFixed(1)));
  const around = (field: ListedField | undefined, inner: readonly string[]): string[] =>
    field
      ? [length(field.syncCells), field.mark, ...inner, sumOf(field), length(field.gapCells)]
      : ["", "", ...inner, "", ""];
  const columns =
    sectors.length > 0
      ? ["angle", "sync", "mark", ...names, "sum", "gap", "sync", "mark", "bytes", "sum", "gap"]
      : ["angle", "sync"];

  const sectorRows = sectors.map((sector): ListingRow => {
    const { header, data, status, notes } = sector;
    const { fromTurn } = (header ?? data) as ListedField;
    const values = names.map((name) => (header && name in header.values ? headerValue(name, header.values[name]) : ""));
    const texts = [degrees(fromTurn), ...around(header, values), ...around(data, [String(data?.bytes.length ?? "")])];
    const tone = status !== "good" ? "bad" : notes.length > 0 ? "odd" : "good";
    return { texts, remark: [status, ...notes].join("; "), tone, fromTurn, sector };
  });
  const otherRows = others.map(({ kind, fromTurn, syncCells, cellCount, mark }): ListingRow => {
    const texts = columns.map((_, i) => [degrees(fromTurn), length(syncCells)][i] ?? "");
    if (kind === "index") return { texts, remark: "index mark", tone: "good", fromTurn };
    return { texts, remark: `${counted(cellCount, "cell")}: ${mark}`, tone: "odd", fromTurn };
  });
  const rows = [...sectorRows, ...otherRows].sort((a, b) => a.fromTurn - b.fromTurn);
  const unit = cellsPerByte ? `bytes of ${cellsPerByte} cells` : "cells";
  const sums = sectors.length > 0 ? " Each sum is stored/computed." : "";
  return {
    title: titleOf(listing),
    columns,
    rows,
    legend: rows.length > 0 ? `Syncs and gaps are in ${unit}.${sums}` : "",
    notes: [
      ...listing.changes.map(({ detail }) => `changed format: ${detail}`),
      ...(missing.length > 0 ? [`no header for ${nameSectors(missing)}`] : []),
      ...listing.notes,
    ],
  };
}

function titleOf({ track, head, encoding, cellCount, turn, turnCount, sectors }: TrackListing): string {
  const good = sectors.filter(({ status }) => status === "good").length;
  const facts = [
    encoding,
    cellCount > 0 && counted(cellCount, "cell"),
    turnCount > 1 && `turn ${turn} of 0-${turnCount - 1}`,
    sectors.length > 0 && `${good} of ${counted(sectors.length, "sector")} good`,
  ].filter(Boolean);
  return `track ${track}, head ${head}${facts.length > 0 ? `: ${facts.join(", ")}` : ""}`;
}

function sumOf({ checksum }: ListedField): string {
  return checksum
    ? [checksum.stored, checksum.computed].map((sum) => hex(sum, Math.ceil(checksum.bits / 4))).join("/")
    : "?";
}

/** Lines of an offset, 16 bytes, and their text. `topBitIsText` is for the Apple II, which sets it in its characters. */
export function dumpLines(bytes: Uint8Array, topBitIsText = false): string[] {
  return Array.from({ length: Math.ceil(bytes.length / DUMP_WIDTH) }, (_, line) => {
    const row = bytes.subarray(line * DUMP_WIDTH, (line + 1) * DUMP_WIDTH);
    const codes = row.map((byte) => (topBitIsText ? byte & 0x7f : byte));
    const text = String.fromCharCode(...codes.map((code) => (code >= 0x20 && code < 0x7f ? code : 0x2e)));
    return `${hex(line * DUMP_WIDTH, 4)}  ${hexList(row).padEnd(3 * DUMP_WIDTH - 1)}  ${text}`;
  });
}
