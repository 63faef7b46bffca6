import { checking } from "../../kernels/checked-device.js";
import { DeviceLostError } from "../../kernels/device.js";
import { PathSource } from "../methods/montecarlo/path-source.js";
import { openBackend } from "./backends.js";
import type { Drivers } from "./drivers.js";
import type { BackendName, Job, Outcome, Runner, Task } from "./job.js";
import { Valuer } from "./valuer.js";

const DEVICE_RETRIES = 2;
/** The fewest floats that a GPU's batches are cut down to. */
const LEAST_CAPACITY = 1 << 16;

/** Runs tasks on the calling thread, one at a time. It keeps its device, and the last job's markets, between them. */
export class LocalRunner implements Runner {
  readonly lanes = 1;
  private opened: { backend: BackendName; source: PathSource } | undefined;
  private current: { job: Job; valuer: Valuer } | undefined;
  /** Set once a device has refused memory. */
  private capacity = Infinity;
  protected queue: Promise<unknown> = Promise.resolve();

  /** A runner that outlasts a call is given each call's `signal` in turn. */
  constructor(
    private readonly drivers: Drivers,
    public signal?: AbortSignal,
  ) {}

  run(job: Job, task: Task): Promise<Outcome> {
    return this.inTurn(() => this.valuerOf(job).run(task));
  }

  /** Does some work on the device once all earlier work has ended, and again if the device is lost. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const outcome = this.queue.then(() => this.retrying(work));
    this.queue = outcome.catch(() => undefined);
    return outcome;
  }

  async source(backend: BackendName): Promise<PathSource> {
    if (this.opened?.backend !== backend) this.closeDevice();
    if (!this.opened) {
      const { device } = await openBackend(backend, this.drivers, this.capacity);
      this.opened = { backend, source: new PathSource(checking(device, this.check)) };
    }
    return this.opened.source;
  }

  /** A new runner on the same drivers, for work that needs a second back end open. */
  another(): LocalRunner {
    return new LocalRunner(this.drivers, this.signal);
  }

  async close(): Promise<void> {
    await this.queue;
    this.closeDevice();
  }

  /** Does work that depends on nothing but its inputs, so that after a lost device it can start again on a new one. */
  async retrying<T>(work: () => Promise<T>): Promise<T> {
    for (let losses = 0; ;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof DeviceLostError)) throw error;
        this.closeDevice();
        const smaller = Math.min(error.capacity ?? 0, this.capacity / 2);
        if (smaller >= LEAST_CAPACITY) this.capacity = smaller;
        else if (++losses > DEVICE_RETRIES)
          throw new Error(`${error.message}, ${losses} times in a row: try --backend wasm`, { cause: error });
      }
    }
  }

  private valuerOf(job: Job): Valuer {
    if (this.current?.job !== job && JSON.stringify(this.current?.job) !== JSON.stringify(job)) {
      this.current = { job, valuer: new Valuer(job, () => this.source(job.settings.backend), this.check) };
    }
    return this.current!.valuer;
  }

  private readonly check = (): void => this.signal?.throwIfAborted();

  private closeDevice(): void {
    this.opened?.source.close();
    this.opened = undefined;
  }
}

/** Keeps its device and the draws of its paths from one command to the next, until `end`. */
export class LastingRunner extends LocalRunner {
  override async close(): Promise<void> {
    await this.queue;
  }

  end(): Promise<void> {
    return super.close();
  }
}
