/**
 * Where a caller's options enter the library. Commands hand options to each other below this, so only what the caller
 * gave is warned of.
 */
import type { Platform } from "../engine/platform.js";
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
    try {
      return inputs.addedTo(await unlessAborted(signal, () => work(inputs.options, { ...platform, signal })));
    } catch (error) {
      signal?.throwIfAborted();
      throw inputs.explained(error);
    }
  };

/** The same for a function that answers at once. */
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
