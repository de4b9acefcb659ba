/** An explanation in words, for the command line and the workbench. */
import { counted, listed } from "../analyze/words.js";
import { hex } from "../base/bytes.js";
import { nameTracks } from "../formats/format.js";
import type { Boot, Check, DecidingRead, Explanation } from "./explanation.js";

export interface CheckStory {
  readonly title: string;
  /** Sentences before the listing, and after it. */
  readonly before: readonly string[];
  readonly listing: readonly string[];
  readonly after: readonly string[];
  readonly hasReading: boolean;
}

export interface Story {
  readonly verdict: string;
  readonly checks: readonly CheckStory[];
  /** Paragraphs on the format, and on how far the search can be trusted. */
  readonly notes: readonly string[];
}

const SHOWN_SCREEN_CHARACTERS = 120;

const address = (value: number): string => `$${hex(value, 4)}`;
const time = (seconds: number, digits = 2): string => `${seconds.toFixed(digits)} s`;
const bytesOf = (bytes: readonly number[]): string => bytes.map((byte) => hex(byte)).join(" ");
const capital = (text: string): string => text[0].toUpperCase() + text.slice(1);

export function storyOf(explanation: Explanation): Story {
  const { checks, boot, isAgainstCopy, unsearchedSeconds } = explanation;
  const searched =
    unsearchedSeconds === undefined ? time(boot.seconds, 0) : `${time(unsearchedSeconds, 0)}, where the search gave up`;
  const verdict = !boot.started
    ? `This disk does not boot: no program from it had run after ${time(boot.seconds, 0)}.`
    : checks.length > 0
      ? `${counted(checks.length, "check")} that ${isAgainstCopy ? "your copy fails" : "a copy would fail"}.`
      : `No check${isAgainstCopy ? " that your copy fails" : ""} was found in the first ${searched}.`;
  return {
    verdict,
    checks: checks.map((check) => checkStory(check, explanation)),
    notes: [...formatNotes(explanation), bootNote(boot), ...(boot.started ? [searchNote(explanation)] : [])],
  };
}

function checkStory(check: Check, { machine, isAgainstCopy }: Explanation): CheckStory {
  const { pc, instruction, track, otherTracks, kind, scheme, read, command, bypass, interpreting } = check;
  const whose = (cpu: Check["cpu"]): string => (machine === "c64" ? ` in the ${cpu === "host" ? "C64" : "drive"}` : "");
  const side = `${check.head === 1 ? ", head 1" : ""}${check.dosTrack ? `, the DOS's track ${check.dosTrack}` : ""}`;
  const names = [kind, scheme].filter(Boolean).join(", ");
  const ways =
    check.copyGoesTo === undefined
      ? `It leads to ${address(check.goesTo)}, where the copy has other code than the original.`
      : `The original goes on at ${address(check.goesTo)}, and the copy at ${address(check.copyGoesTo)}.`;
  const interpreter =
    interpreting === undefined
      ? ""
      : ` It is in an interpreter, which is then at ${address(interpreting)} of its program.`;
  const { keptBy, lostBy } = check;
  const kept = keptBy.length > 0 ? `${listed(keptBy)} ${keptBy.length > 1 ? "keep" : "keeps"} what it needs` : "";
  const lost =
    lostBy.length > 0
      ? `${listed(lostBy)} ${lostBy.length > 1 ? "lose" : "loses"} ${kept ? "it" : "what it needs"}`
      : "";
  return {
    title: `${time(check.seconds)}: ${instruction} at ${address(pc)} checks ${nameTracks([track])}${side}${names && ` (${names})`}`,
    before: [
      ...(command === undefined ? [] : [`The C64's last command to the drive was "${command}".`]),
      read ? readSentence(read, track, whose(read.cpu)) : `Nothing reads track ${track} just before.`,
      `The decision is ${instruction} at ${address(pc)}${whose(check.cpu)}. ${ways}${interpreter}`,
    ],
    hasReading: read !== undefined,
    listing: check.listing.map((line) => `${line.address === pc ? ">" : " "} ${hex(line.address, 4)}  ${line.text}`),
    after: [
      `After that, ${isAgainstCopy ? "your copy" : `a copy ${check.copy}`} ${check.fate}.`,
      ...(isAgainstCopy && check.copy ? [`One ${check.copy} fails there too.`] : []),
      bypass === undefined
        ? "No one change to that instruction was found that gets the copy past."
        : `Sent to ${address(bypass)} there${interpreting === undefined ? "" : ", at that point only"}, it gets past.`,
      ...(otherTracks.length > 0 ? [`The same code checks ${nameTracks(otherTracks)}, and maybe more.`] : []),
      `${[kept, lost].filter(Boolean).join("; ")}.`,
    ],
  };
}

function readSentence(
  { seconds, angle, instruction, pc, bytes, copyBytes }: DecidingRead,
  track: number,
  whose: string,
): string {
  const copy = copyBytes.length > 0 ? ` From the copy they are ${bytesOf(copyBytes)}.` : "";
  const what =
    bytes.length > 0 ? `reads the disk. The last bytes are ${bytesOf(bytes)}` : "watches the disk, and takes no byte";
  const place = `At ${time(seconds, 3)}, on track ${track} at ${angle.toFixed(0)}°`;
  return `${place}, ${instruction} at ${address(pc)}${whose} ${what}.${copy}`;
}

function formatNotes({ format, isAgainstCopy }: Explanation): string[] {
  if (!format) return [];
  const { tracks, unreadable } = format;
  const own = `The program has a format of its own on ${nameTracks(tracks)}, of those that the head went to.`;
  if (!unreadable) return [`${own} That is no check, but an image of standard sectors may not hold it.`];
  const copy = isAgainstCopy ? "your copy" : `a copy ${unreadable.copy}`;
  const stops = `${copy} cannot load track ${unreadable.track}, at ${time(unreadable.seconds)}`;
  return [`${own} That is no check, but ${stops}${isAgainstCopy ? ", so nothing later was tried" : ""}.`];
}

function bootNote({ started, end, seconds, restarts, tracks, lastReadSeconds, presses, screen, advice }: Boot): string {
  const visited = new Set(tracks.filter(Number.isInteger)).size;
  const reading =
    tracks.length > 0
      ? `went to ${counted(visited, "track")}, and last ran at ${time(lastReadSeconds, 1)}`
      : "never ran";
  const ends = {
    idle: `The boot was ended at ${time(seconds, 0)}, when the drive had long been still.`,
    limit: `The time was up at ${time(seconds, 0)}${started ? ": a longer run may meet more" : ""}.`,
    jam: `A CPU jammed at ${time(seconds, 1)}.`,
  };
  const keys = [...new Set(presses.map(({ key }) => key))];
  const text = screen?.replace(/\s+/g, " ").trim() ?? "";
  const shown = text.length > SHOWN_SCREEN_CHARACTERS ? `…${text.slice(-SHOWN_SCREEN_CHARACTERS)}` : text;
  return [
    `The drive ${reading}.`,
    ...(keys.length > 0 ? [`${listed(keys)} ${keys.length > 1 ? "were" : "was"} pressed while it was still.`] : []),
    ends[end],
    ...(advice ? [`${capital(advice)}.`] : []),
    ...(shown ? [`The screen showed "${shown}".`] : []),
    ...(restarts ? ["The program restarted the computer, so this image may itself fail a check."] : []),
  ].join(" ");
}

function searchNote({ triedTracks, unsearchedSeconds }: Explanation): string {
  const tried =
    triedTracks.length > 0
      ? `A copy was tried on ${nameTracks(triedTracks)}.`
      : "The head passed nothing that a copy would lack.";
  const cut =
    unsearchedSeconds === undefined ? "" : ` Copies failed too often to follow up after ${time(unsearchedSeconds, 1)}.`;
  return `${tried}${cut} A check would not be seen if it comes later, needs other keys, or only spoils a copy's data.`;
}
