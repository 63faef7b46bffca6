/** A command's result as one HTML page that needs no script and no network. */
import { createHash } from "node:crypto";
import { InputError } from "../../errors.js";
import { VERSION } from "../../version.js";
import type { Body } from "./blocks.js";
import { breakevenBody } from "../../commands/breakeven/report.js";
import { calibrateBody } from "../../commands/calibrate/report.js";
import { convergeBody } from "../../commands/converge/report.js";
import { curveBody } from "../../commands/curve/report.js";
import { deltaHedgeBody } from "../../commands/delta-hedge/report.js";
import { fairRateBody } from "../../commands/fair-rate/report.js";
import { fitPrepaymentBody } from "../../commands/fit-prepayment/report.js";
import { hedgeBody } from "../../commands/hedge/report.js";
import { devicesBody, initBody, syntheticLoansBody, workerBody } from "../../commands/devices/report.js";
import { revalueBody } from "../../commands/revalue/report.js";
import { simulateBody } from "../../commands/simulate/report.js";
import { markup, Markup } from "./markup.js";
import { recordOf, type RunRecord } from "./record.js";
import { STYLE } from "./style.js";

const BODIES = {
  revalue: revalueBody,
  "fair-rate": fairRateBody,
  calibrate: calibrateBody,
  hedge: hedgeBody,
  "fit-prepayment": fitPrepaymentBody,
  "synthetic-loans": syntheticLoansBody,
  breakeven: breakevenBody,
  "delta-hedge": deltaHedgeBody,
  converge: convergeBody,
  curve: curveBody,
  simulate: simulateBody,
  init: initBody,
  worker: workerBody,
  devices: devicesBody,
};
type Bodies = typeof BODIES;

/** A command's name with its result, and what the page should record of the run. */
export type ReportOptions = {
  [Name in keyof Bodies]: {
    readonly command: Name;
    readonly result: Parameters<Bodies[Name]>[0];
    readonly run?: RunRecord;
  };
}[keyof Bodies];

/** Nothing may load or run, and only the page's own style sheet applies. */
const POLICY = `default-src 'none'; style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'; base-uri 'none'; form-action 'none'`;

export function report({ command, result, run = {} }: ReportOptions): string {
  if (!Object.hasOwn(BODIES, command))
    throw new InputError(`a report's command: expected one of ${Object.keys(BODIES).join(", ")}, found "${command}"`);
  const { title, content } = (BODIES[command] as (result: object) => Body)(result);
  const { warnings = [] } = result as { warnings?: readonly string[] };
  const [first, ...rest] = content;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="ratepath ${VERSION}">
<title>${title} · ratepath ${command}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header><p>ratepath ${command}</p><h1>${title}</h1></header>
<main>
${first}
${warnings.length > 0 && markup`<ul class="warnings">${warnings.map((text) => markup`<li>Warning: ${text}</li>`)}</ul>`}
${rest}
${recordOf(result, run)}
</main>
</body>
</html>
`.text;
}
