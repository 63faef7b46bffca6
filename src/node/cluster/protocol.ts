/** What a run and its workers keep in Redis. docs/clusters.md describes it. */
import type { Redis } from "ioredis";
import { BACKENDS, GPU_BACKENDS, type BackendName, type Task } from "../../engine/job.js";
import type { Offer } from "../../engine/platform.js";
import { VERSION } from "../../version.js";

export const PREFIX = "ratepath";

/** A queue for each version and back end, so that no worker takes a task whose digits it would change. */
export const queueName = (backend: BackendName): string => `tasks-${VERSION}-${backend}`;

export const KEYS = {
  workers: `${PREFIX}:workers`,
  worker: (name: string) => `${PREFIX}:worker:${name}`,
  job: (run: string, digest: string) => `${PREFIX}:run:${run}:job:${digest}`,
  replies: (run: string) => `${PREFIX}:run:${run}:replies`,
} as const;

/** How long a key outlives its owner, and how often the owner renews it. */
export const LIFE_MS = { worker: 6000, run: 30_000, renewal: 1000 } as const;

/** A BullMQ job's data. The `Job` is stored once, under its digest. */
export interface TaskOrder {
  readonly version: string;
  readonly run: string;
  readonly job: string;
  readonly task: Task;
  /** A worker that has failed it, and must leave it to another. */
  readonly avoid?: string;
}

export interface Reply {
  readonly id: string;
  readonly worker: string;
  readonly outcome?: unknown;
  readonly error?: string;
  /** The task is not to blame: the worker was to avoid it, or has stopped offering its back end. */
  readonly excuse?: "avoided" | "withdrawn";
}

export interface Presence {
  readonly version: string;
  readonly offers: readonly Offer[];
}

export async function announce(redis: Redis, name: string, presence: Presence): Promise<void> {
  await redis.set(KEYS.worker(name), JSON.stringify(presence), "PX", LIFE_MS.worker);
  await redis.sadd(KEYS.workers, name);
}

export async function withdraw(redis: Redis, name: string): Promise<void> {
  await Promise.all([redis.srem(KEYS.workers, name), redis.del(KEYS.worker(name))]);
}

/** The workers that have announced themselves lately. */
export async function liveWorkers(redis: Redis): Promise<Presence[]> {
  const names = await redis.smembers(KEYS.workers);
  const texts = names.length > 0 ? await redis.mget(names.map(KEYS.worker)) : [];
  const gone = names.filter((_, i) => texts[i] === null);
  if (gone.length > 0) await redis.srem(KEYS.workers, gone);
  return texts.flatMap((text) => (text === null ? [] : (JSON.parse(text) as Presence)));
}

/** What this version's workers offer on one back end. */
export const offersOf = (workers: readonly Presence[], backend: BackendName): Offer[] =>
  workers.flatMap(({ version, offers }) => (version === VERSION ? offers.filter((o) => o.backend === backend) : []));

/**
 * What `auto` means on a cluster: real GPUs, unless more workers run wasm. Any other back end, a software adapter
 * included, is taken only where the workers were told to run nothing else.
 */
export function commonBackend(workers: readonly Presence[]): BackendName | undefined {
  const cpus = offersOf(workers, "wasm");
  const onGpus = GPU_BACKENDS.find((backend) => {
    const gpus = offersOf(workers, backend);
    return gpus.length >= Math.max(1, cpus.length) && gpus.every(({ hardware }) => hardware);
  });
  if (onGpus) return onGpus;
  return cpus.length > 0 ? "wasm" : BACKENDS.find((backend) => offersOf(workers, backend).length > 0);
}

/** Why none of these workers can take a run's tasks. */
export function whyNoWorker(workers: readonly Presence[], backend: BackendName | "auto"): string {
  if (workers.some(({ version }) => version === VERSION)) {
    return `no worker runs the ${backend} back end: start ratepath worker --backend ${backend}`;
  }
  const versions = [...new Set(workers.map(({ version }) => version))].join(" and ");
  return versions
    ? `the workers run ratepath ${versions}, and this is ${VERSION}: use one version everywhere`
    : "no worker is listening: start ratepath worker with the same --cluster";
}
