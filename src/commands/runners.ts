/** Where a command's tasks run on this machine. */
import type { BackendName, Runner, Settings } from "../portfolio/job.js";
import { LocalRunner } from "../portfolio/local-runner.js";
import type { EngineOptions } from "./options.js";
import type { Platform } from "./platform.js";

export const isCpuBackend = (backend: BackendName): boolean => backend === "wasm" || backend === "reference";

export const threadCount = ({ threads }: EngineOptions, { cores }: Platform): number =>
  Math.min(threads ?? cores, 4 * cores);

/**
 * Threads where there is enough work for a CPU back end, and otherwise this thread. A back end that was asked for by
 * name is opened even if no trade needs it, so that it never seems to have run when it could not.
 */
export async function openRunner(
  options: EngineOptions,
  { backend }: Settings,
  small: boolean,
  platform: Platform,
): Promise<Runner> {
  const threads = threadCount(options, platform);
  const onCpu = isCpuBackend(backend);
  if (onCpu && threads > 1 && !small && platform.threads) return platform.threads(threads);
  const runner = platform.local ?? new LocalRunner(platform.drivers);
  if (!onCpu) await runner.source(backend);
  return runner;
}

/** Runs `work`, then closes the runner whatever happens. */
export async function withRunner<R extends Runner, T>(runner: R, work: (runner: R) => Promise<T>): Promise<T> {
  try {
    return await work(runner);
  } finally {
    await runner.close();
  }
}
