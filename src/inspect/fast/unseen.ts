/** Moves of the machine that its user must not notice: no handler hears them, and the drives keep their `Disk` objects. */
import type { TestPoints } from "../../chips/test-points.js";
import type { Controller } from "../../drive/controller.js";
import type { Drive } from "../../drive/drive.js";

/** Does something with the drives' events held back for good. `onEvent` is called in place of each that has a handler. */
export function withoutEvents<T>({ events }: Controller, action: () => T, onEvent?: () => void): T {
  const { intercept } = events;
  events.intercept = () => {
    onEvent?.();
    return true;
  };
  try {
    return action();
  } finally {
    events.intercept = intercept;
  }
}

/** Returns the function that, after a restore of the present state, gives the drives back their disks as they now are. */
export function markDisks({ plugged }: Controller): () => void {
  const restorers = (plugged as readonly Drive[]).map(({ mechanism, slot }) => {
    const [{ disk }, { incoming }] = [mechanism, slot];
    const undoers = [disk?.mark(), incoming?.mark()];
    return () => {
      for (const undo of undoers) undo?.();
      mechanism.disk = disk;
      slot.incoming = incoming;
    };
  });
  return () => {
    for (const restore of restorers) restore();
  };
}

/** A drive on a `SerialBus` runs the others, and a user's wrapper round an Apple's card would see each access again. */
export function mayGoBackUnseen(machine: object, { board, controller }: TestPoints): boolean {
  const { controller: card = controller } = machine as { controller?: object };
  return card === controller && !board?.neighbours;
}
