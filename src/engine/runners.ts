/** Where a command's tasks run on this machine. */
import type { BackendName, Runner, Settings } from "./job.js";
import { LocalRunner } from "./local-runner.js";
import type { EngineOptions } from "./options.js";
import type { Platform } from "./platform.js";

export const isCpuBackend = (backend: BackendName): boolean => backend === "wasm" || backend === "reference";

export const threadCount = ({ threads }: EngineOptions, { cores }: Platform): number =>
  Math.min(threads ?? cores, 4 * cores);

/**
 * Threads where there is enough work, and otherwise this thread. Under `webgpu` they are processes that share the
 * host's work. Each holds memory on the GPU, so there are several only if they are asked for.
 */
export async function openRunner(
  options: EngineOptions,
  { backend }: Settings,
  small: boolean,
  platform: Platform,
): Promise<Runner> {
  const local = platform.local ?? new LocalRunner(platform.drivers);
  // Opened even if no trade needs it, so that a back end never seems to have run when it could not.
  if (!isCpuBackend(backend)) await local.source(backend);
  const shared = backend === "webgpu" && options.threads !== undefined;
  const start = isCpuBackend(backend) ? platform.threads : shared && platform.processes;
  const count = threadCount(options, platform);
  if (!start || count === 1 || small) return local;
  await local.close();
  return start(count);
}

/** Runs `work`, then closes the runner whatever happens. */
export async function withRunner<R extends Runner, T>(runner: R, work: (runner: R) => Promise<T>): Promise<T> {
  try {
    return await work(runner);
  } finally {
    await runner.close();
  }
}
