/** What every saved state has, and how one of an earlier version is brought up to date. */
import * as state from "../base/state.js";

/** A device's state, as plain data that survives `structuredClone`. For JSON or a file, use `encodeState`. */
export interface SavedState {
  readonly device: string;
  readonly version: number;
}

export interface SaveStateOptions {
  /**
   * With false, the state leaves out your ROMs and the tracks that have not been written, and restores only into a
   * device that has the same ones. The default is true.
   */
  readonly media?: boolean;
}

/**
 * @internal Turns a state of one version into one of the next. It gets what a user brought, so it checks whatever it
 * looks into. `hostHz` is that of the device which is restoring, for versions that did not store it.
 */
export type Migration = (old: state.Fields, hostHz: number) => state.Fields;

/** @internal */
export interface Timed {
  readonly hostHz: number;
}

/** @internal How one kind of device is stored. */
export interface StateFormat<Body extends Timed = Timed> {
  readonly device: string;
  /** That of the latest version. */
  readonly shape: state.Shape<Body>;
  /** The first takes version 1 to version 2, and so on. So a change of shape is one more of these. */
  readonly migrations: readonly Migration[];
}

const HEAD = state.record<SavedState>({ device: state.text, version: state.count });

/** @internal A device's whole state within a larger one. It has a version of its own, and that device checks it. */
export const INNER_STATE: state.Shape<SavedState & state.Fields> = (value, path) => ({
  ...state.fields(value, path),
  ...HEAD(value, path),
});
/** @internal */
export const HOST_HZ: state.Shape<number> = state.real(1, 1e10);

/** @internal */
export function labelled<Body extends Timed>(format: StateFormat<Body>, body: Body): SavedState & Body {
  return { device: format.device, version: format.migrations.length + 1, ...body };
}

/** @internal Checks a user's state from end to end, so that a device can refuse it before changing anything. */
export function bodyOf<Body extends Timed>(format: StateFormat<Body>, saved: unknown, hostHz: number): Body {
  if (typeof saved === "string" || ArrayBuffer.isView(saved)) throw state.badState("give it to decodeState first");
  const { device, version } = HEAD(saved);
  const latest = format.migrations.length + 1;
  if (device !== format.device) throw state.badState(`it is of a ${device}, not of a ${format.device}`);
  if (version < 1 || version > latest)
    throw state.badState(`it has version ${version}, and this release reads those of a ${device} up to ${latest}`);
  const body = format.shape(
    format.migrations.slice(version - 1).reduce((old, migrate) => migrate(old, hostHz), state.fields(saved)),
  );
  if (body.hostHz !== hostHz) throw state.badState(`its hostHz is ${body.hostHz}, and this device's is ${hostHz}`);
  return body;
}

/** @internal Whether a state is to hold its media. */
export function wantsMedia(options: SaveStateOptions | undefined): boolean {
  return state.checkArgument("media", options?.media ?? true, state.bool);
}
