/** A limit on the time of a library's synchronous work. Only a script's timeout can stop a loop in this thread. */
import { createContext, Script } from "node:vm";

const CALL = new Script("call()");
const CALLER = createContext({});

function inTime(call: () => unknown, seconds: number): unknown {
  try {
    return CALL.runInContext(Object.assign(CALLER, { call }), { timeout: Math.ceil(1000 * seconds) });
  } catch (cause) {
    const late = (cause as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    throw late ? new Error(`a part of it took more than ${Math.ceil(seconds)} s to decode`, { cause }) : cause;
  }
}

/** The same promise, on which each step that is chained with `then` fails if it runs for too long. */
export function withTimeLimit<T>(promise: Promise<T>, seconds: number): Promise<T> {
  const chain = promise.then.bind(promise);
  const then = (step?: (value: T) => unknown, onFailure?: (error: unknown) => unknown): Promise<unknown> =>
    withTimeLimit(chain(step && ((value) => inTime(() => step(value), seconds)), onFailure), seconds);
  return Object.assign(promise, { then });
}
