import type { PathSource } from "../methods/montecarlo/path-source.js";
import { onCard } from "./cards.js";
import type { BackendName } from "./job.js";
import { LocalRunner } from "./local-runner.js";
import { Placement, type Asked } from "./placement.js";
import type { Platform } from "./platform.js";
import { withRunner } from "./runners.js";

export interface OnDevice<T> {
  readonly result: T;
  /** The one that did the work. */
  readonly backend: BackendName;
  readonly warnings: readonly string[];
}

/**
 * Opens a back end on this thread, for a command that runs about `steps` path steps in kernels of its own, and closes
 * it afterwards. `work` starts again if the device fails, so it must leave no trace but its result.
 */
export async function onDevice<T>(
  asked: Asked,
  steps: number,
  { drivers, signal }: Platform,
  work: (source: PathSource, backend: BackendName) => Promise<T>,
): Promise<OnDevice<T>> {
  const placement = await Placement.of(asked, steps, { drivers, signal });
  const [card, ...others] = placement.cards;
  if (others.length > 0) placement.warnings.push(`this command's own paths ran on one card of --gpus: ${card}`);
  const result = await placement.attempt((backend) =>
    withRunner(new LocalRunner(onCard(drivers, card), signal), (runner) =>
      runner.retrying(async () => work(await runner.source(backend), backend)),
    ),
  );
  return { result, backend: placement.backend, warnings: placement.warnings };
}
