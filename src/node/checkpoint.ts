/** A folder with a manifest of the run's inputs and a log of its finished tasks. docs/clusters.md gives the format. */
import { createHash } from "node:crypto";
import { accessSync, constants, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Trade } from "../contracts/trade.js";
import type { Job, Runner } from "../engine/job.js";
import type { Checkpoint } from "../engine/platform.js";
import { InputError } from "../errors.js";
import { VERSION } from "../version.js";
import { digest } from "./digest.js";
import { packOutcome, unpackOutcome } from "./outcome-text.js";
import { RecordLog } from "./record-log.js";

const FORMAT = 1;
const MANIFEST = "checkpoint.json";
const LOG = "checkpoint.log";

interface Manifest {
  readonly format: number;
  readonly version: string;
  /** Each input by its name in a message: the value of a setting, and the digest of anything larger. */
  readonly inputs: Readonly<Record<string, unknown>>;
}

const withSortedKeys = (value: unknown): unknown =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** Where an input was read from changes no digit, and nor does the order of its keys. */
const digestOf = (value: unknown): string =>
  digest(JSON.stringify(value, (key, inner: unknown) => (key === "source" ? undefined : withSortedKeys(inner))));

/** Several times faster than a replacer, which counts on a million trades. */
const tradeText = (trade: Trade): string => JSON.stringify({ ...trade, source: undefined });

function inputsOf({ market, model, settings, moves, measures, ...rest }: Job, portfolio: string): Manifest["inputs"] {
  const flags = Object.entries(settings).map(([name, value]) => [
    `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
    value ?? "not given",
  ]);
  return {
    "the portfolio": portfolio,
    "the market": digestOf(market),
    "the model": digestOf(model),
    "the Greeks or scenarios": digestOf([moves, measures]),
    "the bound or tolerance": digestOf(rest),
    ...(Object.fromEntries(flags) as object),
  };
}

/** Opens the folder's manifest, or writes it. Returns the version that began the checkpoint. */
function claim(directory: string, wanted: Manifest): string {
  const path = join(directory, MANIFEST);
  if (!existsSync(path)) {
    const draft = `${path}.${process.pid}.part`;
    writeFileSync(draft, `${JSON.stringify(wanted, undefined, 2)}\n`, { flush: true });
    renameSync(draft, path);
  }
  function refuse(reason: string): never {
    throw new InputError(`--checkpoint: ${directory} holds ${reason}. Give another folder, or delete this one`);
  }
  const text = readFileSync(path, "utf8");
  let stored: Partial<Manifest> | null;
  try {
    stored = JSON.parse(text) as typeof stored;
  } catch {
    refuse(`a damaged ${MANIFEST}`);
  }
  const { format, version, inputs } = stored ?? {};
  if (typeof format !== "number" || !inputs) refuse(`a ${MANIFEST} that is not ratepath's`);
  if (format !== FORMAT) refuse(`a checkpoint of format ${format}, and this ratepath reads up to ${FORMAT}`);
  const changed = Object.keys(wanted.inputs)
    .filter((name) => inputs[name] !== wanted.inputs[name])
    .map((name) => (name.startsWith("--") ? `${name} (it was ${String(inputs[name])})` : name));
  if (changed.length > 0) refuse(`the checkpoint of another run, which differs in ${changed.join(", ")}`);
  return String(version);
}

/** A record's key covers the whole job and task, so that no other run's result can answer for it. */
function remembering(runner: Runner, log: RecordLog): Runner {
  const digests = new WeakMap<Job, string>();
  return {
    get lanes() {
      return runner.lanes;
    },
    async run(job, task) {
      if (!digests.has(job)) digests.set(job, digestOf(job));
      const key = digest([digests.get(job), task.groups, ...task.trades.map(tradeText)].join("\n"));
      const stored = log.read(key);
      if (stored !== undefined) return unpackOutcome(JSON.parse(stored), job, task);
      const outcome = await runner.run(job, task);
      if (outcome.problems.length === 0) log.append(key, JSON.stringify(packOutcome(outcome)));
      return outcome;
    },
    close: async () => log.close(),
  };
}

export function openCheckpoint(directory: string, job: Job, notice: (message: string) => void): Checkpoint {
  try {
    mkdirSync(directory, { recursive: true });
    accessSync(directory, constants.W_OK);
  } catch {
    throw new InputError(`--checkpoint: expected a folder that can be written to, found "${directory}"`);
  }
  const portfolio = createHash("sha256");
  return {
    note: (trades) => trades.forEach((trade) => portfolio.update(tradeText(trade))),
    async resume(runner) {
      const begun = claim(directory, {
        format: FORMAT,
        version: VERSION,
        inputs: inputsOf(job, digest(portfolio.digest())),
      });
      const log = await RecordLog.open(join(directory, LOG));
      if (log.size > 0) notice(`resuming from ${directory}, which holds ${log.size} finished task(s)`);
      if (log.size > 0 && begun !== VERSION) {
        notice(`ratepath ${begun} began ${directory}, and its results stand: a new folder values all with ${VERSION}`);
      }
      return remembering(runner, log);
    },
  };
}
