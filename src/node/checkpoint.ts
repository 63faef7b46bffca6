/** A folder with a manifest of the run's inputs and a log of its finished tasks. docs/clusters.md gives the format. */
import { createHash } from "node:crypto";
import { accessSync, constants, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Trade } from "../contracts/trade.js";
import type { BackendName, Job, Runner, Task } from "../engine/job.js";
import type { Checkpoint } from "../engine/platform.js";
import { InputError } from "../errors.js";
import { isOutOfRoom, writeFailure } from "../io/writers/write-failure.js";
import { isPoolTask } from "../pool/protocol.js";
import { VERSION } from "../version.js";
import { digest } from "./digest.js";
import { packOutcome, unpackOutcome } from "./outcome-text.js";
import { RecordLog } from "./record-log.js";
import { digitsOf } from "../engine/backends.js";
import { isExposureTask } from "../exposure/protocol.js";
import { kebabCase } from "../options/declare.js";

const FORMAT = 1;
const MANIFEST = "checkpoint.json";
const LOG = "checkpoint.log";

interface Manifest {
  readonly format: number;
  readonly version: string;
  /** Each input by its name in a message: the value of a setting, and the digest of anything larger. */
  readonly inputs: Readonly<Record<string, unknown>>;
  /** The back ends that took over from the one among the inputs. */
  readonly switchedTo?: readonly BackendName[];
}

const withSortedKeys = (value: unknown): unknown =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/**
 * The keys that a digest leaves out. `source` is only a file and a row, and a stress's `withdrawal` follows from its
 * shock and its `speed`.
 */
const UNKEYED = ["source", "withdrawal"];

/** Where an input was read from changes no digit, and nor does the order of its keys. */
const digestOf = (value: unknown): string =>
  digest(JSON.stringify(value, (key, inner: unknown) => (UNKEYED.includes(key) ? undefined : withSortedKeys(inner))));

/** A trade as it is digested. Spreading is several times faster than a replacer, which matters on a million trades. */
const tradeText = (trade: Trade): string => JSON.stringify({ ...trade, source: undefined, currency: undefined });

/** What tells a task from another of the same trades. */
const kindOf = (task: Task): unknown =>
  isPoolTask(task) ? `pooled ${task.raw}` : isExposureTask(task) ? digestOf([task.sets, task.moves]) : task.groups;

function inputsOf({ market, model, settings, moves, measures, ...rest }: Job, portfolio: string): Manifest["inputs"] {
  const flags = Object.entries(settings).map(([name, value]) => [`--${kebabCase(name)}`, value ?? "not given"]);
  return {
    "the portfolio": portfolio,
    "the market": digestOf(market),
    "the model": digestOf(model),
    "the Greeks or scenarios": digestOf([moves, measures]),
    "the bound or tolerance": digestOf(rest),
    ...(Object.fromEntries(flags) as object),
  };
}

/**
 * Whether a checkpoint may go on under another back end. It may between a GPU and the CPU, which walk the same paths in
 * float32.
 */
const maySwitch = (...backends: unknown[]): boolean => backends.includes("wasm") && !backends.includes("reference");

const notWritten = (path: string, cause: unknown): Error =>
  writeFailure(path, cause, "move the folder and give --checkpoint its new name. The tasks that it holds are kept");

function writeManifest(directory: string, manifest: Manifest): void {
  const path = join(directory, MANIFEST);
  const draft = `${path}.${process.pid}.part`;
  try {
    writeFileSync(draft, `${JSON.stringify(manifest, undefined, 2)}\n`, { flush: true });
    renameSync(draft, path);
  } catch (cause) {
    rmSync(draft, { force: true });
    throw notWritten(path, cause);
  }
}

export function begunByBumping(directory: string): boolean {
  try {
    return !("--greeks-by" in (JSON.parse(readFileSync(join(directory, MANIFEST), "utf8")) as Manifest).inputs);
  } catch {
    return false;
  }
}

/** Opens the folder's manifest, or writes it. */
function claim(directory: string, wanted: Manifest): Manifest {
  const path = join(directory, MANIFEST);
  if (!existsSync(path)) writeManifest(directory, wanted);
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
  const was = (name: string): string => String(inputs[name] ?? "bump");
  const changed = Object.keys({ ...inputs, ...wanted.inputs })
    .filter((name) => inputs[name] !== wanted.inputs[name])
    .filter((name) => !(name === "--backend" && maySwitch(inputs[name], wanted.inputs[name])))
    .map((name) => (name.startsWith("--") ? `${name} (it was ${was(name)})` : name));
  if (changed.length > 0) refuse(`the checkpoint of another run, which differs in ${changed.join(", ")}`);
  return { ...stored, format, version: String(version), inputs };
}

/**
 * A runner that answers from the log where it can, and logs each task that it runs. A record's key covers the whole job
 * and task, so no other run's result can answer for it. The key names the back end that the checkpoint was `begun` on,
 * whichever runs now. `onRun` is called after each task that is run anew, and `onWaste` at the end if the log had tasks
 * and none was used.
 */
function remembering(
  runner: Runner,
  log: RecordLog,
  begun: BackendName,
  onRun: () => void,
  onWaste: () => void,
): Runner {
  let [found, missed] = [0, 0];
  const digests = new WeakMap<Job, string>();
  return {
    backend: begun,
    get lanes() {
      return runner.lanes;
    },
    async run(job, task) {
      // A sketch is drawn again about as quickly as it could be looked up.
      if (isPoolTask(task) && !job.settings.loanPaths) return runner.run(job, task);
      if (!digests.has(job)) digests.set(job, digestOf({ ...job, settings: { ...job.settings, backend: begun } }));
      const key = digest([digests.get(job), kindOf(task), ...task.trades.map(tradeText)].join("\n"));
      const stored = log.read(key);
      if (stored !== undefined) {
        found++;
        return unpackOutcome(JSON.parse(stored), job, task);
      }
      missed++;
      const outcome = await runner.run(job, task);
      onRun();
      try {
        if (outcome.problems.length === 0) log.append(key, JSON.stringify(packOutcome(outcome)));
      } catch (cause) {
        throw notWritten(log.path, cause);
      }
      return outcome;
    },
    async close() {
      log.close();
      if (log.size > 0 && found === 0 && missed > 0) onWaste();
    },
  };
}

export function openCheckpoint(directory: string, job: Job, notice: (message: string) => void): Checkpoint {
  try {
    mkdirSync(directory, { recursive: true });
    accessSync(directory, constants.W_OK);
  } catch (cause) {
    if (isOutOfRoom(cause)) throw writeFailure(directory, cause, "give --checkpoint another folder");
    throw new InputError(`--checkpoint: expected a folder that can be written to, found "${directory}"`);
  }
  const portfolio = createHash("sha256");
  return {
    note: (trades) => trades.forEach((trade) => portfolio.update(tradeText(trade))),
    async resume(runner) {
      const current = (): BackendName => digitsOf(runner.backend ?? job.settings.backend);
      let manifest = claim(directory, {
        format: FORMAT,
        version: VERSION,
        inputs: { ...inputsOf(job, digest(portfolio.digest())), "--backend": current() },
      });
      const { version: begun, inputs } = manifest;
      const first = inputs["--backend"] as BackendName;
      function recordSwitch(): void {
        const { switchedTo = [] } = manifest;
        if (current() === first || switchedTo.includes(current())) return;
        manifest = { ...manifest, switchedTo: [...switchedTo, current()] };
        writeManifest(directory, manifest);
        notice(`${directory} was begun on ${first} and goes on on ${current()}: their results differ only by rounding`);
      }
      const log = await RecordLog.open(join(directory, LOG)).catch((cause) => {
        throw notWritten(join(directory, LOG), cause);
      });
      if (log.size > 0) notice(`resuming from ${directory}, which holds ${log.size} finished task(s)`);
      if (log.size > 0 && begun !== VERSION) {
        notice(`ratepath ${begun} began ${directory}, and its results stand: a new folder values all with ${VERSION}`);
      }
      return remembering(runner, log, first, recordSwitch, () =>
        notice(
          `no task in ${directory} was one of this run's, as when loans were pooled another way: all was valued anew`,
        ),
      );
    },
  };
}
