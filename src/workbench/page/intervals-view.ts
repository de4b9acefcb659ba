/** For a machine with no CPU, which leaves room for them. */
import { drawIntervals } from "../../draw/intervals.js";
import { byId, freshContext } from "./dom.js";
import { addView } from "./screen.js";

const LEFT = 56;
const MARGIN = 10;
const HISTOGRAM_WIDTH = 150;

export function addIntervalsView(): void {
  const canvas = byId<HTMLCanvasElement>("intervals");
  let drawnFrom: unknown[] = [];
  addView({
    show({ detail }): void {
      const { clientWidth, clientHeight } = canvas;
      const sources = [detail, clientWidth, clientHeight];
      if (clientHeight < 4 * MARGIN || sources.every((source, i) => source === drawnFrom[i])) return;
      drawnFrom = sources;
      const x = clientWidth - HISTOGRAM_WIDTH - MARGIN;
      const plot = { x: LEFT, y: MARGIN, width: x - MARGIN - LEFT, height: clientHeight - 2 * MARGIN };
      drawIntervals(freshContext(canvas), detail, plot, { ...plot, x, width: HISTOGRAM_WIDTH });
    },
  });
}
