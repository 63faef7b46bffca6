/** Processor time, for `--timing`. Loading this joins a thread to its parent's clock of kernels. */
import { openSync, readSync } from "node:fs";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { addWaiting, COUNTER_BYTES, shareKernelClock, wallSeconds } from "../../kernels/kernel-clock.js";
import type { Timing } from "../engine/timing.js";

const secondsOf = ({ user, system }: NodeJS.CpuUsage): number => (user + system) / 1e6;

let childSeconds = 0;

/** Of all threads, and of the tasks that child processes ran. */
export const processorSeconds = (): number => secondsOf(process.cpuUsage()) + childSeconds;

/** A task of a child process, which runs its kernels on a GPU. */
export function addChildTime({ kernelSeconds, hostSeconds }: Timing): void {
  addWaiting(kernelSeconds);
  childSeconds += hostSeconds;
}

function linuxThreadClock(): (() => number) | undefined {
  const text = Buffer.alloc(64);
  try {
    const descriptor = openSync("/proc/thread-self/schedstat", "r");
    const read = (): number => {
      // The file lags by up to a tick of the scheduler, unless this call has brought it up to date.
      process.cpuUsage();
      return parseInt(text.toString("latin1", 0, readSync(descriptor, text, 0, text.length, 0))) / 1e9;
    };
    return read() > 0 ? read : undefined;
  } catch {
    return undefined;
  }
}

/**
 * A clock of this thread's processor time: Linux's, or Node's from 22.19. The last resort is the wall clock, which is
 * as good while each thread has a core.
 */
function threadClock(): () => number {
  const { threadCpuUsage } = process as { threadCpuUsage?: () => NodeJS.CpuUsage };
  return linuxThreadClock() ?? (threadCpuUsage ? () => secondsOf(threadCpuUsage()) : wallSeconds);
}

const READ_EVERY_SECONDS = 0.001;

/**
 * Reads a clock at most once a millisecond, since a reading takes as long as some kernels do. In between, the thread is
 * taken to have kept running.
 */
function seldomRead(clock: () => number): () => number {
  let [reading, readAt] = [0, -Infinity];
  return () => {
    const since = wallSeconds() - readAt;
    if (since < READ_EVERY_SECONDS) return reading + since;
    [reading, readAt] = [clock(), wallSeconds()];
    return reading;
  };
}

const KEY = "ratepath:kernel-clock";
const memory = (getEnvironmentData(KEY) as SharedArrayBuffer | undefined) ?? new SharedArrayBuffer(COUNTER_BYTES);
setEnvironmentData(KEY, memory);

let ownClock: (() => number) | undefined;
shareKernelClock(memory, () => (ownClock ??= seldomRead(threadClock()))());
