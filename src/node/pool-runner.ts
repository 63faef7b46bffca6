/** What threads and child processes share: the message that they are sent, and a second try when one dies. */
import type { Job, Outcome, Runner, Task } from "../engine/job.js";
import { packTrades, type PackedTrades } from "./packed-trades.js";

/** The job goes as text, which is far cheaper to pass and to recognise than its thousands of quotes. */
export interface Message {
  readonly job: string;
  readonly task: Omit<Task, "trades">;
  readonly trades: PackedTrades;
}

interface Pool {
  run(message: Message): Promise<Outcome>;
  close(): Promise<void>;
}

const RETRIES = 2;

/** A module beside this one, built, whether this runs from `dist` or from source under the tests. */
export const builtModule = (name: string): URL =>
  new URL(import.meta.url.endsWith(".ts") ? `../../dist/src/node/${name}.js` : `./${name}.js`, import.meta.url);

/** How a child process is told its card, and how it reads that. */
export const cardArguments = (card: number | undefined): string[] => (card === undefined ? [] : [String(card)]);
export const cardOfProcess = (): number | undefined => (process.argv[2] ? Number(process.argv[2]) : undefined);

/** A runner on a pool, which tries a failed task again. `member` is what a message calls one thread or process. */
export function poolRunner(pool: Pool, lanes: number, member: string): Runner {
  const texts = new WeakMap<Job, string>();
  let closed = false;
  return {
    lanes,
    async run(job, { trades, ...task }) {
      if (!texts.has(job)) texts.set(job, JSON.stringify(job));
      for (let retries = 0; ; retries++) {
        try {
          return await pool.run({ job: texts.get(job)!, task, trades: packTrades(trades) });
        } catch (cause) {
          if (closed) throw cause;
          if (retries < RETRIES) continue;
          throw new Error(`${member} failed ${retries + 1} times: ${(cause as Error).message}`, { cause });
        }
      }
    },
    close() {
      closed = true;
      return pool.close();
    },
  };
}
