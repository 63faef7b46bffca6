import { BACKENDS } from "../../engine/job.js";
import { ENGINE_OPTIONS } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { libraryOnly, text, word } from "../../options/declare.js";
import { STOP_OPTION } from "../../options/signal.js";

export const WORKER_OPTIONS = {
  ...STOP_OPTION,
  cluster: text({
    help: "redis://host:port, or rediss:// for TLS. RATEPATH_REDIS_PASSWORD may hold the password",
    needed: "where Redis is, such as redis://localhost:6379",
  }),
  backend: word(["auto", ...BACKENDS], {
    help: "The only back end to run; auto is the CPU's, and cuda or webgpu on a real GPU",
    default: "auto",
  }),
  gpus: { ...ENGINE_OPTIONS.gpus, help: "The cards that it takes, such as 0,2, or all" },
  threads: { ...ENGINE_OPTIONS.threads, help: "For the CPU's back ends; all the cores by default" },
  /** Is told when Redis goes or comes back, and of a task that could not be valued. */
  onNotice: libraryOnly<(message: string) => void>(),
};

export type WorkerOptions = Given<typeof WORKER_OPTIONS>;
