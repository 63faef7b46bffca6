/**
 * Child processes that share some GPUs. Threads will not do: Dawn aborts the process if one is stopped while it works,
 * and after some faults CUDA serves only a new process.
 */
import { fork, type ChildProcess } from "node:child_process";
import type { Outcome, Runner } from "../engine/job.js";
import type { TaskAnswer } from "./child.js";
import { builtModule, cardArguments, poolRunner, type Message } from "./pool-runner.js";
import { addChildTime } from "./processor-time.js";

function ask(child: ChildProcess, message: Message): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    function settle(answer: TaskAnswer): void {
      child.off("message", settle).off("exit", ended);
      if ("error" in answer) return reject(new Error(answer.error));
      addChildTime(answer.timing);
      resolve(answer.outcome);
    }
    const ended = (status: number | null, signal: string | null): void =>
      settle({ error: `it ended with ${signal ?? `status ${status}`}` });
    child.on("message", settle).on("exit", ended);
    child.send(message, (error) => error && settle({ error: error.message }));
  });
}

interface Seat {
  readonly card: number | undefined;
  child?: ChildProcess;
}

/** Runs tasks on up to `count` child processes, which take the cards in turn. One that fails a task is replaced. */
export function processRunner(
  count: number,
  module = builtModule("child"),
  cards: readonly (number | undefined)[] = [undefined],
): Runner {
  const children = new Set<ChildProcess>();
  /** The seats without a task. The last one in the list is taken first. */
  const free = Array.from({ length: count }, (_, i): Seat => ({ card: cards[i % cards.length] })).reverse();
  const waiting: (() => void)[] = [];
  let closed = false;

  function start({ card }: Seat): ChildProcess {
    const child = fork(module, cardArguments(card), {
      serialization: "advanced",
      execArgv: [],
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    // A child that could not be started also fails its `send`.
    child.on("error", () => {});
    children.add(child);
    return child;
  }

  async function run(message: Message): Promise<Outcome> {
    while (free.length === 0) await new Promise<void>((resume) => waiting.push(resume));
    const seat = free.pop()!;
    try {
      if (closed) throw new Error("the run has ended");
      const outcome = await ask((seat.child ??= start(seat)), message);
      free.push(seat);
      return outcome;
    } catch (error) {
      seat.child?.kill("SIGKILL");
      // Another card, if one is free, has the second try.
      free.unshift({ card: seat.card });
      throw error;
    } finally {
      waiting.shift()?.();
    }
  }

  async function close(): Promise<void> {
    closed = true;
    for (const child of children) child.kill("SIGKILL");
  }
  return poolRunner({ run, close }, count, "a worker process");
}
