import type { Command } from "commander";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { type ListedSector, listSectors, type TrackListing } from "../../listing/list-sectors.js";
import { dumpLines, type ListingTable, listingTable } from "../../listing/wording.js";
import { hexList } from "../../listing/words.js";
import { about } from "../files.js";
import { openImage } from "../images.js";
import { headOption, type ImageOptions, integer, trackOption, withImageOptions } from "../options.js";
import { paint, show } from "../terminal.js";

interface Options extends ImageOptions {
  track: number;
  head?: number;
  sector?: number;
  turn?: number;
}

const COLOURS = { good: "green", odd: "yellow", bad: "red" } as const;

export function define(command: Command): void {
  withImageOptions(command)
    .argument("<IMAGE>", "a disk image")
    .addOption(trackOption().makeOptionMandatory())
    .addOption(headOption())
    .option("--sector <N>", "show only the sector with this number in its header, and its bytes", integer(0, 255))
    .option("--turn <N>", "which turn of a flux capture, from 0 (default: the most typical)", integer())
    .action((path: string, options: Options) => {
      const disk = openImage(path, options);
      const whole = about(path, () => listSectors(disk, options.track, options.head, options.turn));
      const { sector } = options;
      const listing = sector === undefined ? whole : about(path, () => onlySector(whole, sector));
      const table = listingTable(listing);
      const lines = tableLines({ ...table, title: listingTable(whole).title });
      if (sector !== undefined) lines.push(...listing.sectors.flatMap((each) => ["", ...bytesOf(each, disk)]));
      show({ json: { ...listing, sectors: listing.sectors.map(jsonOf) }, lines, warnings: disk.warnings }, options);
    });
}

function onlySector(listing: TrackListing, wanted: number): TrackListing {
  const sectors = listing.sectors.filter(({ sector }) => sector === wanted);
  if (sectors.length > 0) return { ...listing, sectors, others: [], missing: [], notes: [] };
  const numbers = [...new Set(listing.sectors.flatMap(({ sector }) => sector ?? []))].sort((a, b) => a - b);
  const has = numbers.length > 0 ? `its headers have ${numbers.join(", ")}` : "it has no standard header";
  throw new BitslipError("bad-argument", `track ${listing.track} has no sector ${wanted}: ${has}`);
}

function tableLines({ title, columns, rows, legend, notes }: ListingTable): string[] {
  const widths = columns.map((name, i) =>
    rows.reduce((most, { texts }) => Math.max(most, texts[i].length), name.length),
  );
  const aligned = (texts: readonly string[]): string => texts.map((text, i) => text.padStart(widths[i])).join("  ");
  const body = rows.map(({ texts, remark, tone, sector }) => {
    const start = sector ? aligned(texts) : aligned(texts).trimEnd();
    return `${start}  ${paint(COLOURS[tone], remark)}`;
  });
  const table = rows.length > 0 ? [paint("dim", aligned(columns)), ...body, paint("dim", legend)] : [];
  return [paint("bold", title), ...notes.map((note) => `  ${note}`), ...table];
}

function bytesOf({ data }: ListedSector, { medium }: Disk): string[] {
  if (!data) return ["No data field follows this header."];
  const tags = data.tags ? [`${medium === "mfm" ? "label" : "tags "} ${hexList(data.tags)}`] : [];
  return [...tags, ...dumpLines(data.bytes, medium === "apple-5.25")];
}

function jsonOf({ data, ...sector }: ListedSector): object {
  if (!data) return sector;
  const { bytes, tags, ...field } = data;
  const hexOf = (some: Uint8Array): string => Buffer.from(some).toString("hex");
  return { ...sector, data: { ...field, byteCount: bytes.length, hex: hexOf(bytes), tags: tags && hexOf(tags) } };
}
