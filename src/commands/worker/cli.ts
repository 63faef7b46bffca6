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

/** The tasks in hand get this long to finish. Those that do not are given to another worker. */
const GRACE_MS = 1500;
/** A worker may run for months, so its result keeps only the first of its notices. */
const NOTICES_KEPT = 100;

async function run(args: Args): Promise<Output<WorkerResult>> {
  const notices = new Set<string>();
  function onNotice(message: string): void {
    if (notices.size < NOTICES_KEPT) notices.add(message);
    log(message);
  }
  const running = await worker({ ...args.options(WORKER_OPTIONS), onNotice }, NODE);
  const signalled = new Promise<NodeJS.Signals>((resolve) => {
    const stop = (heard: NodeJS.Signals): void => {
      process.off("SIGINT", stop).off("SIGTERM", stop);
      resolve(heard);
    };
    process.on("SIGINT", stop).on("SIGTERM", stop);
    log(`worker ${running.name} is ready, and runs ${running.backends.join(", ")}`);
  });
  const signal = await Promise.race([signalled, running.stopped]);
  if (signal instanceof Error) {
    await running.close();
    throw signal;
  }
  log("finishing the tasks in hand: a second Ctrl-C stops at once");
  const impatience = setTimeout(() => process.kill(process.pid, signal), GRACE_MS);
  const result = await running.close();
  clearTimeout(impatience);
  return {
    result,
    logged: [...notices],
    table: () => recordTable("worker", [{ ...result, backends: result.backends.join(" ") }]),
    text: () => `Valued ${fixed(result.trades, 0)} trade(s) in ${fixed(result.tasks, 0)} task(s).`,
  };
}

export const command: Command<WorkerResult> = {
  summary: "Value tasks for runs of revalue --cluster, until stopped",
  examples: [["--cluster redis://localhost:6379", "Lend this machine's cores and GPU"]],
  options: { Worker: WORKER_OPTIONS },
  listens: true,
  run,
  report: () => import("./report.js"),
};
