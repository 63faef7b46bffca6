/** What each child process runs: a thread's work, with its messages passed on. */
import type { Outcome } from "../engine/job.js";
import type { Message } from "./pool-runner.js";
import run from "./thread.js";

export type Answer = { readonly outcome: Outcome } | { readonly error: string };

const answer = (reply: Answer): void => void process.send?.(reply, () => {});

process.on("message", (message: Message) =>
  run(message).then(
    (outcome) => answer({ outcome }),
    (error: Error) => answer({ error: error.message }),
  ),
);
// An open GPU would keep it alive after its parent has gone.
process.on("disconnect", () => process.exit());
