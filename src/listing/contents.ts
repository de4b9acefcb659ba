/** What a track holds besides standard fields, in phrases. */
import { densityZones } from "../analyze/signal.js";
import { commonest } from "../base/commonest.js";
import { cellsAt, totalCells } from "../disk/cells.js";
import type { Medium } from "../disk/disk.js";
import type { CellTrack, Track } from "../disk/track.js";
import { nibblesOf } from "../encodings/apple2/track.js";
import { numbersBelow } from "./field.js";
import { countIn, fillerMask, fillRange, noiseMask, runsIn } from "./surface.js";
import type { Turn } from "./turn.js";
import { counted, figure, hexList, percentOff } from "./words.js";

const SHOWN_SYMBOLS = 12;
const SHOWN_ZONES = 5;
/** Less noise than this is a splice. */
const MIN_NOISE_SHARE = 0.02;
/** Splices and scraps of earlier writes come to less than this. */
const MIN_LOOSE_SHARE = 0.04;

export function describeContents(medium: Medium, content: Track, turn: Turn): string[] {
  const { cells, fields, encoding } = turn;
  const noise = noiseMask(medium, content, turn);
  const noiseShare = countIn(noise, [0, cells.cellCount]) / cells.cellCount;
  if (noiseShare === 1)
    return [cells.bits.some(Boolean) || cells.weak ? "unformatted: only noise" : "unformatted: no flux"];

  const notes: string[] = [];
  if (!encoding) {
    const [first] = runsIn(noise, 0).reduce((longest, run) => (run[1] > longest[1] ? run : longest));
    notes.push("no standard field", ...(fields.length > 0 ? [] : [describeStream(medium, cells, first)]));
  }
  const others = fields.filter(({ kind }) => kind === "other");
  if (others.length > 0) {
    const openings = others.map(({ mark }) => mark.split(" ", medium === "mfm" ? 2 : 3).join(" "));
    const { value, count } = commonest(openings.map((opening) => openings.indexOf(opening)));
    const usual = count > 1 ? `, of which ${count} begin ${openings[value]}` : "";
    notes.push(`${counted(others.length, "other block")} after a sync${usual}`);
  }
  const filler = fillerMask(medium, cells);
  const loose = noise.map((isNoise, cell) => 1 - (isNoise | filler[cell]));
  for (const { firstCell, cellCount, syncCells } of fields)
    fillRange(loose, [firstCell - syncCells, syncCells + cellCount], 0);
  const looseCells = countIn(loose, [0, cells.cellCount]);
  if (encoding && looseCells >= MIN_LOOSE_SHARE * cells.cellCount)
    notes.push(`${counted(looseCells, "cell")} in the gaps are not the usual filler`);
  if (cells.weak) notes.push(counted(totalCells(cells.weak), "weak cell"));
  if (noiseShare >= MIN_NOISE_SHARE) notes.push(`${Math.round(100 * noiseShare)}% of the turn is weak or has no flux`);
  return [...notes, ...describeZones(cells).map((zones) => `cell time ${zones}`)];
}

/** One phrase, or none if the cells are even. */
export function describeZones(cells: CellTrack): string[] {
  const zones = densityZones(cells).map(({ range, ratio }) => `${percentOff(ratio)} for ${figure(range[1])} cells`);
  if (zones.length > SHOWN_ZONES) zones.push(`and ${counted(zones.splice(SHOWN_ZONES).length, "more zone")}`);
  return zones.length > 0 ? [zones.join(", ")] : [];
}

/** Describes a track with no sync at all. `firstCell` is where its longest recording begins. */
function describeStream(medium: Medium, cells: CellTrack, firstCell: number): string {
  const isApple = medium === "apple-5.25" || medium === "apple-3.5";
  const [noun, width] = isApple ? ["nibble", 8] : medium === "mfm" ? ["word", 16] : ["raw byte", 8];
  let symbols = numbersBelow(Math.ceil(cells.cellCount / width)).map((i) =>
    cellsAt(cells, firstCell + width * i, width),
  );
  if (isApple) {
    const { values, first, end } = nibblesOf(cells);
    symbols = [...values.subarray(first, end)];
  }
  const { value, count } = commonest(symbols);
  if (medium === "commodore" && value === 0xff && count === symbols.length) return "one endless sync: a killer track";
  const usual = hexList([value], width / 4);
  if (count === symbols.length) return `${counted(count, noun)}, all ${usual}`;
  const opening = hexList(symbols.slice(0, SHOWN_SYMBOLS), width / 4);
  const share = Math.floor((100 * count) / symbols.length);
  return `${counted(symbols.length, noun)}, such as ${opening}; the commonest is ${usual} (${share}%)`;
}
