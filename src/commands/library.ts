/**
 * Where a caller's options enter the library. Commands hand options to each other below this, so only what the caller
 * gave is warned of.
 */
import { TIMING_OPTION } from "../engine/options.js";
import type { Platform } from "../engine/platform.js";
import { timed } from "../engine/timing.js";
import { checked, type Declarations } from "../options/declare.js";
import { STOP_OPTION, unlessAborted, type Stoppable } from "../options/signal.js";
import { InputWarnings, type Warned } from "./input-warnings.js";

export type Work<Options, Result, P = Platform> = (options: Options, platform: P) => Promise<Result>;

/** Calls the function `name`, whose options are `declarations`. The caller's `signal` goes down with the platform. */
export type Call<P> = <Options extends object, Result extends object>(
  name: string,
  declarations: Declarations,
  work: Work<Options, Result, P>,
  given: Options,
) => Promise<Result & Warned>;

export const callOn =
  <P extends Platform>(platform: P): Call<P> =>
  async (name, declarations, work, given) => {
    const { signal } = checked(STOP_OPTION, given as Stoppable);
    const inputs = new InputWarnings(name, declarations, given);
    const isTimed = "timing" in declarations && checked(TIMING_OPTION, given).timing;
    const run = (): ReturnType<typeof work> =>
      unlessAborted(signal, () => work(inputs.options, { ...platform, signal }));
    try {
      return inputs.addedTo(await (isTimed ? timed(platform, run) : run()));
    } catch (error) {
      signal?.throwIfAborted();
      throw inputs.explained(error);
    }
  };

/** As `callOn`'s call, for a function that is not asynchronous and needs no platform. */
export function callNow<Options extends object, Result extends object>(
  name: string,
  declarations: Declarations,
  work: (options: Options) => Result,
  given: Options,
): Result & Warned {
  const inputs = new InputWarnings(name, declarations, given);
  try {
    return inputs.addedTo(work(inputs.options));
  } catch (error) {
    throw inputs.explained(error);
  }
}
