/** How often long work lets the event loop turn, so that Ctrl-C and a page's controls are heard. */
const PAUSE_MS = 250;

let nextPause = performance.now() + PAUSE_MS;

/** Await it between pieces of work. It nearly always costs nothing. */
export async function yieldToEventLoop(): Promise<void> {
  if (performance.now() < nextPause) return;
  await new Promise((resume) => setTimeout(resume));
  nextPause = performance.now() + PAUSE_MS;
}
