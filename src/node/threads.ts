import { Piscina } from "piscina";
import type { Outcome, Runner } from "../engine/job.js";
import { builtModule, poolRunner, type Message } from "./pool-runner.js";

/** Runs tasks on worker threads. A task whose thread dies is run again on a new one. */
export function threadRunner(count: number, filename = builtModule("thread").href): Runner {
  let lastError: Error | undefined;
  function start(): Piscina {
    const started = new Piscina({ filename, minThreads: count, maxThreads: count, recordTiming: false });
    // A thread that dies between tasks is replaced, and loses nothing.
    started.on("error", (error: Error) => (lastError = error));
    // Piscina does not replace one that dies as it loads. With none left, its queue would wait for ever.
    started.on("workerDestroy", () =>
      setImmediate(() => {
        if (pool !== started || started.threads.length > 0) return;
        pool = undefined;
        void started.destroy();
      }),
    );
    return started;
  }
  let pool: Piscina | undefined = start();
  const run = (message: Message): Promise<Outcome> =>
    (pool ??= start()).run(message).catch((error: Error) => Promise.reject(lastError ?? error));
  async function close(): Promise<void> {
    const last = pool;
    pool = undefined;
    await last?.destroy();
  }
  return poolRunner({ run, close }, count, "a worker thread");
}
