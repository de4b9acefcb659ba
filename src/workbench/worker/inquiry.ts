/** One run of `explain` on the desk's disk. It goes on between the page's calls, and can then lead to each check. */
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { computerFor, explain } from "../../explain/explain.js";
import type { Explanation } from "../../explain/explanation.js";
import { storyOf } from "../../explain/story.js";
import type { Program } from "../../mos6502/assembler.js";
import type { InquiryFrame } from "../protocol.js";
import type { Desk } from "./desk.js";
import { type Fitting, powerOnWith, romsOf } from "./fitting.js";
import type { OpenDisk } from "./open-disk.js";

/** How long the page's calls may have to wait. */
const SLICE_MS = 30;

export class Inquiry {
  readonly opened: OpenDisk;
  private readonly fitting: Fitting;
  private fraction = 0;
  private isCancelled = false;
  private explanation: Explanation | undefined;
  private failure: string | undefined;

  /** With no `program`, the disk is booted. It refuses at once what cannot be tried at all. */
  constructor(
    private readonly desk: Desk,
    private readonly program?: Program,
  ) {
    this.opened = desk.currentDisk();
    const { disk } = this.opened;
    computerFor(disk, {}, false);
    desk.copy?.checkAgainst(disk);
    const system = program ? desk.system : desk.bootSystem().system;
    this.fitting = desk.fittingOf(system, disk);
    desk.machine.pause("Paused while the disk is explained");
    this.run(desk.copy?.disk);
  }

  get frame(): InquiryFrame {
    const { explanation, failure, fraction, fitting } = this;
    if (!explanation) return failure === undefined ? { fraction } : { failure };
    const computer = fitting.system.computer?.name;
    return { story: storyOf(explanation), computer, isDiskChanged: this.opened.disk !== fitting.disk };
  }

  cancel(): void {
    this.isCancelled = true;
  }

  /** Starts the machine as `explain` did, with the disk as it then was, and runs it to a check's decision or reading. */
  async goTo(index: number, part: "decision" | "reading"): Promise<void> {
    const { desk, opened, fitting, program } = this;
    const { checks, boot } = this.explanation as Explanation;
    const { cpu, cycle } = (part === "reading" && checks[index].read) || checks[index];
    const fitted = await powerOnWith(fitting);
    opened.update(fitting.disk);
    desk.adopt(opened, fitted);
    if (program) desk.machine.start(program, { presses: boot.presses });
    else desk.machine.reset({ presses: boot.presses, startsDisk: true });
    desk.machine.hurryTo(cycle, cpu, part === "reading" ? "At the check's reading" : "At the check's decision");
  }

  private async run(against: Disk | undefined): Promise<void> {
    const { fitting, program } = this;
    const { system, disk, seed } = fitting;
    let sliceMs = performance.now();
    const onProgress = async (fraction: number): Promise<void> => {
      this.fraction = fraction;
      if (performance.now() < sliceMs + SLICE_MS) return;
      await new Promise((resolve) => setTimeout(resolve));
      sliceMs = performance.now();
      if (this.isCancelled) throw new BitslipError("timeout", "cancelled");
    };
    const machine = { machine: system.computer?.id, via: system.controller.id };
    try {
      this.explanation = await explain(disk, {
        ...romsOf(fitting),
        ...fitting.extras,
        ...machine,
        seed,
        program,
        against,
        onProgress,
      });
    } catch (error) {
      if (!(error instanceof BitslipError)) console.error(error);
      this.failure = (error as Error).message;
    }
  }
}
