/** Which back end a run's paths go to: the one that was named, or the one that `auto` finds best for the job. */
import { InputError } from "../errors.js";
import { isCpuBackend, tryBackend } from "./backends.js";
import type { Drivers } from "./drivers.js";
import type { BackendName } from "./job.js";
import { hasGpu } from "./shared-gpu.js";

/**
 * The path steps that repay opening a GPU and compiling its shaders, compiling kernels in C, and loading those that
 * earlier runs compiled. `wasm` takes about a second for 2²⁷.
 */
export const REPAYING_STEPS = { gpu: 2 ** 27, compiling: 2 ** 28, loading: 2 ** 25 };
/** A cache with this many kernels probably holds most of a job's. */
const WARM_CACHE = 8;

/** The two give the same digits, so nothing is said of a compiler that is missing or does not work. */
export async function cpuBackendFor(steps: number, drivers: Drivers): Promise<"native" | "wasm"> {
  if (steps < REPAYING_STEPS.loading) return "wasm";
  try {
    if (steps < REPAYING_STEPS.compiling && (await drivers.native()).cached < WARM_CACHE) return "wasm";
    await tryBackend("native", drivers);
    return "native";
  } catch {
    return "wasm";
  }
}

/** What `auto` means for a job that simulates so many path steps. It never takes a software adapter. */
export async function backendFor(steps: number, drivers: Drivers): Promise<BackendName> {
  return steps >= REPAYING_STEPS.gpu && (await hasGpu(drivers)) ? "webgpu" : cpuBackendFor(steps, drivers);
}

export const fellBack = (reason: string): string =>
  `the GPU failed, so the run went on on the CPU: ${reason.replace(/: try --backend wasm$/, "").replace(/\s+/g, " ")}`;

export class Placement {
  /** At most one: that the GPU failed. */
  readonly warnings: string[] = [];
  private falling: { from: BackendName; done: Promise<void> } | undefined;

  private constructor(
    public backend: BackendName,
    private readonly next?: () => Promise<BackendName>,
    private readonly signal?: AbortSignal,
  ) {}

  static async of(
    asked: BackendName | "auto" = "auto",
    steps: number,
    drivers: Drivers,
    signal?: AbortSignal,
  ): Promise<Placement> {
    if (asked !== "auto") return new Placement(asked);
    return new Placement(await backendFor(steps, drivers), () => cpuBackendFor(steps, drivers), signal);
  }

  /** Does some work. Under `auto`, work that fails for no fault of its inputs starts again on the next back end. */
  async attempt<T>(work: (backend: BackendName) => Promise<T>): Promise<T> {
    for (;;) {
      const { backend } = this;
      try {
        return await work(backend);
      } catch (error) {
        this.signal?.throwIfAborted();
        if (!this.next || backend === "wasm" || error instanceof InputError) throw error;
        if (this.backend === backend && this.falling?.from !== backend)
          this.falling = { from: backend, done: this.fallBack(error as Error) };
        await this.falling?.done;
      }
    }
  }

  private async fallBack({ message }: Error): Promise<void> {
    if (isCpuBackend(this.backend)) {
      this.backend = "wasm";
      return;
    }
    this.warnings.push(fellBack(message));
    this.backend = await this.next!();
  }
}
