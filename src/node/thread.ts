/** What each worker thread runs. */
import { InputError } from "../errors.js";
import type { Job, Outcome, Task } from "../portfolio/job.js";
import { LocalRunner } from "../portfolio/local-runner.js";
import { NODE_DRIVERS } from "./drivers.js";

const runner = new LocalRunner(NODE_DRIVERS);
let last: { text: string; job: Job } | undefined;

/** The job comes as text, which is far cheaper to pass and to recognise than its thousands of quotes. */
export default function run({ job: text, task }: { job: string; task: Task }): Promise<Outcome> {
  if (last?.text !== text) last = { text, job: JSON.parse(text) as Job };
  // An error loses its class between threads, and bad input is no reason to try again.
  return runner.run(last.job, task).catch((error: unknown) => {
    if (error instanceof InputError) return { valued: [], problems: error.problems };
    throw error;
  });
}
