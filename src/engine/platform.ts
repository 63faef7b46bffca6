import type { Trade } from "../contracts/trade.js";
import type { Drivers } from "./drivers.js";
import type { BackendName, Job, Outcome, Runner } from "./job.js";
import type { LocalRunner } from "./local-runner.js";

export type Notice = (message: string) => void;

/** Remembers finished tasks, so that a run that was stopped can go on. */
export interface Checkpoint {
  /** Is shown every trade, in order, before `resume`. */
  note(trades: readonly Trade[]): void;
  /**
   * Refuses a checkpoint of other inputs. The runner that it returns answers from the checkpoint where it can, and
   * closing it leaves `runner` open.
   */
  resume(runner: Runner): Promise<Runner>;
}

/** Keeps trades outside memory, and gives them back in the same parts. */
export interface TradeSpool {
  write(trades: readonly Trade[]): void;
  read(): Iterable<readonly Trade[]>;
  close(): void;
}

export interface ClusterRequest {
  readonly url: string;
  readonly backend: BackendName | "auto";
  /** How long Redis, or every worker, may be away. */
  readonly waitSeconds: number;
  readonly notice: Notice;
}

/** Workers that all run one back end. */
export interface Cluster extends Runner {
  readonly backend: BackendName;
  readonly warnings?: readonly string[];
}

/** One back end that a worker runs. */
export interface Offer {
  readonly backend: BackendName;
  readonly detail: string;
  /** It runs on a real GPU. */
  readonly hardware?: boolean;
  readonly lanes: number;
}

/** A worker's back end has failed for no fault of the task's, and is offered no more. */
export class BackendFailure extends Error {}

export interface Service {
  /** The worker's back ends. Its choice for `auto` comes first. */
  readonly offers: readonly Offer[];
  readonly notice: Notice;
  /** `job` and `task` come from the network, unchecked. All tasks of one job arrive with the same `job` object. */
  run(backend: BackendName, job: unknown, task: unknown): Promise<Outcome>;
}

export interface Served {
  readonly name: string;
  /** Resolves, with the reason, if it had to stop by itself. */
  readonly stopped: Promise<Error>;
  close(): Promise<void>;
}

/** What the commands need of the place where they run. A browser has no threads, cluster or checkpoint. */
export interface Platform {
  /** @internal Left out of the published types, which must not need the optional packages' own. */
  readonly drivers: Drivers;
  /** The threads to use by default. */
  readonly cores: number;
  /** @internal A runner on this thread that outlasts each call, in place of a new one. */
  readonly local?: LocalRunner;
  /** The current call's signal. Every runner and device that is opened on this platform stops once it is aborted. */
  readonly signal?: AbortSignal;
  /** The processor time that all the process's threads have used so far. */
  processorSeconds?(): number;
  spool?(): Promise<TradeSpool>;
  threads?(count: number): Promise<Runner>;
  /** Starts worker processes, which are dealt the cards in turn. */
  processes?(count: number, cards?: readonly (number | undefined)[]): Promise<Runner>;
  /** Writes each text under its name, in a folder that it makes if need be. */
  writeFiles?(folder: string, files: ReadonlyMap<string, string>): Promise<void>;
  cluster?(request: ClusterRequest): Promise<Cluster>;
  /** Takes a cluster's tasks until it is closed, and finishes those in hand first. */
  serve?(url: string, service: Service): Promise<Served>;
  checkpoint?(directory: string, job: Job, notice: Notice): Promise<Checkpoint>;
  /** Whether a folder holds a checkpoint whose Greeks are bumped. */
  begunByBumping?(directory: string): Promise<boolean>;
}

/** A platform with threads and sockets. */
export type FullPlatform = Platform & Required<Omit<Platform, "local" | "signal">>;
