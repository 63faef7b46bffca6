import { chooseBackend, openBackend } from "../../engine/backends.js";
import { BACKENDS, type BackendName } from "../../engine/job.js";
import type { DeviceCheck } from "./check.js";
import { expectOption, expectWord } from "../../options/expect.js";
import type { Platform } from "../../engine/platform.js";

export interface DevicesOptions {
  /** Holds each available back end against `reference`, on every simulated model. */
  readonly check?: boolean;
  /** The only one to check. It is an error if it cannot run. */
  readonly backend?: BackendName;
}

export interface DevicesResult {
  /** What `auto` picks here. */
  readonly auto: BackendName;
  readonly backends: readonly { readonly name: BackendName; readonly available: boolean; readonly detail: string }[];
  readonly checks?: readonly DeviceCheck[];
  /** Whether every check did. */
  readonly passed?: boolean;
}

/** Opens every back end, and says what each runs on or why it cannot. */
export async function devices({ check, backend }: DevicesOptions, platform: Platform): Promise<DevicesResult> {
  const { drivers } = platform;
  expectWord("backend", backend, BACKENDS);
  expectOption("backend", backend, check === true, "--check beside it");
  if (backend) (await openBackend(backend, drivers)).device.close();
  const backends = [];
  for (const name of BACKENDS) {
    try {
      const { device, detail } = await openBackend(name, drivers);
      device.close();
      backends.push({ name, available: true, detail });
    } catch (error) {
      backends.push({ name, available: false, detail: ((error as Error).cause as Error).message });
    }
  }
  const auto = await chooseBackend(drivers);
  if (!check) return { auto, backends };
  const { checkBackends } = await import("./check.js");
  const others = backends.flatMap(({ name, available }) => (available && name !== "reference" ? name : []));
  const checks = await checkBackends(backend ? [backend] : others, platform);
  return { auto, backends, checks, passed: checks.every(({ passed }) => passed) };
}
