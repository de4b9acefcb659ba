export type { Press } from "../chips/peripherals.js";
export { type ExplainOptions, explain } from "./explain.js";
export type { Boot, Check, DecidingRead, Executed, Explanation, OwnFormat } from "./explanation.js";
