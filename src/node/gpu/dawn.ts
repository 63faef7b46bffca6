/** Dawn's adapters. It lets one be chosen only by name, and lists them only when it refuses a name. */
import { isSoftware } from "../../../kernels/backends/webgpu/adapter.js";
import type { ListedCard } from "../../engine/drivers.js";
import { optional } from "../optional.js";
import { withoutChatter } from "./chatter.js";
import { gpuRemedy, thisMachine } from "./diagnosis.js";

/**
 * Dawn's instances, by the name that each asks for. None is ever let go. Once one is collected, an event still due to
 * one of its devices reads freed memory, and the process crashes or hangs. They do not keep Node from exiting.
 */
const instances = new Map<string | undefined, GPU>();

async function adapterNamed(name?: string): Promise<GPUAdapter | null> {
  const dawn = await optional<{ create(options: string[]): GPU }>("webgpu");
  if (!instances.has(name))
    instances.set(name, await withoutChatter(() => dawn.create(name ? [`adapter=${name}`] : [])));
  return withoutChatter(() => instances.get(name)!.requestAdapter({ powerPreference: "high-performance" }));
}

const noAdapter = (): Error => new Error(`no WebGPU adapter was found: ${gpuRemedy(thisMachine())}`);

export async function dawnAdapters(): Promise<ListedCard[]> {
  await optional("webgpu");
  const refusal = await adapterNamed("no adapter has this name").catch((error: unknown) => error);
  const names = [...String(refusal).matchAll(/backend: '(?!null)[^']*', name: '(.*)'/g)].map(([, name]) => name);
  if (names.length === 0) throw noAdapter();
  return names.map((name) => ({ name, software: isSoftware(name) }));
}

export async function dawnAdapter(card?: number): Promise<GPUAdapter> {
  const adapter = await adapterNamed(card === undefined ? undefined : (await dawnAdapters())[card].name);
  if (!adapter) throw noAdapter();
  return adapter;
}
