/** The header and GD3 tags of a VGM file, versions 1.00 to 1.72. */
import { type FileView, hasText } from "../base/bytes.js";
import { MAX_CLOCK_HZ, MIN_CLOCK_HZ, MODELS, type Model } from "./models.js";

export const CLOCK_FIELD = 0x0c;
export const CLOCK_BITS = 0x3fff_ffff;
const SHORTEST_HEADER = 0x40;

/** The other chips, by where the header gives each one's clock. */
const OTHER_CHIPS: readonly (readonly [number, string])[] = [
  [0x10, "YM2413"],
  [0x2c, "YM2612, YM2151"],
  [0x38, "Sega PCM"],
  [0x40, "RF5C68, YM2203, YM2608, YM2610, YM3812, YM3526, Y8950, YMF262, YMF278B, YMF271, YMZ280B, RF5C164"],
  [0x70, "32X PWM, AY-3-8910"],
  [0x80, "Game Boy DMG, NES APU, MultiPCM, uPD7759, OKIM6258"],
  [0x98, "OKIM6295, K051649, K054539, HuC6280, C140, K053260, POKEY, QSound, SCSP"],
  [0xc0, "WonderSwan, VSU, SAA1099, ES5503, ES5506"],
  [0xd8, "X1-010, C352, GA20, Mikey"],
];

/** In GD3's order. The first four each come twice: in English, and in the original script. */
const TAGS = ["title", "title", "game", "game", "system", "system", "author", "author", "date", "ripper", "notes"];
const MAX_TAG_BYTES = 1 << 16;

/** Follows a field that counts from itself. 0 stands for none. */
export function pointer(view: FileView, field: number, name: string): number {
  const distance = view.u32(field, name);
  return distance && field + distance;
}

export function version(view: FileView): number {
  return view.u32(8, "the version");
}

export function dataStart(view: FileView): number {
  view.slice(0, SHORTEST_HEADER, "header");
  const start = (version(view) >= 0x150 && pointer(view, 0x34, "the data's offset")) || SHORTEST_HEADER;
  if (start >= 0x38 && start <= view.bytes.length) return start;
  return view.fail(0x34, `the data is said to begin at ${start}, in a file of ${view.bytes.length} bytes`);
}

export function otherChips(view: FileView): string[] {
  const headerBytes = version(view) > 0x150 ? dataStart(view) : version(view) >= 0x110 ? 0x34 : 0x14;
  return OTHER_CHIPS.flatMap(([first, names]) =>
    names.split(", ").filter((_, i) => first + 4 * i + 4 <= headerBytes && view.u32(first + 4 * i, "a clock") !== 0),
  );
}

export function readModel(view: FileView): Model {
  const clockHz = view.u32(CLOCK_FIELD, "the clock") & CLOCK_BITS;
  if (clockHz < MIN_CLOCK_HZ || clockHz > MAX_CLOCK_HZ) {
    view.fail(CLOCK_FIELD, `the SN76489's clock is ${clockHz} Hz; expected ${MIN_CLOCK_HZ} to ${MAX_CLOCK_HZ}`);
  }
  // A field that is 0, or newer than the file, means Sega's chip.
  const noiseTaps = (version(view) >= 0x110 && view.u16(0x28, "the noise taps")) || 0x09;
  const width = (version(view) >= 0x110 && view.u8(0x2a, "the noise width")) || 16;
  const flags = version(view) >= 0x151 ? view.u8(0x2b, "the flags") : 0;
  if (width > 17) view.fail(0x2a, `the noise shift register has ${width} bits; no chip has over 17`);
  return {
    ...MODELS.sega,
    clockHz,
    noiseTaps,
    noiseSeed: 1 << (width - 1),
    zeroPeriod: flags & 1 ? 1024 : 1,
    inverted: (flags & 2) !== 0,
    clocksPerTick: flags & 8 ? 2 : 16,
    ncr: (flags & 16) !== 0,
  };
}

export function readTags(view: FileView, warnings: string[]): Record<string, string> {
  const start = pointer(view, 0x14, "the tags' offset");
  const tags: Record<string, string> = {};
  if (start === 0) return tags;
  if (!hasText(view.bytes, start, "Gd3 ")) {
    warnings.push(`the header puts the GD3 tags at ${start}, where there are none`);
    return tags;
  }
  const end = Math.min(view.bytes.length, start + MAX_TAG_BYTES);
  let text = "";
  for (let at = start + 12; at + 2 <= end; at += 2) text += String.fromCharCode(view.u16(at, "a tag"));
  text.split("\0", TAGS.length).forEach((value, i) => {
    if (value.trim() !== "") tags[TAGS[i]] ??= value.trim();
  });
  return tags;
}
