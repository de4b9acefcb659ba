/** The turning disk. The head stands at the top, and the disk turns anticlockwise under it. */
import { joined } from "../../draw/marks.js";
import { COLOURS, LEGEND } from "../../draw/palette.js";
import { disc, stroke, text } from "../../draw/pen.js";
import { drawBadges, drawOutlines, drawSurface, Platter } from "../../draw/surface.js";
import { byId, freshContext, make, onClick, setText } from "./dom.js";
import { call } from "./link.js";
import { act, addView, isActing, type Scene, scene } from "./screen.js";

const RIM_PIXELS = 4;
/** The hub of a smaller disk has room only for the track's number. */
const CAPTIONED_RADIUS = 105;

export function addDiskView(): void {
  const canvas = byId<HTMLCanvasElement>("disk");
  const protection = byId<HTMLInputElement>("protected");
  const picture = document.createElement("canvas");
  let drawnFrom: unknown[] = [];
  const radiusNow = (): number =>
    Math.max(Math.floor(Math.min(canvas.clientWidth, canvas.clientHeight) / 2) - RIM_PIXELS, 20);

  addView({
    show({ surface, marks, place, setup, status, writeProtected }: Scene): void {
      const radius = radiusNow();
      const size = 2 * (radius + RIM_PIXELS);
      const platter = new Platter(surface, radius);
      const own = joined(marks.filter(({ head }) => head === place.head));
      const sources = [surface, marks, place.head, radius, devicePixelRatio];
      if (sources.some((source, i) => source !== drawnFrom[i])) {
        drawnFrom = sources;
        // Turning a picture blurs it, unless it has pixels to spare.
        const sharpness = Math.max(2 / devicePixelRatio, 1);
        const still = freshContext(picture, size * sharpness, size * sharpness);
        still.scale(sharpness, sharpness);
        still.translate(size / 2, size / 2);
        drawSurface(still, platter, place.head);
        drawOutlines(still, platter, own);
      }

      const context = freshContext(canvas);
      context.translate(canvas.clientWidth / 2, canvas.clientHeight / 2);
      context.save();
      context.rotate((-place.angle * Math.PI) / 180);
      context.drawImage(picture, -size / 2, -size / 2, size, size);
      context.restore();
      drawHead(context, platter, place.track, status.writing ? COLOURS.bad : COLOURS.sync);
      drawBadges(context, platter, own, 8, place.angle / 360);
      const isSmall = radius < CAPTIONED_RADIUS;
      const number = { size: Math.max(radius / 9, 10), bold: true, align: "center" } as const;
      text(context, String(place.track), 0, isSmall ? 0 : -3, number);
      if (!isSmall) text(context, "track", 0, radius / 18 + 4, { size: 10, align: "center", colour: COLOURS.dimText });

      setText("facts", setup.facts);
      byId("facts").title = setup.facts;
      if (!isActing()) protection.checked = writeProtected;
      setText("side", `Head ${place.head}`);
      byId("side").hidden = surface.heads === 1;
    },
  });

  canvas.addEventListener("click", ({ offsetX, offsetY }) => {
    const { surface, place } = scene();
    const [x, y] = [offsetX - canvas.clientWidth / 2, offsetY - canvas.clientHeight / 2];
    const { track, turn } = new Platter(surface, radiusNow()).placeAt(x, y);
    if (track < surface.firstTrack - 1 || track > surface.lastTrack + 1) return;
    const ring = surface.rings.find(
      ({ head, outer, inner }) => head === place.head && track >= outer && track <= inner,
    );
    const nearest = ring ? (ring.outer + ring.inner) / 2 : Math.round(track);
    act(() => call("seek", { track: nearest, head: place.head, angle: (turn * 360 + place.angle) % 360 }));
  });
  protection.addEventListener("change", () => {
    const { checked } = protection;
    protection.blur();
    act(() => call("setWriteProtected", checked));
  });
  onClick("side", () => act(() => call("seek", { track: scene().place.track, head: 1 - scene().place.head })));

  for (const [colour] of LEGEND) {
    const swatch = make("i", false);
    swatch.style.background = COLOURS[colour];
    byId("legend").append(make("li", false, swatch, colour));
  }
}

/** The carriage, reaching in from the rim, and the ring that its head passes over. */
function drawHead(context: CanvasRenderingContext2D, platter: Platter, track: number, colour: string): void {
  const radius = Math.max(platter.radiusOf(track), 1);
  context.beginPath();
  context.arc(0, 0, radius, 0, 2 * Math.PI);
  stroke(context, `${colour}38`, platter.pitch);
  context.beginPath();
  context.moveTo(0, -platter.radius - RIM_PIXELS);
  context.lineTo(0, -radius);
  stroke(context, COLOURS.background, 9);
  stroke(context, COLOURS.dimText, 4);
  disc(context, COLOURS.background, 0, -radius, 8);
  disc(context, colour, 0, -radius, 5.5);
  disc(context, COLOURS.background, 0, -radius, 2);
}
