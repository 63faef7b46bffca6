/** What each worker thread runs. */
import { InputError } from "../errors.js";
import type { Job, Outcome } from "../engine/job.js";
import { LocalRunner } from "../engine/local-runner.js";
import { pooling } from "../pool/pooling-runner.js";
import { NODE_DRIVERS } from "./drivers.js";
import { unpackTrades } from "./packed-trades.js";
import type { Message } from "./pool-runner.js";
import "./processor-time.js";

const runner = pooling(new LocalRunner(NODE_DRIVERS));
let last: { text: string; job: Job } | undefined;

export default function run({ job: text, task, trades }: Message): Promise<Outcome> {
  if (last?.text !== text) last = { text, job: JSON.parse(text) as Job };
  // An error loses its class between threads, and bad input is no reason to try again.
  return runner.run(last.job, { ...task, trades: unpackTrades(trades) }).catch((error: unknown) => {
    if (error instanceof InputError) return { valued: [], problems: error.problems };
    throw error;
  });
}
