import { Piscina } from "piscina";
import type { Job, Outcome, Runner } from "../portfolio/job.js";

/** Built, whether this module runs from `dist` or from source under the tests. */
const THREAD = new URL(
  import.meta.url.endsWith(".ts") ? "../../dist/src/node/thread.js" : "./thread.js",
  import.meta.url,
);
const RETRIES = 2;

/** Runs tasks on worker threads. A task whose thread dies is run again on a new one. */
export function threadRunner(count: number, filename = THREAD.href): Runner {
  let lastError: Error | undefined;
  function start(): Piscina {
    const started = new Piscina({ filename, minThreads: count, maxThreads: count, recordTiming: false });
    // A thread that dies between tasks is replaced, and loses nothing.
    started.on("error", (error: Error) => (lastError = error));
    // Piscina does not replace one that dies as it loads. With none left, its queue would wait for ever.
    started.on("workerDestroy", () =>
      setImmediate(() => {
        if (closed || pool !== started || started.threads.length > 0) return;
        pool = undefined;
        void started.destroy();
      }),
    );
    return started;
  }
  let pool: Piscina | undefined = start();
  const texts = new WeakMap<Job, string>();
  let closed = false;
  return {
    lanes: count,
    async run(job, task) {
      if (!texts.has(job)) texts.set(job, JSON.stringify(job));
      for (let retries = 0; ; retries++) {
        try {
          return (await (pool ??= start()).run({ job: texts.get(job), task })) as Outcome;
        } catch (cause) {
          if (closed) throw cause;
          if (retries < RETRIES) continue;
          throw new Error(`a worker thread failed ${retries + 1} times: ${(lastError ?? (cause as Error)).message}`, {
            cause,
          });
        }
      }
    },
    async close() {
      closed = true;
      await pool?.destroy();
    },
  };
}
