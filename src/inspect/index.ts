export { analyze } from "../analyze/analyze.js";
export type { Finding } from "../analyze/finding.js";
export type { Breakpoint } from "./breakpoints.js";
export { Debugger, type DebuggerOptions, type StepUnit, type Stop } from "./debugger.js";
export type { EventKind, HeadEvent, Place } from "./events.js";
export { type Hit, Inspector } from "./inspector.js";
