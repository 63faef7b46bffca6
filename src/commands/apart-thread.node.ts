/** What the thread of `apart` runs: one call. */
import { parentPort, workerData } from "node:worker_threads";
import { InputError, type Problem } from "../errors.js";
import { NODE } from "../node/platform.js";

export const APART = {
  breakeven: async () => (await import("./breakeven/breakeven.js")).breakeven,
  calibrate: async () => (await import("./calibrate/calibrate.js")).calibrate,
  exposure: async () => (await import("./exposure/exposure.js")).exposure,
  fairRate: async () => (await import("./fair-rate/fair-rate.js")).fairRate,
};

export interface Question {
  readonly name: keyof typeof APART;
  readonly options: object;
}

/** An error loses its class between threads, so bad input goes as its problems. */
export type Answer = { readonly result: object } | { readonly problems: readonly Problem[] };

async function answerTo({ name, options }: Question): Promise<Answer> {
  const work = await APART[name]();
  try {
    return { result: await work(options as never, NODE) };
  } catch (error) {
    if (error instanceof InputError) return { problems: error.problems };
    throw error;
  }
}

parentPort!.postMessage(await answerTo(workerData as Question));
