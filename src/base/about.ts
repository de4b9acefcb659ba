import { BitslipError } from "./error.js";

/** Runs `work`, putting `path` before the message of any error of ours. */
export function about<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof BitslipError) || error.code === "io") throw error;
    error.message = `${path}: ${error.message}`;
    throw error;
  }
}
