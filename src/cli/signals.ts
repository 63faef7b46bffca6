/**
 * How SIGINT and SIGTERM end a run. A handler on this thread would wait for whatever is being computed, which may be
 * minutes, so the watchdog listens in its place. Until that has started, a signal ends the process by itself.
 */
import { existsSync, statSync } from "node:fs";
import { Worker } from "node:worker_threads";
import type { Args } from "../flags/args.js";
import { DRAFTS } from "../io/writers/file.js";
import { builtModule } from "../node/pool-runner.js";
import type { Heard, WatchdogData } from "../node/watchdog.js";
import { clearProgress } from "../present/terminal.js";
import { inputsOf } from "./out.js";
import { flagsOf, type NamedCommand } from "./parse.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
const INTERRUPTED = "ratepath: interrupted: no result was written\n";
/** A run that is over sooner, and writes no file, is spared the start of a thread. */
const SHORT_RUN_MS = 300;
/** How long this thread stands still for the watchdog to end the process. It is longer than the watchdog's patience. */
const HALT_MS = 2000;
/** The watchdog's heap is kept small, so that it takes little of a limit on the process's memory. */
const WATCHDOG_MEMORY = { codeRangeSizeMb: 4, maxYoungGenerationSizeMb: 3, maxOldGenerationSizeMb: 32 };

/** Ends the process. Its `exit` handlers remove the files that were partly written. */
function interrupt(signal: NodeJS.Signals): never {
  clearProgress();
  process.stderr.write(INTERRUPTED);
  process.exit(signal === "SIGINT" ? 130 : 143);
}

/** Hears signals on this thread. If the command has a listener of its own, that one ends the run. */
function listenHere(): void {
  for (const signal of SIGNALS) process.on(signal, () => process.listenerCount(signal) > 1 || interrupt(signal));
}

/** Node cannot exit during a read, which from a pipe may never end. So this thread stands still, for the watchdog. */
function haltIfReadingPipe(inputs: readonly string[]): void {
  const piped = inputs.some((input) => existsSync(input) && !statSync(input).isFile());
  if (piped && process.getActiveResourcesInfo().includes("FSReqPromise"))
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, HALT_MS);
}

function startWatchdog(inputs: readonly string[]): Promise<void> {
  return new Promise((listening, failed) => {
    const workerData: WatchdogData = {
      signals: SIGNALS,
      message: (process.stderr.isTTY ? "\r\x1b[K" : "") + INTERRUPTED,
    };
    const watchdog = new Worker(builtModule("watchdog"), {
      workerData,
      execArgv: ["--expose-internals"],
      resourceLimits: WATCHDOG_MEMORY,
    });
    DRAFTS.subscribe((draft) => watchdog.postMessage(draft));
    watchdog.on("error", failed).on("message", (heard: Heard) => {
      watchdog.unref();
      if (heard === "nothing yet") return listening();
      haltIfReadingPipe(inputs);
      interrupt(heard);
    });
  });
}

const writesFiles = (command: NamedCommand, args: Args): boolean =>
  Object.entries(flagsOf(command)).some(([flag, { path, default: usual }]) => path && (args.has(flag) || usual));

export async function watchForSignals(command: NamedCommand, args: Args): Promise<void> {
  const inputs = inputsOf(command, args);
  // Where Node lets no thread listen, a signal is still heard at the next pause in the work.
  const watch = (): Promise<void> => startWatchdog(inputs).catch(listenHere);
  if (command.listens) listenHere();
  else if (writesFiles(command, args)) await watch();
  else setTimeout(watch, SHORT_RUN_MS).unref();
}
