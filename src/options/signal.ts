/** How a caller stops a function of the library. */
import { expected, libraryOnly, type Given } from "./declare.js";

export const STOP_OPTION = {
  /** Once it is aborted, the function rejects with its reason. */
  signal: {
    ...libraryOnly<AbortSignal>(),
    problem: (value: unknown) =>
      value === null || typeof (value as AbortSignal).throwIfAborted === "function"
        ? undefined
        : expected("an AbortSignal", value),
  },
};

export type Stoppable = Given<typeof STOP_OPTION>;

/** What `start` gives, unless `signal` is aborted first. The work is not stopped: it must watch the signal itself. */
export async function unlessAborted<T>(signal: AbortSignal | undefined, start: () => Promise<T>): Promise<T> {
  if (!signal) return start();
  signal.throwIfAborted();
  let abort = (): void => {};
  const aborted = new Promise<never>((_, reject) => (abort = () => reject(signal.reason)));
  signal.addEventListener("abort", abort);
  try {
    return await Promise.race([aborted, start()]);
  } finally {
    signal.removeEventListener("abort", abort);
  }
}
