/** A worker's side of a cluster. */
import { Worker } from "bullmq";
import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import type { BackendName } from "../../engine/job.js";
import { BackendFailure, type Served, type Service } from "../../engine/platform.js";
import { VERSION } from "../../version.js";
import { digest } from "../digest.js";
import { packOutcome } from "../outcome-text.js";
import { A_REPLICA, connect, redisFault, parseAddress, placeOf, within, WITHOUT_INFO } from "./connection.js";
import { announce, KEYS, LIFE_MS, PREFIX, queueName, withdraw, type TaskOrder, type Reply } from "./protocol.js";
import { isDenied } from "./rights.js";

/** A dead worker's tasks go to another once their locks have run out and some worker has looked twice. */
const STALLS = { lockDuration: 4000, lockRenewTime: 1000, stalledInterval: 1000, maxStalledCount: 2 };
const REMEMBERED_JOBS = 8;
const CLOSE_MS = 1000;
/** How long a worker holds a task that it must avoid, so that it does not spin while the others are busy. */
const AVOIDING_MS = 100;

export async function serve(url: string, service: Service): Promise<Served> {
  const { notice } = service;
  let { offers } = service;
  const address = parseAddress(url);
  const connection = await connect(address, "worker");
  const { redis, isReplica } = connection;
  const name = `${hostname()}-${process.pid}-${randomBytes(2).toString("hex")}`;
  const jobs = new Map<string, unknown>();

  /** Undefined once the run has ended or died, so that what it left in the queue costs nothing. */
  async function jobOf({ run, job: wanted }: TaskOrder): Promise<unknown> {
    const key = KEYS.job(run, wanted);
    const known = jobs.get(wanted);
    if (known !== undefined) return (await redis.exists(key)) ? known : undefined;
    const text = await redis.get(key);
    if (text === null) return undefined;
    if (digest(text) !== wanted) throw new Error("the job does not match its digest");
    if (jobs.size >= REMEMBERED_JOBS) jobs.clear();
    if (!jobs.has(wanted)) jobs.set(wanted, JSON.parse(text));
    return jobs.get(wanted);
  }

  async function answer(backend: BackendName, order: TaskOrder): Promise<Omit<Reply, "id" | "worker"> | undefined> {
    if (order.avoid === name) return sleep(AVOIDING_MS, { excuse: "avoided" });
    try {
      if (order.version !== VERSION) {
        throw new Error(`the task is from ratepath ${String(order.version)}, and this worker runs ${VERSION}`);
      }
      const job = await jobOf(order);
      return job === undefined ? undefined : { outcome: packOutcome(await service.run(backend, job, order.task)) };
    } catch (cause) {
      const error = cause instanceof Error ? cause.message : String(cause);
      notice(`a task was not valued: ${error}`);
      if (!(cause instanceof BackendFailure)) return { error };
      await stopOffering(backend);
      return { error, excuse: "withdrawn" };
    }
  }

  async function stopOffering(backend: BackendName): Promise<void> {
    if (offers.some((offer) => offer.backend === backend)) notice(`this worker stops offering ${backend}`);
    offers = offers.filter((offer) => offer.backend !== backend);
    await workers[service.offers.findIndex((offer) => offer.backend === backend)].pause(true);
    await greet();
  }

  async function take(backend: BackendName, id: string, order: TaskOrder): Promise<void> {
    if (typeof order?.run !== "string") return notice("a task was dropped: it names no run");
    const result = await answer(backend, order);
    if (!result) return;
    const key = KEYS.replies(order.run);
    const reply = { id, worker: name, ...result } satisfies Reply;
    await Promise.all([redis.rpush(key, JSON.stringify(reply)), redis.pexpire(key, LIFE_MS.run)]);
  }

  const greet = (): Promise<void> => announce(redis, name, { version: VERSION, offers });
  const refusal = await greet().catch((error) => redisFault(error, address));
  if (refusal) {
    connection.close();
    throw new Error(`cannot use ${placeOf(address)}: ${refusal}`);
  }

  let away = false;
  let closing: Promise<void> | undefined;
  const complaints = new Set<string>();
  let giveUp: (reason: Error) => void;
  const stopped = new Promise<Error>((resolve) => (giveUp = resolve));
  function complain(error: Error): void {
    if (error.name !== "ReplyError") return;
    const complaint = `${placeOf(address)}: ${redisFault(error, address)}`;
    if (complaints.has(complaint)) return;
    complaints.add(complaint);
    notice(complaint);
    // BullMQ would ask again at once, and for ever.
    if (isDenied(error)) void close().then(() => giveUp(new Error(`the worker has stopped, refused by ${complaint}`)));
  }

  /** Redis is back once it takes a write: a replica takes connections too. */
  let greeting = false;
  function beat(): void {
    if (greeting || closing || redis.status !== "ready") return;
    greeting = true;
    greet()
      .then(() => {
        if (!away) return;
        notice(`${placeOf(address)} is back`);
        complaints.clear();
        away = false;
      }, complain)
      .finally(() => (greeting = false));
  }
  const heartbeat = setInterval(beat, LIFE_MS.renewal);
  redis.on("error", complain).on("ready", beat);
  redis.on("reconnecting", () => {
    if (!away) notice(`${placeOf(address)} ${isReplica() ? A_REPLICA : "has gone"}: waiting for it to come back`);
    away = true;
  });

  const workers = offers.map(({ backend, lanes }) =>
    new Worker<TaskOrder>(queueName(backend), ({ id, data }) => take(backend, String(id), data), {
      ...STALLS,
      ...WITHOUT_INFO,
      connection: redis,
      prefix: PREFIX,
      // One more than can run, so that no thread waits for the network.
      concurrency: lanes + 1,
      runRetryDelay: 500,
    })
      .on("error", complain)
      .on("failed", (_, error) => complain(error)),
  );

  async function finish(): Promise<void> {
    clearInterval(heartbeat);
    // The tasks in hand are finished, unless Redis is not there to take their results.
    const gone = new Promise<void>((resolve) => (away ? resolve() : redis.once("reconnecting", resolve)));
    const finished = Promise.allSettled([withdraw(redis, name), ...workers.map((worker) => worker.close(away))]);
    await Promise.race([finished, gone]);
    await within(CLOSE_MS, finished);
    connection.close();
  }
  const close = (): Promise<void> => (closing ??= finish());

  return { name, stopped, close };
}
