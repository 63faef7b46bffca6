/** Where users have NVRTC: at a path that they give, or in a conda environment, a Python wheel or a toolkit. */
import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, isAbsolute, join, resolve } from "node:path";

const LIBRARY = /^(libnvrtc\.so\.1[23]|nvrtc64_1[23]0_0\.dll)$/;
const BY_NAME =
  process.platform === "win32" ? ["nvrtc64_130_0.dll", "nvrtc64_120_0.dll"] : ["libnvrtc.so.13", "libnvrtc.so.12"];

export const NVRTC_REMEDY =
  "install it with pip install nvidia-cuda-nvrtc-cu12, conda install -c conda-forge cuda-nvrtc=12 or a CUDA toolkit, " +
  "or give its path in RATEPATH_NVRTC";

/** The latest versions first. None where the folder cannot be read. */
export function namesIn(folder: string, pattern: RegExp): string[] {
  try {
    const names = readdirSync(folder).filter((name) => pattern.test(name));
    return names.sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
  } catch {
    return [];
  }
}

const within = (folder: string, pattern: RegExp): string[] =>
  namesIn(folder, pattern).map((name) => join(folder, name));

/** The wheels `nvidia-cuda-nvrtc`, of CUDA 13, and `nvidia-cuda-nvrtc-cu12`. */
const wheelsIn = (packages: string): string[] => ["cu13", "cuda_nvrtc"].map((name) => join(packages, "nvidia", name));

/** The libraries under a toolkit, an environment or any such prefix. */
function under(prefix: string): string[] {
  const pythons = ["lib", "lib64"].flatMap((lib) => within(join(prefix, lib), /^python3/));
  const packages = [...pythons, join(prefix, "Lib")].flatMap((folder) => within(folder, /^(site|dist)-packages$/));
  return [prefix, ...[prefix, ...packages].flatMap(wheelsIn)]
    .flatMap((root) =>
      ["", "lib", "lib64", "bin", "bin/x64", "bin/x86_64", "Library/bin"].map((own) => join(root, own)),
    )
    .flatMap((folder) => within(folder, LIBRARY));
}

/** In the order to try them. A relative folder of a search path would let the working folder supply a library. */
export function nvrtcCandidates(env: NodeJS.ProcessEnv = process.env): string[] {
  if (env.RATEPATH_NVRTC) {
    const given = resolve(env.RATEPATH_NVRTC);
    const found = under(given);
    return found.length > 0 ? found : [given];
  }
  const listed = (name: string): string[] => (env[name] ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  const withTools = listed("PATH").filter((folder) => namesIn(folder, /^(nvcc|python3?)(\.exe)?$/).length > 0);
  const prefixes = [
    ...["CONDA_PREFIX", "VIRTUAL_ENV", "CUDA_HOME", "CUDA_PATH", "LD_LIBRARY_PATH", "PYTHONPATH"].flatMap(listed),
    ...withTools.map((folder) => dirname(folder)),
    join(env.HOME ?? homedir(), ".local"),
    ...["/usr/local", "/opt"].flatMap((folder) => within(folder, /^cuda(-[\d.]+)?$/)),
    "/usr/local",
  ];
  return [...new Set(prefixes.flatMap(under)), ...BY_NAME];
}
