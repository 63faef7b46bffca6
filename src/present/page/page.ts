/** A command's result as one HTML page that needs no script and no network. */
import { createHash } from "node:crypto";
import { VERSION } from "../../version.js";
import type { Body } from "./blocks.js";
import { markup, Markup } from "./markup.js";
import { runRecord } from "./record.js";
import type { RunRecord } from "../run-record.js";
import { STYLE } from "./style.js";

/** Nothing may load or run, and only the page's own style sheet applies. */
const POLICY = `default-src 'none'; style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'; base-uri 'none'; form-action 'none'`;

export function page(
  command: string,
  { title, details }: { title: string; details: readonly (string | undefined)[] },
  content: Body["content"],
  result: object,
  run: RunRecord,
): string {
  const { warnings = [] } = result as { warnings?: readonly string[] };
  const said = details.filter(Boolean).join(" · ");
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
<header><p>ratepath ${command}</p><h1>${title}</h1>${said && markup`<p>${said}</p>`}</header>
<main>
${first}
${warnings.length > 0 && markup`<ul class="warnings">${warnings.map((text) => markup`<li>Warning: ${text}</li>`)}</ul>`}
${rest}
${runRecord(result, run)}
</main>
</body>
</html>
`.text;
}
