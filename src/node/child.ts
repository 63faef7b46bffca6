/** What each child process runs: a thread's work, with its messages passed on. */
import { onCard } from "../engine/cards.js";
import type { Outcome } from "../engine/job.js";
import { timed, type Timing } from "../engine/timing.js";
import { NODE_DRIVERS } from "./drivers.js";
import { cardOfProcess, type Message } from "./pool-runner.js";
import { processorSeconds } from "./processor-time.js";
import { taskTaker } from "./task-taker.js";

export type TaskAnswer = { readonly outcome: Outcome; readonly timing: Timing } | { readonly error: string };

const run = taskTaker(onCard(NODE_DRIVERS, cardOfProcess()));
const answer = (reply: TaskAnswer): void => void process.send?.(reply, () => {});

process.on("message", (message: Message) =>
  timed({ processorSeconds }, async () => ({ outcome: await run(message) })).then(answer, (error: Error) =>
    answer({ error: error.message }),
  ),
);
// An open GPU would keep it alive after its parent has gone.
process.on("disconnect", () => process.exit());
