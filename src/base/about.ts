import { BitslipError } from "./error.js";

/** Runs `work`, putting `path` before the message of any error of ours. */
export function about<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw named(path, error);
  }
}

/** The same, for work that is under way. */
export function aboutLater<T>(path: string, work: Promise<T>): Promise<T> {
  return work.catch((error) => Promise.reject(named(path, error)));
}

function named(path: string, error: unknown): unknown {
  if (error instanceof BitslipError && error.code !== "io") error.message = `${path}: ${error.message}`;
  return error;
}
