/** A folder with a manifest of the run's inputs and a log of its finished tasks. docs/clusters.md gives the format. */
import { createHash } from "node:crypto";
import { accessSync, constants, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Checkpoint } from "../commands/platform.js";
import type { Trade } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import type { Job, Runner } from "../portfolio/job.js";
import { VERSION } from "../version.js";
import { digest } from "./digest.js";
import { packOutcome, unpackOutcome } from "./outcome-text.js";
import { RecordLog } from "./record-log.js";

const FORMAT = 1;
const [MANIFEST, LOG] = ["checkpoint.json", "checkpoint.log"];

interface Manifest {
  readonly format: number;
  readonly version: string;
  /** Each input by its name in a message: the value of a setting, and the digest of anything larger. */
  readonly inputs: Readonly<Record<string, unknown>>;
}

/** Where an input was read from changes no digit. */
const digestOf = (value: unknown): string =>
  digest(JSON.stringify(value, (key, inner: unknown) => (key === "source" ? undefined : inner)));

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

/** Why the stored manifest does not belong to this run, if it does not. */
function mismatch(text: string, wanted: Manifest): string | undefined {
  let stored: Partial<Manifest> | null;
  try {
    stored = JSON.parse(text) as typeof stored;
  } catch {
    return `holds a damaged ${MANIFEST}`;
  }
  if (typeof stored?.format !== "number" || !stored.inputs) return `holds a ${MANIFEST} that is not ratepath's`;
  if (stored.format !== FORMAT) return `holds a checkpoint of format ${stored.format}, and this is format ${FORMAT}`;
  if (stored.version !== VERSION) return `holds a checkpoint of ratepath ${stored.version}, and this is ${VERSION}`;
  const { inputs } = stored;
  const changed = Object.keys(wanted.inputs)
    .filter((name) => inputs[name] !== wanted.inputs[name])
    .map((name) => (name.startsWith("--") ? `${name} (it was ${String(inputs[name])})` : name));
  return changed.length > 0 ? `holds the checkpoint of another run, which differs in ${changed.join(", ")}` : undefined;
}

function claim(directory: string, manifest: Manifest): void {
  const path = join(directory, MANIFEST);
  if (!existsSync(path)) {
    const draft = `${path}.${process.pid}.part`;
    writeFileSync(draft, `${JSON.stringify(manifest, undefined, 2)}\n`, { flush: true });
    renameSync(draft, path);
  }
  const reason = mismatch(readFileSync(path, "utf8"), manifest);
  if (reason) throw new InputError(`--checkpoint: ${directory} ${reason}. Give another folder, or delete this one`);
}

/** A record's key covers the whole job and task, so that no other run's result can answer for it. */
function remembering(runner: Runner, log: RecordLog): Runner {
  const digests = new WeakMap<Job, string>();
  return {
    get lanes() {
      return runner.lanes;
    },
    async run(job, task) {
      if (!digests.has(job)) digests.set(job, digestOf([VERSION, job]));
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
      claim(directory, { format: FORMAT, version: VERSION, inputs: inputsOf(job, digest(portfolio.digest())) });
      const log = await RecordLog.open(join(directory, LOG));
      if (log.size > 0) notice(`resuming from ${directory}, which holds ${log.size} finished task(s)`);
      return remembering(runner, log);
    },
  };
}
