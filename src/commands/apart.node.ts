/**
 * Functions that may compute for minutes with no pause, as on a fine lattice, in which no signal would be heard. Given
 * one, they run on a thread of their own, which can be stopped anywhere.
 */
import { Worker } from "node:worker_threads";
import { InputError } from "../errors.js";
import { builtModule } from "../node/pool-runner.js";
import type { Stoppable } from "../options/signal.js";
import type { Answer, APART, Question } from "./apart-thread.node.js";
import type { Work } from "./library.js";

/**
 * Runs the function `name` on a thread if there is a signal to stop it. Otherwise it runs `work`, the same function,
 * here.
 */
export const apart =
  <Options extends Stoppable, Result>(name: keyof typeof APART, work: Work<Options, Result>): Work<Options, Result> =>
  async (options, platform) => {
    const { signal } = platform;
    const thread = signal && threadFor({ name, options: { ...options, signal: undefined } });
    if (!thread) return work(options, platform);
    const stop = (): void => void thread.terminate();
    signal.addEventListener("abort", stop);
    try {
      const answer = await new Promise<Answer>((resolve, reject) => {
        thread.on("message", resolve).on("error", reject);
        thread.on("exit", () => reject(new Error(`the thread of ${name} ended without a result`)));
      });
      if ("problems" in answer) throw new InputError(answer.problems);
      return answer.result as Result;
    } finally {
      signal.removeEventListener("abort", stop);
      stop();
    }
  };

/**
 * The thread that answers a question. Undefined for options that cannot be copied to one, such as trades with methods.
 */
function threadFor(question: Question): Worker | undefined {
  try {
    return new Worker(builtModule("../commands/apart-thread.node"), { workerData: question, execArgv: [] });
  } catch (error) {
    if ((error as Error).name === "DataCloneError") return undefined;
    throw error;
  }
}
