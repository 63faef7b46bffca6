import * as Plot from "@observablehq/plot";

const [BLUE, GREY, ORANGE] = ["#2563eb", "#8a94a6", "#d9730d"];
const element = (id) => document.getElementById(id);
const form = element("loan");
const pricer = new Worker(new URL("pricer.js", import.meta.url), { type: "module" });

// The query string presets any control: ?years=10&backend=webgpu
for (const [name, value] of new URLSearchParams(location.search)) {
  const control = form.elements.namedItem(name);
  if (control) control.value = value;
}

let busy = false;
let stale = false;
let latest;

/** While one valuation runs, only the latest position of the sliders is kept for the next. */
function request() {
  for (const slider of form.querySelectorAll("input")) {
    const decimals = slider.step.split(".")[1]?.length ?? 0;
    slider.labels[0].querySelector("output").value = slider.valueAsNumber.toFixed(decimals) + slider.dataset.unit;
  }
  stale = busy;
  if (busy) return;
  busy = true;
  document.body.dataset.state = "busy";
  const controls = [...form.querySelectorAll("input, select")];
  pricer.postMessage(Object.fromEntries(controls.map((c) => [c.name, c.type === "range" ? c.valueAsNumber : c.value])));
}

const plot = (id, options) =>
  element(id).replaceChildren(
    Plot.plot({
      width: element(id).clientWidth,
      height: 320,
      marginTop: 28,
      marginBottom: 40,
      style: "font-size: 12px",
      ...options,
    }),
  );

function draw({ profile, drawn }) {
  const today = profile[(profile.length - 1) / 2];
  const [x, curve] = ["marketPct", "monotone-x"];
  plot("profile", {
    x: { label: "Market rate, %" },
    y: { label: "Value, % of balance", grid: true },
    marks: [
      Plot.areaY(profile, { x, y1: "prepayable", y2: "plain", curve, fill: ORANGE, fillOpacity: 0.15 }),
      Plot.ruleY([100], { strokeOpacity: 0.4 }),
      Plot.lineY(profile, { x, y: "plain", curve, stroke: GREY, strokeWidth: 2, strokeDasharray: "5 4" }),
      Plot.lineY(profile, { x, y: "prepayable", curve, stroke: BLUE, strokeWidth: 2.5, tip: true }),
      Plot.dot([today], { x, y: "prepayable", fill: BLUE, r: 5 }),
    ],
  });
  const points = drawn.paths.flatMap(({ rates }, path) =>
    rates.map((rate, i) => ({ path, years: drawn.times[i], pct: 100 * rate })),
  );
  plot("paths", {
    x: { label: "Years" },
    y: { label: "Short rate, %", grid: true },
    marks: [
      Plot.lineY(points, { x: "years", y: "pct", z: "path", stroke: BLUE, strokeWidth: 1, strokeOpacity: 0.2 }),
      Plot.lineY(points.slice(0, drawn.times.length), { x: "years", y: "pct", stroke: BLUE, strokeWidth: 1.75 }),
    ],
  });
}

function show(result) {
  const { loan, plain, fair, device, whyNoGpu, milliseconds } = (latest = result);
  const texts = {
    value: loan.value.toFixed(2),
    "value-note": `± ${loan.standardError.toFixed(3)}, in % of the balance`,
    option: (plain.value - loan.value).toFixed(2),
    "option-note": `below ${plain.value.toFixed(2)} without prepayment`,
    fair: `${(100 * fair.fairRate).toFixed(2)}%`,
    "fair-note": `${(100 * fair.nonCallableRate).toFixed(2)}% without prepayment`,
    spread: `${fair.prepaymentSpreadBp.toFixed(1)} bp`,
    "spread-note": `± ${fair.standardErrorBp.toFixed(2)} bp, a year`,
    status:
      `${device}: ${fair.paths.toLocaleString("en")} paths, ${Math.round(milliseconds)} ms.` +
      (whyNoGpu ? ` WebGPU is not used: ${whyNoGpu}.` : ""),
  };
  for (const [id, text] of Object.entries(texts)) element(id).textContent = text;
  draw(result);
}

function settle(result) {
  busy = false;
  if (result.error) element("status").textContent = result.error;
  else show(result);
  document.body.dataset.state = result.error ? "failed" : "ready";
  if (stale) request();
}

pricer.onmessage = ({ data }) => settle(data);
pricer.onerror = ({ message }) => settle({ error: message ?? "The pricer did not load." });
form.addEventListener("input", request);
addEventListener("resize", () => latest && draw(latest));
request();
