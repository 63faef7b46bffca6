/** `--timing`: how much of a run was kernels, and how much the host. */
import { kernelTime, wallSeconds, watchKernels } from "../../kernels/kernel-clock.js";
import type { Platform } from "./platform.js";

export interface Timing {
  /** On a CPU, the processor time of all threads inside kernels. On a GPU, the time spent waiting for it. */
  readonly kernelSeconds: number;
  /** The processor time of all threads outside kernels. */
  readonly hostSeconds: number;
}

export interface Timed {
  /** Only with the option `timing`. */
  readonly timing?: Timing;
}

export interface Stopwatch {
  read(): Timing;
  stop(): void;
}

/**
 * It counts all that the process does meanwhile. With `sinceStartUp`, the host's time includes all that came before.
 */
export function startStopwatch(platform: Pick<Platform, "processorSeconds">, sinceStartUp = false): Stopwatch {
  // A browser tells no processor time, but its one thread is busy whenever it does not wait for the GPU.
  const busySeconds = (): number => platform.processorSeconds?.() ?? wallSeconds() - kernelTime().waiting;
  const [kernelsBefore, busyBefore] = [kernelTime(), sinceStartUp ? 0 : busySeconds()];
  return {
    stop: watchKernels(),
    read() {
      const kernels = kernelTime();
      const computing = Math.max(0, kernels.computing - kernelsBefore.computing);
      return {
        kernelSeconds: computing + (kernels.waiting - kernelsBefore.waiting),
        hostSeconds: Math.max(0, busySeconds() - busyBefore - computing),
      };
    },
  };
}

/** The result of some work, with its timing. */
export async function timed<Result extends object>(
  platform: Pick<Platform, "processorSeconds">,
  work: () => Promise<Result>,
): Promise<Result & Required<Timed>> {
  const stopwatch = startStopwatch(platform);
  try {
    return { ...(await work()), timing: stopwatch.read() };
  } finally {
    stopwatch.stop();
  }
}
