import { tryBackend } from "../../engine/backends.js";
import { BACKENDS, type BackendName } from "../../engine/job.js";
import type { Platform } from "../../engine/platform.js";
import type { Timed } from "../../engine/timing.js";
import { checked, expectOption } from "../../options/declare.js";
import type { DeviceCheck } from "./check.js";
import type { DevicesOptions } from "./options.js";
import { DEVICES_OPTIONS } from "./options.js";
import { backendFor } from "../../engine/placement.js";

export interface DevicesResult extends Timed {
  /** What `auto` picks here for a large simulation. */
  readonly auto: BackendName;
  readonly backends: readonly { readonly name: BackendName; readonly available: boolean; readonly detail: string }[];
  readonly checks?: readonly DeviceCheck[];
  /** Whether every check did. */
  readonly passed?: boolean;
}

const NATIVE_GAIN = "It would run a large simulation about twice as fast as wasm, with the same digits";

/** Runs a kernel on every back end, and says what each runs on or why it cannot. */
export async function devices(given: DevicesOptions, platform: Platform): Promise<DevicesResult> {
  const { check, backend } = checked(DEVICES_OPTIONS, given);
  const { drivers } = platform;
  expectOption("backend", backend, check === true, "--check beside it");
  if (backend) await tryBackend(backend, drivers);
  const backends = [];
  for (const name of BACKENDS) {
    platform.signal?.throwIfAborted();
    try {
      const { detail, hardware } = await tryBackend(name, drivers);
      const remedy = hardware === false && drivers.gpuRemedy?.();
      backends.push({ name, available: true, detail: remedy ? `${detail}: ${remedy}` : detail });
    } catch (error) {
      const { message } = (error as Error).cause as Error;
      backends.push({ name, available: false, detail: name === "native" ? `${message}. ${NATIVE_GAIN}` : message });
    }
  }
  const auto = await backendFor(Infinity, drivers);
  if (!check) return { auto, backends };
  const { checkBackends } = await import("./check.js");
  const others = backends.flatMap(({ name, available }) => (available && name !== "reference" ? name : []));
  const checks = await checkBackends(backend ? [backend] : others, platform);
  return { auto, backends, checks, passed: checks.every(({ passed }) => passed) };
}
