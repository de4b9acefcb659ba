/**
 * Answers an L line. A twin of the drive takes on its state and runs ahead, and the reply lists what the twin's register
 * shows. The drive itself runs only the host's lines, so nothing has to be undone when the host does something else.
 */
import type { ClockState } from "../../device/host-clock.js";
import type { SavedState } from "../../device/saved-state.js";
import type { Drive } from "../../drive/drive.js";
import type { BridgePort } from "../../systems/system.js";
import type { Replies } from "./replies.js";

export class Understudy {
  private twin: BridgePort | undefined = undefined;
  /** For each drive: the revision of its disk when the twin last got a copy, and that of the copy. */
  private readonly copied: { own: number; twin: number }[] = [];
  private shownTick = 0;

  /** `buildTwin` makes the same hardware, with no disk. */
  constructor(
    private readonly port: BridgePort,
    private readonly buildTwin: () => BridgePort,
    private readonly replies: Replies,
  ) {}

  /** Replies for a read that has just given `value`, with up to `reachTicks`. Returns the tick at which the stretch ends. */
  reply(tick: number, register: number, value: number, reachTicks: number): number {
    const { replies } = this;
    const foresight = reachTicks > 1 && this.port.foresight(register) && this.follow().foresight(register);
    replies.number(foresight ? foresight.holdTicks : 0);
    replies.number(value);
    this.shownTick = tick;
    const endTick = foresight ? foresight.run(tick, value, tick + reachTicks, this.show) : tick;
    replies.number(endTick - this.shownTick);
    replies.endNumbers();
    return endTick;
  }

  private readonly show = (tick: number, value: number): void => {
    this.replies.number(tick - this.shownTick);
    this.replies.number(value);
    this.shownTick = tick;
  };

  /**
   * Copying a disk would take four fifths of the time or more, so the twin keeps its copy until either is written on.
   * Checking the state's shape would take a third of the rest.
   */
  private follow(): BridgePort {
    const { port, copied } = this;
    this.twin ??= this.buildTwin();
    const { twin } = this;
    const keep = (i: number, keepsDisk: boolean): void => {
      port.drives[i].mechanism.keepsDisk = twin.drives[i].mechanism.keepsDisk = keepsDisk;
    };
    for (const [i, drive] of port.drives.entries())
      keep(i, copied[i]?.own === markOf(drive) && copied[i].twin === markOf(twin.drives[i]));
    for (const [i, device] of port.devices.entries()) {
      const state = device.save() as SavedState & ClockState;
      twin.devices[i].prepareRestore(state, state)();
    }
    for (const [i, drive] of port.drives.entries()) {
      keep(i, false);
      copied[i] = { own: markOf(drive), twin: markOf(twin.drives[i]) };
    }
    return twin;
  }
}

/** It differs whenever the disk under the head does. No two disks share a revision. */
function markOf({ mechanism: { disk } }: Drive): number {
  return disk ? 2 * disk.revision + Number(disk.writeProtected) : 0;
}
