// Runs in a Web Worker, so that the sliders stay smooth. The market is our own illustration: a flat curve.
import { devices, fairRate, revalue, simulate } from "ratepath/browser";

const SHIFTS_BP = [-300, -200, -100, -50, 0, 50, 100, 200, 300];
const PATHS = 4096;

async function price(form, backend) {
  const started = performance.now();
  const market = { curve: [{ instrument: "zero", tenor: "30Y", rate: form.marketPct / 100 }] };
  const model = { market, sigma: form.volatilityBp / 1e4 };
  const engine = { backend, paths: PATHS, degree: 4 };
  const term = `${form.years}Y`;
  const terms = {
    amortisation: form.amortisation,
    prepayment: form.prepayment,
    penalty: form.penaltyPct / 100,
    spread: form.spreadBp / 1e4,
    mortgageSpread: form.spreadBp / 1e4,
  };
  const loan = { id: "loan", type: "mortgage", notional: 100, rate: form.ratePct / 100, maturity: term, ...terms };
  const scenarios = SHIFTS_BP.map((bp) => ({ name: String(bp), shift: { years: [0], rates: [bp / 1e4] } }));
  const portfolio = [loan, { ...loan, id: "plain", prepayment: "none" }];

  const { trades } = await revalue({ ...model, ...engine, portfolio, scenarios });
  const fair = await fairRate({ ...model, ...engine, ...terms, term });
  // The few paths that are drawn need no GPU.
  const drawn = await simulate({ ...model, backend: "wasm", horizon: term, paths: 48, stepsPerYear: 6 });
  const [prepayable, plain] = trades.map(({ value, changes }) => SHIFTS_BP.map((bp) => value + changes[bp]));
  return {
    loan: trades[0],
    plain: trades[1],
    fair,
    drawn,
    profile: SHIFTS_BP.map((bp, i) => ({
      marketPct: form.marketPct + bp / 100,
      prepayable: prepayable[i],
      plain: plain[i],
    })),
    milliseconds: performance.now() - started,
  };
}

const found = devices();
let gpuFailure;

async function answer(form) {
  const { auto, backends } = await found;
  const backend = form.backend !== "auto" ? form.backend : gpuFailure ? "wasm" : auto;
  const detail = (name) => backends.find((entry) => entry.name === name).detail;
  const fellBack = form.backend === "auto" && backend === "wasm";
  const device = backend === "wasm" ? detail("wasm") : `WebGPU on ${detail("webgpu")}`;
  try {
    return {
      ...(await price(form, backend)),
      device,
      whyNoGpu: fellBack ? (gpuFailure ?? detail("webgpu")) : undefined,
    };
  } catch (error) {
    if (form.backend !== "auto" || fellBack || error.name === "InputError") return { error: error.message };
    gpuFailure = error.message;
    return answer(form);
  }
}

self.onmessage = async ({ data }) => self.postMessage(await answer(data));
