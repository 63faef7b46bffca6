import type { PathSource } from "../methods/montecarlo/path-source.js";
import type { BackendName } from "./job.js";
import { LocalRunner } from "./local-runner.js";
import type { Platform } from "./platform.js";
import { withRunner } from "./runners.js";

/** Opens a back end on this thread, for a command that runs kernels of its own, and closes it afterwards. */
export function onDevice<T>(
  backend: BackendName,
  { drivers }: Platform,
  work: (source: PathSource) => Promise<T>,
): Promise<T> {
  return withRunner(new LocalRunner(drivers), async (runner) => work(await runner.source(backend)));
}
