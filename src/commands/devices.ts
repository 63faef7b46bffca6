import { chooseBackend, openBackend, OPENERS } from "../portfolio/backends.js";
import type { BackendName } from "../portfolio/job.js";
import type { Platform } from "./platform.js";

export interface DevicesResult {
  /** What `auto` picks here. */
  readonly auto: BackendName;
  readonly backends: readonly { readonly name: BackendName; readonly available: boolean; readonly detail: string }[];
}

/** Opens every back end, and says what each runs on or why it cannot. */
export async function devices({ drivers }: Platform): Promise<DevicesResult> {
  const backends = [];
  for (const name of Object.keys(OPENERS) as BackendName[]) {
    try {
      const { device, detail } = await openBackend(name, drivers);
      device.close();
      backends.push({ name, available: true, detail });
    } catch (error) {
      backends.push({ name, available: false, detail: ((error as Error).cause as Error).message });
    }
  }
  return { auto: await chooseBackend(drivers), backends };
}
