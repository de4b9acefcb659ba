import { type CommandModule, type CommandName, start } from "../program.js";

const LOADERS: Readonly<Record<CommandName, () => Promise<CommandModule>>> = {
  demo: () => import("../commands/demo.js"),
  info: () => import("../commands/info.js"),
  read: () => import("../commands/read.js"),
  convert: () => import("../commands/convert.js"),
  cells: () => import("../commands/cells.js"),
  sectors: () => import("../commands/sectors.js"),
  diff: () => import("../commands/diff.js"),
  dos: () => import("../commands/dos.js"),
  analyze: () => import("../commands/analyze.js"),
  explain: () => import("../commands/explain.js"),
  trace: () => import("../commands/trace.js"),
  render: () => import("../commands/render.js"),
  workbench: () => import("../commands/workbench.js"),
  run: () => import("../commands/run.js"),
  bridge: () => import("../commands/bridge.js"),
  play: () => import("../commands/play.js"),
  pack: () => import("../commands/pack.js"),
};

start((name) => LOADERS[name]());
