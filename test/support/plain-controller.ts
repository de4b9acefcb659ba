import { EventQueue } from "../../src/device/event-queue.js";
import { Scheduler } from "../../src/time/scheduler.js";

/** Plugs drives into the least that they need of a controller, for a test's own model of one. Gives the timers. */
export function plugIn(drives, clockHz: number, presentTick: () => number) {
  const timers = new Scheduler();
  const events = new EventQueue({ cycle: 0 });
  for (const drive of drives) drive.connect({ clockHz, timers, events, change: (action) => action(presentTick()) });
  return timers;
}
