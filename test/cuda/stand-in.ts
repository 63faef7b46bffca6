/**
 * Builds the stand-in for NVIDIA's driver, and gives the environment in which a process meets it. RATEPATH_TEST_CUDA lists
 * prefixes, such as conda environments, with the real NVRTC. Between them they hold `cuda.h` and `nvrtc.h`.
 */
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { nvrtcCandidates } from "../../src/node/cuda/find-nvrtc.js";
import { missing } from "../support/needs.js";

const SOURCES = fileURLToPath(new URL("stand-in", import.meta.url));
const PREFIXES = process.env.RATEPATH_TEST_CUDA?.split(delimiter) ?? [];
const INCLUDES = PREFIXES.flatMap((prefix) =>
  ["include", "targets/x86_64-linux/include"].map((own) => join(prefix, own)),
);

export const NVRTCS = PREFIXES.map((prefix) => nvrtcCandidates({ RATEPATH_NVRTC: prefix })[0]);
export const noNvrtc = () => missing("NVRTC in RATEPATH_TEST_CUDA", NVRTCS.length > 0);

const hasHeader = (name: string) => INCLUDES.some((folder) => existsSync(join(folder, name)));
export const noStandIn = () =>
  noNvrtc() ||
  missing("cuda.h and nvrtc.h", hasHeader("cuda.h") && hasHeader("nvrtc.h")) ||
  missing(
    "g++ on x86-64 Linux",
    process.platform === "linux" && process.arch === "x64" && !spawnSync("g++", ["-v"]).error,
  );

/** Kernels take a second each to compile, so they are kept for as long as the stand-in's sources are the same. */
function folderFor(nvrtc: string) {
  const hash = createHash("sha256")
    .update(SOURCES + nvrtc)
    .update(readFileSync(`${SOURCES}.ts`));
  for (const name of readdirSync(SOURCES)) hash.update(readFileSync(join(SOURCES, name)));
  const home = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
  return join(home, "ratepath-ci", "stand-in", hash.digest("hex").slice(0, 16));
}

function build(source: string, library: string, flags: string[]) {
  if (existsSync(library)) return;
  const draft = `${library}.${process.pid}`;
  const includes = INCLUDES.map((folder) => `-I${folder}`);
  execFileSync("g++", [
    "-std=c++17",
    "-O1",
    "-shared",
    "-fPIC",
    ...includes,
    "-o",
    draft,
    join(SOURCES, source),
    ...flags,
  ]);
  renameSync(draft, library);
}

export function standIn(nvrtc = NVRTCS[0]): Record<string, string> {
  const folder = folderFor(nvrtc);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const recording = join(folder, "recording-nvrtc.so");
  build("driver.cpp", join(folder, "libcuda.so.1"), [
    `-DHERE="${SOURCES}"`,
    "-Wl,-z,nodelete,-soname,libcuda.so.1",
    "-ldl",
  ]);
  const linked = ["-Wl,--no-as-needed", nvrtc, `-Wl,-rpath,${join(nvrtc, "..")}`, "-ldl"];
  build("recording-nvrtc.cpp", recording, [`-DREAL="${nvrtc}"`, ...linked]);
  return {
    LD_LIBRARY_PATH: folder,
    RATEPATH_NVRTC: recording,
    STAND_IN_FOLDER: folder,
    XDG_CACHE_HOME: join(folder, "cache"),
  };
}
