import { availableParallelism } from "node:os";
import type { Platform } from "../commands/platform.js";
import { NODE_DRIVERS } from "./drivers.js";

/** Each part loads only when it is used. */
export const NODE: Platform = {
  drivers: NODE_DRIVERS,
  cores: availableParallelism(),
  threads: async (count) => (await import("./threads.js")).threadRunner(count),
};
