// What movers and defaults cost on a tape.
export { runBorrowers as run } from "./tape.js";
