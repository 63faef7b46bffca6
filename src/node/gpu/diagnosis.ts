/** Why a machine's GPU cannot be reached, and what to do about it. */
import { existsSync, readdirSync } from "node:fs";

/** The facts about a machine that decide whether its GPU can be reached. */
export interface Machine {
  readonly platform: string;
  /** The names in /dev. */
  readonly devices: readonly string[];
  readonly container: boolean;
  /** Whether Vulkan's loader is installed. */
  readonly vulkan: boolean;
  /** What NVIDIA's container runtime was told to pass through. */
  readonly capabilities?: string;
}

const LIBRARY_FOLDERS = ["/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/usr/lib64", "/usr/lib"];

export function thisMachine(): Machine {
  const { platform, env } = process;
  let devices: string[] = [];
  try {
    if (platform === "linux") devices = readdirSync("/dev");
  } catch {
    // A sandbox that hides /dev shows no GPU either.
  }
  const folders = [...(env.LD_LIBRARY_PATH?.split(":") ?? []), ...LIBRARY_FOLDERS];
  return {
    platform,
    devices,
    container:
      "NVIDIA_VISIBLE_DEVICES" in env || ["/.dockerenv", "/run/.containerenv"].some((path) => existsSync(path)),
    vulkan: folders.some((folder) => existsSync(`${folder}/libvulkan.so.1`)),
    capabilities: env.NVIDIA_DRIVER_CAPABILITIES,
  };
}

/** A container that is given one GPU of several sees it under its own number. */
export const hasNvidia = ({ devices }: Machine): boolean => devices.some((name) => /^nvidia\d+$/.test(name));

/** Linux shows a GPU through the kernel's own drivers, NVIDIA's, or WSL's. */
export const showsGpu = (machine: Machine): boolean =>
  machine.platform !== "linux" ||
  hasNvidia(machine) ||
  machine.devices.some((name) => name === "dri" || name === "dxg");

/** What keeps WebGPU from a real GPU. */
export function gpuRemedy(machine: Machine): string {
  const { platform, container, vulkan, capabilities = "" } = machine;
  if (platform !== "linux") return "update your GPU's Metal or Direct3D 12 driver";
  if (!showsGpu(machine))
    return `this machine shows no GPU in /dev${container ? ": give the container one, as with docker run --gpus all" : ""}`;
  const remedies = [
    hasNvidia(machine) && container && !/graphics|all/.test(capabilities)
      ? "an NVIDIA container has Vulkan only with the graphics capability: start it with NVIDIA_DRIVER_CAPABILITIES=compute,utility,graphics"
      : `install your GPU's Vulkan driver (${hasNvidia(machine) ? "part of NVIDIA's full driver" : "on Debian, mesa-vulkan-drivers"})`,
    ...(vulkan ? [] : ["install Vulkan's loader (on Debian, libvulkan1)"]),
  ];
  return remedies.join(", and ");
}

/** What Dawn's binaries are linked against, by what a loader says when it is missing. */
const DAWN_NEEDS: readonly (readonly [said: RegExp, remedy: string])[] = [
  [
    /GLIBC_\d|ld-linux/,
    "its binary needs glibc 2.34 and GCC 12's libstdc++, as in Debian 12, Ubuntu 22.04 and RHEL 10: use such a system or container",
  ],
  [
    /GLIBCXX_\d|CXXABI_\d|libstdc\+\+/,
    "its binary needs GCC 12's libstdc++ (GLIBCXX_3.4.30) and glibc 2.34. RHEL 9 has only GCC 11's: put a later libstdc++.so.6, " +
      "such as conda-forge's, on LD_LIBRARY_PATH, or use Debian 12, Ubuntu 22.04 or RHEL 10",
  ],
  [/newer than running OS|Symbol not found|Library not loaded/, "its binary is built for macOS 26 or later"],
  [
    /specified (module|procedure) could not be found/,
    "its binary needs Microsoft's C++ runtime: install the latest Visual C++ Redistributable",
  ],
];

/** What to do about a package that is installed and does not load, by what the loader said. */
export function loadRemedy(name: string, said: string): string {
  const need = name === "webgpu" && DAWN_NEEDS.find(([words]) => words.test(said));
  if (need) return need[1];
  if (/libcud(art|nn)|libcublas/.test(said)) return "it needs CUDA 11.2 and cuDNN 8.1";
  return `run npm install ${name}`;
}
