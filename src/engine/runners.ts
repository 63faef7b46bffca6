/** Where a command's tasks run on this machine. */
import { unlessAborted } from "../options/signal.js";
import { isCpuBackend } from "./backends.js";
import { onCard } from "./cards.js";
import { isGpuBackend, type BackendName, type Job, type Runner } from "./job.js";
import { LocalRunner } from "./local-runner.js";
import type { EngineOptions } from "./options.js";
import { Placement } from "./placement.js";
import type { Platform } from "./platform.js";
import { closeIdleCards } from "./shared-gpu.js";
import type { Workload } from "./tasks.js";

export const threadCount = ({ threads }: EngineOptions, { cores }: Platform): number =>
  Math.min(threads ?? cores, 4 * cores);

/** It runs every job on its own back end, which under `auto` may change on the way. */
export interface PlacedRunner extends Runner {
  readonly backend: BackendName;
  readonly warnings?: readonly string[];
}

/** On an H100, more processes than this to a card gained nothing. Each keeps about two cores busy. */
const [MOST_SEATS, CORES_PER_SEAT] = [4, 2];

/**
 * One process cannot prepare work as fast as a card does it, and would lose to a server's cores. So a card that `auto`
 * chose gets several, where it has room for them. A back end that was named gets one for each card.
 */
export async function processCount(
  { backend, cards }: Pick<Placement, "backend" | "cards">,
  options: EngineOptions,
  platform: Platform,
): Promise<number> {
  if (options.threads !== undefined) return Math.max(cards.length, threadCount(options, platform));
  const wanted = Math.min(MOST_SEATS, Math.floor(platform.cores / CORES_PER_SEAT / cards.length));
  if (backend !== "cuda" || options.backend === backend || wanted < 2) return cards.length;
  const seats = await Promise.all(
    cards.map(async (card) => (await platform.drivers.cudaSeats?.(card).catch(() => 1)) ?? 1),
  );
  return cards.length * Math.min(wanted, ...seats);
}

/** Threads where there is enough work, and otherwise this thread. On GPUs they are processes. */
async function runnerOn(
  { backend, cards }: Pick<Placement, "backend" | "cards">,
  options: EngineOptions,
  workload: Workload,
  platform: Platform,
  extend: (local: LocalRunner) => Runner,
): Promise<Runner> {
  const local = platform.local ?? new LocalRunner(onCard(platform.drivers, cards[0]));
  local.signal = platform.signal;
  // Opened even if no trade needs it, so that a back end never seems to have run when it could not.
  if (backend !== "wasm" && backend !== "reference") await local.source(backend);
  const onGpus = isGpuBackend(backend);
  const count = onGpus ? await processCount({ backend, cards }, options, platform) : threadCount(options, platform);
  const shared = onGpus && (count > 1 || options.threads !== undefined);
  const start: Platform["processes"] | false = isCpuBackend(backend) ? platform.threads : shared && platform.processes;
  // One trade on a fine lattice may take minutes with no pause, and only a thread can be stopped in the middle of that.
  const unbroken = platform.signal !== undefined && workload.isOnLattice;
  // A process starts only when there is a task for it, so cards that were asked for are always offered.
  const isSmall = workload.isSmall(backend) && !(onGpus && cards.length > 1);
  if (!start || workload.hasPlugIn || (!unbroken && (count === 1 || isSmall))) return extend(local);
  await local.close();
  if (backend === "cuda") await closeIdleCards(platform.drivers, cards);
  return start(isSmall ? 1 : count, cards);
}

/** The same job for another back end. A runner knows a job by its identity, so each is made once. */
export function jobsOn(backend: BackendName): (job: Job) => Job {
  const made = new WeakMap<Job, Job>();
  return (job) => {
    if (!made.has(job)) made.set(job, { ...job, settings: { ...job.settings, backend } });
    return made.get(job)!;
  };
}

/**
 * Opens a runner on this machine. `extend` adds the pool's and the exposure's tasks to a runner on this thread: worker
 * threads have them built in.
 */
export async function openRunner(
  options: EngineOptions,
  workload: Workload,
  platform: Platform,
  extend = (local: LocalRunner): Runner => local,
): Promise<PlacedRunner> {
  const placement = await Placement.of(options, workload.steps, platform);
  const opened = new Map<BackendName, { runner: Promise<Runner>; jobOf(job: Job): Job }>();
  let lanes = 1;
  async function on(backend: BackendName): Promise<[Runner, (job: Job) => Job]> {
    if (!opened.has(backend))
      opened.set(backend, {
        runner: runnerOn({ backend, cards: placement.cards }, options, workload, platform, extend),
        jobOf: jobsOn(backend),
      });
    const { runner, jobOf } = opened.get(backend)!;
    lanes = (await runner).lanes;
    return [await runner, jobOf];
  }
  await placement.attempt(on);
  let closed = false;
  return {
    warnings: placement.warnings,
    get backend() {
      return placement.backend;
    },
    get lanes() {
      return lanes;
    },
    run: (job, task) =>
      placement.attempt(async (backend) => {
        if (closed) throw new Error("the run has ended");
        const [runner, jobOf] = await on(backend);
        return runner.run(jobOf(job), task);
      }),
    async close() {
      closed = true;
      for (const { runner } of opened.values()) await (await runner.catch(() => undefined))?.close();
    },
  };
}

/** Runs `work`, then closes the runner whatever happens: at once, with its threads' tasks, if `signal` is aborted. */
export async function withRunner<R extends Runner, T>(
  runner: R,
  work: (runner: R) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  try {
    return await unlessAborted(signal, () => work(runner));
  } finally {
    await runner.close();
  }
}
