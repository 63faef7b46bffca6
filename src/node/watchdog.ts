/**
 * A thread that hears SIGINT and SIGTERM while the main one is too busy to. It tells the main thread, and if that has
 * not ended the process within a second, it ends it.
 */
import { rmSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { parentPort, workerData } from "node:worker_threads";

export interface WatchdogData {
  readonly signals: readonly NodeJS.Signals[];
  /** For standard error, as the process is ended. */
  readonly message: string;
}

/** What it sends: that it is listening, and then each signal. It is sent the drafts that it may have to remove. */
export type Heard = "nothing yet" | NodeJS.Signals;

const PATIENCE_MS = 1000;

// Node connects `process.on` to signals only on the main thread. These are the two functions that it does it with.
const { startListeningIfSignal, stopListeningIfSignal } = createRequire(import.meta.url)(
  "internal/process/signal",
) as Record<string, (event: string) => void>;

const { signals, message } = workerData as WatchdogData;
const drafts: string[] = [];
const tell = (heard: Heard): void => parentPort!.postMessage(heard);

function end(signal: NodeJS.Signals): void {
  try {
    for (const draft of drafts) rmSync(draft, { force: true });
    writeSync(2, message);
  } finally {
    // With no listener left, the signal has its default effect, which ends any process but a container's first.
    process.removeAllListeners(signal);
    stopListeningIfSignal(signal);
    process.kill(process.pid, signal);
  }
}

parentPort!.on("message", (draft: string) => drafts.push(draft));
for (const signal of signals) {
  process.on(signal, () => {
    tell(signal);
    setTimeout(end, PATIENCE_MS, signal);
  });
  startListeningIfSignal(signal);
}
tell("nothing yet");
