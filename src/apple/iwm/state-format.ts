/** How an IWM is stored. A SWIM's state has the same fields, and more. */
import * as state from "../../base/state.js";
import { addClockFields, CLOCK_FIELDS } from "../../device/host-clock.js";
import type { Migration, StateFormat } from "../../device/saved-state.js";
import type { DrivePort, PortState } from "./drive-port.js";
import { IWM_FIELDS } from "./iwm-registers.js";

const FIELDS = { ...CLOCK_FIELDS, ...IWM_FIELDS, clockHz: state.real(1e6, 32e6), sel: state.bool };

export type IwmState = state.RecordOf<typeof FIELDS> & { port: PortState };

/** `clockHz` is that of the controller which is restoring. */
export function iwmFormat(port: DrivePort, clockHz: number): StateFormat<IwmState> {
  /** Version 1 stored neither clock. A wrong one shows only in that the spindle's time does not fit. */
  const fromVersion1: Migration = (old, hostHz) => ({ ...addClockFields(old, hostHz), clockHz });
  return {
    device: "iwm",
    shape: state.record({ ...FIELDS, port: port.shape }),
    migrations: [fromVersion1, fromVersion2],
  };
}

/** Version 2 had two drives, and no line to choose a second pair. */
function fromVersion2(old: state.Fields): state.Fields {
  const port = state.record({ lines: state.fields, drives: state.list((each) => each, 2, 2) })(old.port, "port");
  return {
    ...old,
    port: { lines: { ...port.lines, enable35: false }, drives: [...port.drives, undefined, undefined] },
  };
}
