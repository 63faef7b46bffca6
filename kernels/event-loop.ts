/** How often long work lets the event loop turn, so that Ctrl-C and a page's controls are heard. */
const PAUSE_MS = 250;

let nextPause = performance.now() + PAUSE_MS;

/** Await it between pieces of work. It nearly always costs nothing, and throws the reason of an aborted `signal`. */
export async function yieldToEventLoop(signal?: AbortSignal): Promise<void> {
  if (performance.now() >= nextPause) {
    await new Promise((resume) => setTimeout(resume));
    nextPause = performance.now() + PAUSE_MS;
  }
  signal?.throwIfAborted();
}
