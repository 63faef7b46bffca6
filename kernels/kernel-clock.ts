/** The time that kernels take. The devices count it, and only while somebody watches. */

/** The counters: how many watch, and nanoseconds of computing and of waiting. */
const [WATCHERS, COMPUTING, WAITING] = [0, 1, 2];
export const COUNTER_BYTES = 3 * BigInt64Array.BYTES_PER_ELEMENT;

export interface KernelTime {
  /** Seconds spent in kernels that ran on a CPU. */
  readonly computing: number;
  /** Seconds spent waiting for a GPU. */
  readonly waiting: number;
}

export const wallSeconds = (): number => performance.now() / 1000;

let counters: BigInt64Array = new BigInt64Array(new ArrayBuffer(COUNTER_BYTES));
let threadSeconds = wallSeconds;

/** Where there are threads, all count in one memory, each by the processor time that it has had. */
export function shareKernelClock(memory: SharedArrayBuffer, ownSeconds: () => number): void {
  counters = new BigInt64Array(memory);
  threadSeconds = ownSeconds;
}

const isWatched = (): boolean => Atomics.load(counters, WATCHERS) > 0n;

const add = (counter: number, seconds: number): void =>
  void Atomics.add(counters, counter, BigInt(Math.round(1e9 * seconds)));

/** The seconds so far. */
export const kernelTime = (): KernelTime => ({
  computing: Number(Atomics.load(counters, COMPUTING)) / 1e9,
  waiting: Number(Atomics.load(counters, WAITING)) / 1e9,
});

/** Has kernels counted, until the function that it returns is called. */
export function watchKernels(): () => void {
  Atomics.add(counters, WATCHERS, 1n);
  return () => void Atomics.sub(counters, WATCHERS, 1n);
}

/** Call it as this thread enters a kernel, and what it returns as it leaves. */
export function beginComputing(): () => void {
  if (!isWatched()) return () => {};
  const start = threadSeconds();
  return () => add(COMPUTING, threadSeconds() - start);
}

let waits = 0;
let waitingSince = 0;

/** Like `beginComputing`, for a wait for a GPU. Waits that overlap on one thread count once. */
export function beginWaiting(): () => void {
  if (!isWatched()) return () => {};
  if (waits++ === 0) waitingSince = wallSeconds();
  return () => {
    if (--waits === 0) add(WAITING, wallSeconds() - waitingSince);
  };
}

/** Adds the seconds that another process waited for a GPU. */
export const addWaiting = (seconds: number): void => add(WAITING, seconds);
