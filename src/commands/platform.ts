import type { Trade } from "../contracts/trade.js";
import type { Drivers } from "../portfolio/backends.js";
import type { Job, Runner } from "../portfolio/job.js";

/** Remembers finished tasks, so that a run that was stopped can go on. */
export interface Checkpoint {
  /** Is shown every trade, in order, before `resume`. */
  note(trades: readonly Trade[]): void;
  /** Refuses a checkpoint of other inputs. The runner that it returns answers from the checkpoint where it can. */
  resume(runner: Runner): Promise<Runner>;
}

/** What the commands need of the place where they run. A browser has only the drivers. */
export interface Platform {
  readonly drivers: Drivers;
  /** The threads to use by default. */
  readonly cores: number;
  threads?(count: number): Promise<Runner>;
  cluster?(url: string, warn: (message: string) => void): Promise<Runner>;
  checkpoint?(directory: string, job: Job): Promise<Checkpoint>;
}
