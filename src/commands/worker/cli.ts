import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { recordTable } from "../../io/writers/table.js";
import { fixed } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { printable } from "../../present/terminal.js";
import { WORKER_OPTIONS } from "./options.js";
import { worker, type WorkerResult } from "./worker.js";

function log(message: string): void {
  process.stderr.write(`${new Date().toISOString()} ${printable(message)}\n`);
}

async function run(args: Args): Promise<Output<WorkerResult>> {
  const running = await worker({ ...args.options(WORKER_OPTIONS), onNotice: log }, NODE);
  const signalled = new Promise<void>((resolve) => {
    const stop = (): void => {
      process.off("SIGINT", stop).off("SIGTERM", stop);
      resolve();
    };
    process.on("SIGINT", stop).on("SIGTERM", stop);
    log(`worker ${running.name} is ready, and runs ${running.backends.join(", ")}`);
  });
  const refusal = await Promise.race([signalled, running.stopped]);
  if (refusal) {
    await running.close();
    throw refusal;
  }
  log("finishing the tasks in hand: a second Ctrl-C stops at once");
  const result = await running.close();
  return {
    result,
    table: () => recordTable("worker", [{ ...result, backends: result.backends.join(" ") }]),
    text: () => `Valued ${fixed(result.trades, 0)} trade(s) in ${fixed(result.tasks, 0)} task(s).`,
  };
}

export const command: Command<WorkerResult> = {
  summary: "Value tasks for runs of revalue --cluster, until stopped",
  examples: [["--cluster redis://localhost:6379", "Lend this machine's cores and GPU"]],
  options: { Worker: WORKER_OPTIONS },
  run,
  report: () => import("./report.js"),
};
