/** Which back end a run's paths go to: the one that was named, or the one that `auto` finds best for the job. */
import { InputError } from "../errors.js";
import { VERSION } from "../version.js";
import { cannotRun, isCpuBackend, tryBackend } from "./backends.js";
import { cardsFor, onCard, type ChosenCards, type Gpus } from "./cards.js";
import type { Drivers } from "./drivers.js";
import { GPU_BACKENDS, isGpuBackend, type BackendName, type GpuBackend } from "./job.js";
import type { Platform } from "./platform.js";
import { findGpu } from "./shared-gpu.js";

/**
 * The path steps that repay opening a GPU and compiling its shaders, compiling kernels in C, and loading those that
 * earlier runs compiled. `wasm` takes about a second for 2²⁷.
 */
export const REPAYING_STEPS = { gpu: 2 ** 27, compiling: 2 ** 28, loading: 2 ** 25 };
/** A cache with this many kernels probably holds most of a job's. */
const WARM_CACHE = 8;

/** `native` gives the same digits as `wasm`, so where no C compiler works, `wasm` is taken without a warning. */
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

export interface Asked {
  readonly backend?: BackendName | "auto";
  readonly gpus?: Gpus;
}

export interface BackendChoice extends ChosenCards {
  readonly backend: BackendName;
}

type Machine = Pick<Platform, "drivers" | "signal">;
const NO_CARDS = [undefined];

/** A GPU's failure advises trying the CPU, which is of no use where `auto` does so by itself. */
const withoutAdvice = (message: string): string => message.replace(/: try --backend wasm$/, "");

/** Why a card is not to be trusted. The first time that a card and its driver are met, they value a few trades. */
async function doubtAbout(backend: GpuBackend, { drivers, signal }: Machine): Promise<string | undefined> {
  const found = await findGpu(backend, drivers);
  if (found instanceof Error) return fellBack(found.message);
  const [proven, identity] = [await drivers.proven?.(), `${VERSION} ${backend} ${found.identity}`];
  if (proven?.has(identity)) return undefined;
  const { AGREEMENT_BP, distanceFromCpu } = await import("./trial.js");
  const distance = await distanceFromCpu(backend, drivers, signal).catch((error: Error) => error);
  signal?.throwIfAborted();
  const refusal = `${backend} was not used on ${found.description}, since a small valuation`;
  if (distance instanceof Error) return `${refusal} failed: ${withoutAdvice(distance.message)}`;
  if (!(distance <= AGREEMENT_BP)) {
    const size = Number.isNaN(distance) ? "gave no number" : `was ${distance.toPrecision(2)} bp from the CPU's`;
    return `${refusal} ${size}: see ratepath devices --check --backend ${backend}`;
  }
  await proven?.add(identity);
  return undefined;
}

/** What `auto` means for a job that simulates so many path steps. It never takes a software adapter or a stand-in. */
async function chosenByAuto(
  gpus: Gpus | undefined,
  steps: number,
  { drivers, signal }: Machine,
): Promise<BackendChoice> {
  const repays = steps >= REPAYING_STEPS.gpu;
  const doubts: string[] = [];
  let lacking: string | undefined;
  for (const backend of repays && drivers.mayHaveGpu() ? GPU_BACKENDS : []) {
    const found = await findGpu(backend, drivers);
    if (found instanceof Error && backend === "cuda" && drivers.showsNvidia?.())
      lacking = `this machine's NVIDIA card was not used: ${found.message}`;
    if (found instanceof Error || found.software) continue;
    const { cards, warnings } = await cardsFor(backend, gpus, drivers);
    const sound = [];
    for (const card of cards) {
      const doubt = await doubtAbout(backend, { drivers: onCard(drivers, card), signal });
      if (doubt) doubts.push(card === undefined ? doubt : `card ${card}: ${doubt}`);
      else sound.push(card);
    }
    if (sound.length > 0) return { backend, cards: sound, warnings: [...doubts, ...warnings] };
  }
  if (repays && gpus !== undefined && doubts.length === 0)
    lacking ??= "--gpus is not used: ratepath devices finds no GPU";
  const warnings = lacking ? [lacking, ...doubts] : doubts;
  return { backend: await cpuBackendFor(steps, drivers), cards: NO_CARDS, warnings };
}

export async function choose(
  { backend = "auto", gpus }: Asked,
  steps: number,
  machine: Machine,
): Promise<BackendChoice> {
  if (backend === "auto") return chosenByAuto(gpus, steps, machine);
  if (!isGpuBackend(backend))
    return { backend, cards: NO_CARDS, warnings: gpus === undefined ? [] : [`--gpus is not used by ${backend}`] };
  const { cards, warnings } = await cardsFor(backend, gpus, machine.drivers).catch((error: unknown) => {
    throw error instanceof InputError ? error : cannotRun(backend, error);
  });
  const found = backend === "cuda" && (await findGpu(backend, onCard(machine.drivers, cards[0])));
  const standIn = found && !(found instanceof Error) && found.software ? [`cuda ran on ${found.description}`] : [];
  return { backend, cards, warnings: [...standIn, ...warnings] };
}

export const fellBack = (reason: string): string =>
  `the GPU failed, so the run went on on the CPU: ${withoutAdvice(reason).replace(/\s+/g, " ")}`;

export class Placement {
  backend: BackendName;
  /** The cards to run on, where the back end is a GPU's. */
  readonly cards: BackendChoice["cards"];
  readonly warnings: string[];
  private falling: { from: BackendName; done: Promise<void> } | undefined;

  private constructor(
    choice: BackendChoice,
    private readonly next?: () => Promise<BackendName>,
    private readonly signal?: AbortSignal,
  ) {
    [this.backend, this.cards, this.warnings] = [choice.backend, choice.cards, [...choice.warnings]];
  }

  static async of(asked: Asked, steps: number, machine: Machine): Promise<Placement> {
    const choice = await choose(asked, steps, machine);
    if ((asked.backend ?? "auto") !== "auto") return new Placement(choice);
    return new Placement(choice, () => cpuBackendFor(steps, machine.drivers), machine.signal);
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
