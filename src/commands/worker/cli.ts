import { worker, type WorkerResult } from "./worker.js";
import { csvOf } from "../../io/writers/csv.js";
import { NODE } from "../../node/platform.js";
import { fixed } from "../../math/figure-text.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { printable } from "../../present/terminal.js";

function log(message: string): void {
  process.stderr.write(`${new Date().toISOString()} ${printable(message)}\n`);
}

export async function run(args: Args): Promise<Output<WorkerResult>> {
  const running = await worker(
    {
      cluster: args.required("cluster", "where Redis is, such as redis://localhost:6379"),
      backend: args.word("backend"),
      threads: args.number("threads"),
      onNotice: log,
    },
    NODE,
  );
  await new Promise<void>((resolve) => {
    const stop = (): void => (process.off("SIGINT", stop).off("SIGTERM", stop), resolve());
    process.on("SIGINT", stop).on("SIGTERM", stop);
    log(`worker ${running.name} is ready, and runs ${running.backends.join(", ")}`);
  });
  log("finishing the tasks in hand: a second Ctrl-C stops at once");
  const result = await running.close();
  return {
    result,
    csv: () => csvOf([{ ...result, backends: result.backends.join(" ") }]),
    text: () => `Valued ${fixed(result.trades, 0)} trade(s) in ${fixed(result.tasks, 0)} task(s).`,
  };
}
