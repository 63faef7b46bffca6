import { availableParallelism } from "node:os";
import type { FullPlatform } from "../engine/platform.js";
import { NODE_DRIVERS } from "./drivers.js";

/** Each part loads only when it is used. */
export const NODE: FullPlatform = {
  drivers: NODE_DRIVERS,
  cores: availableParallelism(),
  spool: async () => (await import("./trade-spool.js")).openTradeSpool(),
  threads: async (count) => (await import("./threads.js")).threadRunner(count),
  processes: async (count) => (await import("./processes.js")).processRunner(count),
  cluster: async (request) => (await import("./cluster/coordinator.js")).openCluster(request),
  serve: async (url, service) => (await import("./cluster/serve.js")).serve(url, service),
  begunByBumping: async (directory) => (await import("./checkpoint.js")).begunByBumping(directory),
  checkpoint: async (directory, job, notice) =>
    (await import("./checkpoint.js")).openCheckpoint(directory, job, notice),
};
