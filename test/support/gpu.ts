import { NODE } from "../../src/node/platform.js";
import { node } from "./cli.js";
import "./devices.js";
import { passingForHardware } from "./gpu-faults.js";

/** A platform of its own, with a GPU whose every device is handed to `alter`. */
export function withGpu(alter?: (device: any, number: number) => void) {
  const { seen, drivers } = passingForHardware(NODE.drivers, alter);
  return { seen, platform: { ...NODE, drivers } };
}

/** As a script imports it. */
export const built = (path: string) => JSON.stringify(new URL(`../../dist/src/${path}.js`, import.meta.url).href);
export const GPU_FAULTS = JSON.stringify(new URL("gpu-faults.js", import.meta.url).href);

/** Runs the command line on a machine whose GPU has one of the `FAULTS`. If `eager`, every simulation takes it. */
export function ratepathWithGpu(fault: string, args: string[], eager = true) {
  const preload = `
    import { FAULTS, passingForHardware } from ${GPU_FAULTS};
    import { REPAYING_STEPS } from ${built("engine/placement")};
    import { NODE_DRIVERS } from ${built("node/drivers")};
    if (${eager}) REPAYING_STEPS.gpu = 1;
    Object.assign(NODE_DRIVERS, passingForHardware({ ...NODE_DRIVERS }, FAULTS[${JSON.stringify(fault)}]).drivers);
    process.argv.splice(1, 0, "ratepath");
    await import(${built("cli/main")});`;
  return node(["--input-type=module", "-e", preload, "--", ...args]);
}
