import { isCpuBackend, tryBackend } from "../../engine/backends.js";
import { cardsFor, onCard } from "../../engine/cards.js";
import type { Drivers } from "../../engine/drivers.js";
import { BACKENDS, GPU_BACKENDS, isGpuBackend, type BackendName } from "../../engine/job.js";
import { choose, cpuBackendFor } from "../../engine/placement.js";
import type { Platform } from "../../engine/platform.js";
import type { Timed } from "../../engine/timing.js";
import { checked, expectOption } from "../../options/declare.js";
import type { DeviceCheck, Place } from "./check.js";
import { DEVICES_OPTIONS, type DevicesOptions } from "./options.js";
import type { DeviceSpeed } from "./speeds.js";

export interface DevicesResult extends Timed {
  /** What `auto` picks here for a large simulation. */
  readonly auto: BackendName;
  readonly backends: readonly { readonly name: BackendName; readonly available: boolean; readonly detail: string }[];
  /** What `gpus` can name. */
  readonly cards: readonly { readonly backend: BackendName; readonly card: number; readonly name: string }[];
  readonly checks?: readonly DeviceCheck[];
  /** Whether every check passed. */
  readonly passed?: boolean;
  readonly speeds?: readonly DeviceSpeed[];
  /** The files that `writeKernels` wrote. */
  readonly kernels?: readonly string[];
  readonly warnings: readonly string[];
}

const NATIVE_GAIN = "It would run a large simulation about twice as fast as wasm, with the same digits";

async function stateOf(name: BackendName, drivers: Drivers): Promise<DevicesResult["backends"][number]> {
  try {
    const { detail, hardware } = await tryBackend(name, drivers);
    const remedy = name === "webgpu" && !hardware && drivers.gpuRemedy?.();
    return { name, available: true, detail: remedy ? `${detail}: ${remedy}` : detail };
  } catch (error) {
    const { message } = (error as Error).cause as Error;
    return { name, available: false, detail: name === "native" ? `${message}. ${NATIVE_GAIN}` : message };
  }
}

async function cardsOf(drivers: Drivers): Promise<DevicesResult["cards"]> {
  const all = [];
  for (const backend of GPU_BACKENDS) {
    const listed = (await drivers.cards?.(backend).catch(() => undefined)) ?? [];
    all.push(...listed.map(({ name }, card) => ({ backend, card, name })));
  }
  return all;
}

async function writeKernels(folder: string, platform: Platform): Promise<string[]> {
  const files = await (await import("./cuda-kernels.js")).checkedKernels(platform);
  await platform.writeFiles!(folder, files);
  return [...files.keys()];
}

/** Each GPU that passed is timed, and the CPU beside them. The back ends that run op by op would take too long. */
async function checksOf(
  places: readonly Place[],
  platform: Platform,
): Promise<Pick<DevicesResult, "checks" | "passed" | "speeds">> {
  const [{ checkBackends }, { speedsOn }] = await Promise.all([import("./check.js"), import("./speeds.js")]);
  const checks = await checkBackends(places, platform);
  const sound = places.filter(({ backend, card }) =>
    checks.every((check) => check.passed || check.backend !== backend || check.card !== card),
  );
  const gpus = sound.filter(({ backend }) => isGpuBackend(backend));
  const cpu = sound.find(({ backend }) => isCpuBackend(backend) && backend !== "reference");
  const timed =
    gpus.length > 0 ? [...gpus, cpu ?? { backend: await cpuBackendFor(Infinity, platform.drivers) }] : cpu ? [cpu] : [];
  const speeds = [];
  for (const place of timed) {
    const { hardware = false } = await tryBackend(place.backend, onCard(platform.drivers, place.card));
    speeds.push(...(await speedsOn(place, hardware, platform)));
  }
  return { checks, passed: checks.every(({ passed }) => passed), speeds };
}

/** Runs a kernel on every back end, and says what each runs on or why it cannot. */
export async function devices(given: DevicesOptions, platform: Platform): Promise<DevicesResult> {
  const { check, backend, gpus, writeKernels: folder } = checked(DEVICES_OPTIONS, given);
  const { drivers } = platform;
  expectOption("write-kernels", folder, backend === "cuda", "--backend cuda beside it");
  expectOption("write-kernels", folder, !!platform.writeFiles, "Node, since a browser has no folders");
  expectOption("backend", backend, check === true || folder !== undefined, "--check beside it");
  expectOption(
    "gpus",
    gpus,
    check === true && isGpuBackend(backend ?? ""),
    "--check and --backend cuda or webgpu beside it",
  );
  const kernels = folder === undefined ? undefined : await writeKernels(folder, platform);
  if (backend && check && gpus === undefined) await tryBackend(backend, drivers);
  const backends = [];
  for (const name of BACKENDS) {
    platform.signal?.throwIfAborted();
    backends.push(await stateOf(name, drivers));
  }
  const { backend: auto, warnings } = await choose({}, Infinity, platform);
  const listed = { auto, backends, cards: await cardsOf(drivers), ...(kernels && { kernels }), warnings };
  if (!check) return listed;

  let places: Place[] = backends.flatMap(({ name, available }) =>
    (backend ? name === backend : available && name !== "reference") ? { backend: name } : [],
  );
  if (gpus !== undefined && backend && isGpuBackend(backend))
    places = (await cardsFor(backend, gpus, drivers)).cards.map((card) => ({ backend, card }));
  return { ...listed, ...(await checksOf(places, platform)) };
}
