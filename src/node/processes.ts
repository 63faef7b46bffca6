/** Child processes that share a GPU. Threads will not do: Dawn aborts the process if one is stopped while it works. */
import { fork, type ChildProcess } from "node:child_process";
import type { Outcome, Runner } from "../engine/job.js";
import type { Answer } from "./child.js";
import { builtModule, poolRunner, type Message } from "./pool-runner.js";
import { addChildTime } from "./processor-time.js";

function ask(child: ChildProcess, message: Message): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    function settle(answer: Answer): void {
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

/** Runs tasks on up to `count` child processes. One that fails a task is replaced. */
export function processRunner(count: number, module = builtModule("child")): Runner {
  const children = new Set<ChildProcess>();
  /** The places that are free, each with its child if it has one. */
  const free: (ChildProcess | undefined)[] = new Array<undefined>(count).fill(undefined);
  const waiting: (() => void)[] = [];
  let closed = false;

  function start(): ChildProcess {
    const child = fork(module, {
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
    let child = free.pop();
    try {
      if (closed) throw new Error("the run has ended");
      return await ask((child ??= start()), message);
    } catch (error) {
      child?.kill("SIGKILL");
      child = undefined;
      throw error;
    } finally {
      free.push(child);
      waiting.shift()?.();
    }
  }

  async function close(): Promise<void> {
    closed = true;
    for (const child of children) child.kill("SIGKILL");
  }
  return poolRunner({ run, close }, count, "a worker process");
}
