/** Where a command's tasks go: to a cluster or to this machine, and through a checkpoint if there is one. */
import type { Runner } from "../engine/job.js";
import type { EngineOptions } from "../engine/options.js";
import type { Checkpoint, Cluster, Platform } from "../engine/platform.js";
import { openRunner, withRunner, type PlacedRunner } from "../engine/runners.js";
import type { Workload } from "../engine/tasks.js";
import { InputError } from "../errors.js";
import type { Checked } from "../options/declare.js";
import { takingEveryTask } from "./every-task.js";
import type { PLACE_OPTIONS } from "./options.js";

type Places = Omit<Checked<typeof PLACE_OPTIONS>, "given"> & EngineOptions;

/**
 * Does some work with the cluster open, if one is named. Its workers, and not this machine, then decide what `auto`
 * means.
 */
export async function withCluster<Options extends Places, T>(
  options: Options,
  platform: Platform,
  work: (options: Options, cluster?: Cluster) => Promise<T>,
): Promise<T> {
  const { cluster: url, backend = "auto", clusterWait: waitSeconds, onNotice: notice = () => {} } = options;
  for (const place of ["checkpoint", "cluster"] as const)
    if (options[place] !== undefined && !platform[place]) throw new InputError(`--${place} needs Node`);
  if (url === undefined) return work(options);
  const cluster = await platform.cluster!({ url, backend, waitSeconds, notice });
  return withRunner(cluster, () => work({ ...options, backend: cluster.backend }, cluster), platform.signal);
}

/** `work` runs its tasks on `runner`. `placed` says where they went. */
export async function withTasks<T>(
  options: Places,
  { workload, checkpoint, cluster }: { workload: Workload; checkpoint?: Checkpoint; cluster?: Cluster },
  platform: Platform,
  work: (runner: Runner, placed: PlacedRunner) => Promise<T>,
): Promise<T> {
  if (workload.hasPlugIn && (checkpoint ?? cluster))
    throw new InputError(
      `a payoff of your own is a function, which no ${cluster ? "cluster can be sent" : "checkpoint can know again"}`,
    );
  const resumeOn = async (placed: PlacedRunner): Promise<T> =>
    checkpoint
      ? withRunner(await checkpoint.resume(placed), (runner) => work(runner, placed), platform.signal)
      : work(placed, placed);
  if (cluster) return resumeOn(cluster);
  return withRunner(await openRunner(options, workload, platform, takingEveryTask), resumeOn, platform.signal);
}
