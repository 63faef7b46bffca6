/**
 * A run's side of a cluster. The run itself remembers which tasks are unanswered, and Redis only carries them: whatever
 * Redis loses is sent again, and only the first answer to a task counts.
 */
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import type { Cluster, ClusterRequest } from "../../engine/platform.js";
import type { BackendName, Job, Outcome, Task } from "../../engine/job.js";
import { VERSION } from "../../version.js";
import { digest } from "../digest.js";
import { unpackOutcome } from "../outcome-text.js";
import {
  A_REPLICA,
  connect,
  redisFault,
  parseAddress,
  placeOf,
  within,
  WITHOUT_INFO,
  type Address,
  type Connection,
} from "./connection.js";
import { commonBackend, KEYS, LIFE_MS, offersOf, PREFIX, queueName, liveWorkers, whyNoWorker } from "./protocol.js";
import type { TaskOrder, Presence, Reply } from "./protocol.js";
import { digitsOf } from "../../engine/backends.js";
import { fellBack } from "../../engine/placement.js";
import { jobsOn } from "../../engine/runners.js";

/** A task that vanishes this often is killing its workers. */
const MAX_LOSSES = 5;
const CLOSE_MS = 1000;
/** Replies that mean that Redis is busy for now. The connection itself waits out a restart or a failover. */
const PASSING = /^(BUSY|TRYAGAIN)/;

interface Pending {
  readonly job: Job;
  readonly task: Task;
  readonly order: TaskOrder;
  /** The worker that failed this task, and its error. */
  failed?: { readonly worker: string; readonly error: Error };
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
  /**
   * Whether Redis lacked the task at the last look. It is sent again only at the second, since its answer may be on the
   * way.
   */
  missed: boolean;
  losses: number;
}

const whyAway = ({ isReplica }: Connection, address: Address): string =>
  `${placeOf(address)} ${isReplica() ? A_REPLICA : "does not answer"}`;

class Coordinator implements Cluster {
  lanes = 2;
  private readonly id = randomUUID();
  readonly warnings: string[] = [];
  private queue: Queue<TaskOrder>;
  private jobOf: (job: Job) => Job;
  private readonly redis: Redis;
  private readonly listener: Redis;
  private readonly pending = new Map<string, Pending>();
  private readonly digests = new WeakMap<Job, string>();
  private readonly jobTexts = new Map<string, string>();
  private readonly timer = setInterval(() => this.watch(), LIFE_MS.renewal);
  private sent = 0;
  private checking = false;
  private mixed = false;
  /** For how many looks in a row Redis or every worker has been away. */
  private badLooks = 0;
  private ended: Error | undefined;

  constructor(
    public backend: BackendName,
    private readonly connection: Connection,
    private readonly address: Address,
    private readonly request: ClusterRequest,
    workers: readonly Presence[],
  ) {
    this.redis = connection.redis;
    this.queue = this.queueOf(backend);
    this.jobOf = jobsOn(backend);
    this.listener = this.redis.duplicate();
    this.count(workers);
    void this.listen();
  }

  run(job: Job, task: Task): Promise<Outcome> {
    if (this.ended) return Promise.reject(this.ended);
    return new Promise((resolve, reject) => this.order({ job, task, resolve, reject, missed: false, losses: 0 }));
  }

  async close(): Promise<void> {
    const unanswered = [...this.pending.keys()];
    this.end(new Error("the run has ended"));
    const tidy = Promise.allSettled([
      this.redis.del([KEYS.replies(this.id), ...this.jobTexts.keys()]),
      ...unanswered.map((id) => this.queue.remove(id)),
    ]);
    if (this.redis.status === "ready") await within(CLOSE_MS, tidy);
    await within(
      CLOSE_MS,
      this.queue.close().catch(() => {}),
    );
    this.connection.close();
  }

  private queueOf(backend: BackendName): Queue<TaskOrder> {
    return new Queue<TaskOrder>(queueName(backend), {
      ...WITHOUT_INFO,
      connection: this.redis,
      prefix: PREFIX,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      streams: { events: { maxLen: 100 } },
    }).on("error", () => {});
  }

  /** Sends a task under a new id. */
  private order(pending: Omit<Pending, "order">): void {
    if (this.ended) return pending.reject(this.ended);
    const job = this.jobOf(pending.job);
    if (!this.digests.has(job)) {
      const text = JSON.stringify(job);
      this.digests.set(job, digest(text));
      this.jobTexts.set(KEYS.job(this.id, digest(text)), text);
      this.storeJobs().catch((error) => this.onError(error));
    }
    const id = `${this.id}-${this.sent++}`;
    const { task, failed } = pending;
    const order = { version: VERSION, run: this.id, job: this.digests.get(job)!, task, avoid: failed?.worker };
    this.pending.set(id, { ...pending, order, missed: false });
    this.send(id, order).catch((error) => this.onError(error));
  }

  private async storeJobs(): Promise<void> {
    await Promise.all([...this.jobTexts].map(([key, text]) => this.redis.set(key, text, "PX", LIFE_MS.run)));
  }

  /** BullMQ ignores a job whose id it already has. */
  private async send(id: string, order: TaskOrder): Promise<void> {
    await this.queue.add("task", order, { jobId: id });
  }

  private async listen(): Promise<void> {
    while (!this.ended) {
      try {
        const popped = await this.listener.blpop(KEYS.replies(this.id), 5);
        if (popped) await this.receive(JSON.parse(popped[1]) as Reply);
      } catch (error) {
        this.onError(error);
        if (!this.ended) await sleep(100);
      }
    }
  }

  private async receive({ id, worker, outcome, error, excuse }: Reply): Promise<void> {
    const pending = this.pending.get(id);
    if (!pending) return;
    let failure = pending.failed?.error;
    try {
      if (error !== undefined) throw new Error(error);
      if (!excuse) {
        pending.resolve(unpackOutcome(outcome, pending.job, pending.task));
        return void this.pending.delete(id);
      }
    } catch (cause) {
      failure = new Error(`the worker ${worker} failed: ${(cause as Error).message}`, { cause });
    }

    // A task is tried on one other worker before it ends the run.
    const workers = await liveWorkers(this.redis);
    const offers = offersOf(workers, this.backend).length;
    if (offers === 0 && this.request.backend === "auto" && offersOf(workers, "wasm").length > 0)
      return this.fallBack(failure!);
    this.pending.delete(id);
    if (offers <= (excuse === "withdrawn" ? 0 : 1) || (pending.failed && !excuse)) pending.reject(failure!);
    else this.order(excuse ? pending : { ...pending, failed: { worker, error: failure! } });
  }

  /** No worker has a GPU any more, so every task in hand goes to their CPUs. */
  private fallBack({ message }: Error): void {
    const { queue } = this;
    const unanswered = [...this.pending];
    this.warnings.push(fellBack(message));
    this.pending.clear();
    this.backend = "wasm";
    this.queue = this.queueOf(this.backend);
    this.jobOf = jobsOn(this.backend);
    for (const [, pending] of unanswered) this.order({ ...pending, failed: undefined });
    void Promise.allSettled(unanswered.map(([id]) => queue.remove(id))).then(() => queue.close().catch(() => {}));
  }

  /**
   * Looks at Redis and the workers. Waiting is counted in these looks and not by the clock, so that a run whose own
   * thread was busy does not give up on them.
   */
  private watch(): void {
    if (this.checking || this.redis.status !== "ready") return this.suffer(whyAway(this.connection, this.address));
    this.checking = true;
    this.check()
      .catch((error) => this.onError(error))
      .finally(() => (this.checking = false));
  }

  private async check(): Promise<void> {
    const renewed = await Promise.all([...this.jobTexts.keys()].map((key) => this.redis.pexpire(key, LIFE_MS.run)));
    if (renewed.includes(0)) await this.storeJobs();
    await Promise.all([...this.pending].map(([id, pending]) => this.resendIfLost(id, pending)));
    const workers = await liveWorkers(this.redis);
    if (this.count(workers) > 0) this.badLooks = 0;
    else this.suffer(whyNoWorker(workers, this.backend));
  }

  private async resendIfLost(id: string, pending: Pending): Promise<void> {
    const missing = !(await this.redis.exists(this.queue.toKey(id)));
    const lost = missing && pending.missed && this.pending.has(id);
    pending.missed = missing && !lost;
    if (!lost) return;
    if (++pending.losses <= MAX_LOSSES) return this.send(id, pending.order);
    const [{ id: trade }] = pending.order.task.trades;
    this.end(new Error(`the task that starts with ${trade} was lost ${pending.losses} times: see the workers' logs`));
  }

  private count(workers: readonly Presence[]): number {
    const offers = offersOf(workers, this.backend);
    // Two at least, so that the next task is on its way while one runs.
    this.lanes = Math.max(
      2,
      offers.reduce((sum, { lanes }) => sum + lanes, 0),
    );
    const details = [...new Set(offers.map(({ detail }) => detail))];
    if (details.length > 1 && !this.mixed) {
      this.mixed = true;
      this.request.notice(`the workers' devices differ (${details.join("; ")}), and so may the last digits of a rerun`);
    }
    return offers.length;
  }

  private suffer(reason: string): void {
    const { waitSeconds, notice } = this.request;
    const looks = ++this.badLooks;
    if (looks === 2) notice(`${reason}. Waiting up to ${waitSeconds} s`);
    if (looks > 1 && looks * LIFE_MS.renewal > 1000 * waitSeconds) {
      this.end(
        new Error(`${reason}. Gave up after ${waitSeconds} s; with --checkpoint, a run goes on where it stopped`),
      );
    }
  }

  /** What an outage loses is sent again. A refusal, such as for want of memory or of permission, ends the run. */
  private onError(error: unknown): void {
    if ((error as Error).name !== "ReplyError" || PASSING.test((error as Error).message)) return;
    this.end(new Error(`${placeOf(this.address)} refused the work: ${redisFault(error, this.address)}`));
  }

  private end(error: Error): void {
    this.ended ??= error;
    clearInterval(this.timer);
    for (const { reject } of this.pending.values()) reject(this.ended);
    this.pending.clear();
  }
}

/** Waits for a worker that can run the back end that is asked for. */
async function muster(
  connection: Connection,
  address: Address,
  { backend: asked, waitSeconds, notice }: ClusterRequest,
): Promise<{ backend: BackendName; workers: Presence[] }> {
  const deadline = performance.now() + 1000 * waitSeconds;
  for (let look = 0; ; look++) {
    const workers = await within(2000, liveWorkers(connection.redis)).catch((error) => redisFault(error, address));
    if (typeof workers === "string") throw new Error(`cannot use ${placeOf(address)}: ${workers}`);
    const backend = asked === "auto" ? commonBackend(workers ?? []) : asked;
    if (workers && backend && offersOf(workers, backend).length > 0) {
      const others = workers.filter(
        ({ version, offers }) => version !== VERSION || digitsOf(offers[0]?.backend) !== digitsOf(backend),
      );
      if (asked === "auto" && others.length > 0) {
        notice(`the workers differ in version or back end: so that the digits agree, this run uses only ${backend}`);
      }
      return { backend, workers };
    }
    const reason = workers ? whyNoWorker(workers, asked) : whyAway(connection, address);
    if (performance.now() >= deadline) throw new Error(reason);
    if (look === 0) notice(`${reason}. Waiting up to ${waitSeconds} s`);
    await sleep(100);
  }
}

export async function openCluster(request: ClusterRequest): Promise<Cluster> {
  const address = parseAddress(request.url);
  const connection = await connect(address, "run");
  try {
    const { backend, workers } = await muster(connection, address, request);
    return new Coordinator(backend, connection, address, request, workers);
  } catch (error) {
    connection.close();
    throw error;
  }
}
