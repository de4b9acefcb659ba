/** The track under the head, decoded. A sector opens to show its fields and bytes. */
import { plain } from "../../base/text.js";
import type { ListingRow } from "../../listing/wording.js";
import { hexList } from "../../listing/words.js";
import type { TrackSectors } from "../protocol.js";
import { byId, type Child, dim, make, makeFold } from "./dom.js";
import { goTo } from "./go-to.js";
import { columnsIn, hexRows } from "./hex-rows.js";
import { addView, scene } from "./screen.js";
import { isShown } from "./tabs.js";

const list = byId("sectors");

export function addSectorsView(): void {
  let shown: TrackSectors | undefined;
  let folds: HTMLDetailsElement[] = [];
  addView({
    query: () => ({ wantsSectors: isShown("sectors") }),
    show({ sectors, place }): void {
      if (!sectors || !isShown("sectors")) return;
      if (sectors !== shown) {
        // What was open stays so, as a write changes the track.
        const isSameTrack = sectors.track === shown?.track && sectors.head === shown.head;
        const open = shown?.rows.filter((_, i) => isSameTrack && folds[i].open).map(nameOf) ?? [];
        shown = sectors;
        folds = sectors.rows.map((row) =>
          makeFold(summaryOf(row), () => partsOf(row, sectors), open.includes(nameOf(row))),
        );
        const notes = sectors.notes.map((note) => make("p", "odd", plain(note)));
        list.replaceChildren(make("p", false, sectors.title), ...notes, ...folds, make("p", "dim", sectors.legend));
      }
      const latest = sectors.rows.findLastIndex(({ fromTurn }) => fromTurn * 360 <= place.angle);
      for (const fold of folds) fold.classList.toggle("current", fold === folds.at(latest));
    },
  });
}

function nameOf({ sector, texts: [angle] }: ListingRow): string {
  return sector?.header ? `sector ${sector.sector}` : angle;
}

function summaryOf({ sector, texts: [angle], remark, tone }: ListingRow): Child[] {
  const name = sector && make("span", false, (sector.header ? `sector ${sector.sector}` : "data").padEnd(9));
  return [dim(angle.padStart(7)), name, make("span", tone, remark)];
}

function partsOf({ sector, texts, fromTurn }: ListingRow, { columns, track, head }: TrackSectors): HTMLElement[] {
  // The columns are the angle, the header's from its sync on, and then the data's from theirs.
  const dataAt = sector ? columns.lastIndexOf("sync") : columns.length;
  const field = (name: string, from: number, to: number): HTMLElement[] => {
    const values = columns.flatMap((column, i) =>
      i >= from && i < to && texts[i] ? [make("span", "value", dim(`${column} `), texts[i]), " "] : [],
    );
    return values.length > 0 ? [make("p", false, make("span", "label", name), " ", ...values)] : [];
  };
  const go = make("button", false, "Take the head here");
  go.addEventListener("click", () => goTo({ track, head, fromTurn }));
  const { bytes = new Uint8Array(), tags } = sector?.data ?? {};
  const { medium } = scene().setup;
  const dump = hexRows(bytes, { columns: columnsIn(list), topBitIsText: medium === "apple-5.25" });
  return [
    ...field(sector ? "header" : "", 1, dataAt),
    ...field("data", dataAt, columns.length),
    ...(tags ? [make("p", false, make("span", "label", medium === "mfm" ? "label " : "tags "), hexList(tags))] : []),
    go,
    make("div", "dump", ...dump),
  ];
}
