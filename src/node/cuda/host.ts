/** A machine's NVIDIA cards, each with an NVRTC that suits it and the cubins that earlier runs have left. */
import { readFileSync, writeFileSync } from "node:fs";
import { openCuda } from "../../../kernels/backends/cuda/device.js";
import type { CudaSource } from "../../../kernels/backends/cuda/source.js";
import type { GpuInfo } from "../../../kernels/backends/gpu.js";
import type { GpuHost, ListedCard } from "../../engine/drivers.js";
import { CacheFolder } from "../cache-folder.js";
import { loadKoffi, type Koffi } from "../koffi.js";
import { Driver, type Card } from "./driver.js";
import { NVRTC_REMEDY, nvrtcCandidates } from "./find-nvrtc.js";
import { Nvrtc, NVRTC_OPTIONS } from "./nvrtc.js";

const OLDEST_CUDA = 12;

let driver: Driver | undefined;
const compilers = new Map<string, Nvrtc | Error>();

function compilerAt(koffi: Koffi, path: string): Nvrtc | Error {
  try {
    if (!compilers.has(path)) compilers.set(path, new Nvrtc(koffi, path));
  } catch (error) {
    compilers.set(path, error as Error);
  }
  return compilers.get(path)!;
}

/** The first NVRTC that loads and draws no `objection`. Without one, it throws with each one's reason. */
function firstCompiler(koffi: Koffi, objection: (nvrtc: Nvrtc) => string | undefined): Nvrtc {
  const reasons = new Set<string>();
  for (const path of nvrtcCandidates()) {
    const nvrtc = compilerAt(koffi, path);
    if (nvrtc instanceof Error) {
      if (/[\\/]/.test(path))
        reasons.add(`${path} does not load (${nvrtc.message.replace(/^Failed to load[^:]*: /, "")})`);
      continue;
    }
    const reason = objection(nvrtc);
    if (!reason) return nvrtc;
    reasons.add(`NVRTC ${nvrtc.major}.${nvrtc.minor} ${reason}`);
  }
  throw new Error(`${[...reasons].join(", and ") || "NVRTC, NVIDIA's compiler, was not found"}: ${NVRTC_REMEDY}`);
}

/** Without a driver, it also says whether NVRTC is missing, so that both can be installed at once. */
function theDriver(koffi: Koffi): Driver {
  try {
    driver ??= new Driver(koffi);
  } catch (cause) {
    const hasNvrtc = nvrtcCandidates().some((path) => compilerAt(koffi, path) instanceof Nvrtc);
    throw new Error(`${(cause as Error).message}${hasNvrtc ? "" : `. NVRTC is missing too: ${NVRTC_REMEDY}`}`, {
      cause,
    });
  }
  if (driver.version < 1000 * OLDEST_CUDA)
    throw new Error(
      `NVIDIA's driver is for CUDA ${versionText(driver)}: CUDA ${OLDEST_CUDA} needs driver 525 or later`,
    );
  if (driver.cards.length === 0)
    throw new Error("NVIDIA's driver shows no card: see nvidia-smi and CUDA_VISIBLE_DEVICES");
  return driver;
}

const versionText = ({ version }: Driver): string => `${Math.floor(version / 1000)}.${(version % 1000) / 10}`;

/** Whether the card is that of a test's driver or of a simulator, going by its name. */
const isStandIn = ({ name }: Card): boolean => /stand-in|simulat|emulat/i.test(name);

/** The driver's own release, where Linux gives it. */
function driverRelease(): string {
  try {
    return readFileSync("/proc/driver/nvidia/version", "utf8").split("\n")[0];
  } catch {
    return "";
  }
}

function cubinsFor(nvrtc: Nvrtc, target: number): (source: CudaSource) => Promise<Buffer> {
  const cache = new CacheFolder(JSON.stringify([nvrtc.path, nvrtc.major, nvrtc.minor, target, NVRTC_OPTIONS]), "cubin");
  return async ({ text }) => {
    const kept = cache.read(text);
    if (kept) return kept;
    const { cubin } = nvrtc.compile(text, target);
    await cache.keep(text, async (draft) => writeFileSync(draft, cubin));
    return cubin;
  };
}

export async function cudaCards(): Promise<ListedCard[]> {
  return theDriver(await loadKoffi()).cards.map((card) => ({ name: card.name, software: isStandIn(card) }));
}

/** How much of a card's memory is allowed for each process that shares it. A process uses about a quarter of this. */
const BYTES_PER_PROCESS = 2 ** 32;

export async function cudaSeats(ordinal = 0): Promise<number> {
  const own = theDriver(await loadKoffi());
  const card = own.cards[ordinal];
  return own.isShareable(card) ? Math.max(1, Math.floor(card.totalBytes / BYTES_PER_PROCESS)) : 1;
}

/** Throws, with what is missing, where the card cannot be used. */
export async function cudaHost(ordinal = 0): Promise<GpuHost> {
  const koffi = await loadKoffi();
  const own = theDriver(koffi);
  const card = own.cards[ordinal];
  const nvrtc = firstCompiler(koffi, (found) => {
    if (1000 * found.major > own.version) return `is too new for a driver of CUDA ${versionText(own)}`;
    return found.targetFor(card.architecture) ? undefined : `cannot compile for sm_${card.architecture}`;
  });
  const software = isStandIn(card);
  const parts = [
    software ? `${card.name} (not a GPU)` : card.name,
    `sm_${card.architecture}`,
    `${Math.round(card.totalBytes / 2 ** 30)} GiB`,
    `driver for CUDA ${versionText(own)}`,
    `NVRTC ${nvrtc.major}.${nvrtc.minor}`,
  ];
  const info: GpuInfo = {
    description: parts.join(", "),
    software,
    identity: [ordinal, ...parts, driverRelease()].join(),
  };
  return {
    describe: async () => info,
    async open(capacity) {
      const context = own.open(card, cubinsFor(nvrtc, nvrtc.targetFor(card.architecture)!));
      try {
        return { ...info, device: openCuda(context, capacity) };
      } catch (error) {
        context.close();
        throw error;
      }
    },
  };
}
