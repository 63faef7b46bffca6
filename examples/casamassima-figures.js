/** Figures from Casamassima, Grzelak, Mulder and Oosterlee, "Pricing and hedging prepayment risk in a mortgage portfolio". */

export const MORTGAGE_RATES = { bullet: 0.008883, annuity: 0.005293 };
export const TABLE_1 = { bullet: { step: -63.02, logistic: 74.93 }, annuity: { step: -24.09, logistic: 36.28 } };
export const TABLE_3 = {
  bullet: [1.16, 1.34, 1.41, 1.43, 1.4, 1.34, 1.23, 0.99, 0.61, 10.95],
  annuity: [0.61, 0.66, 0.58, 0.48, 0.35, 0.25, 0.12, 0.01, -0.07, 3.01],
};
export const TABLE_4 = {
  "hull-white": { meanReversion: 0.264, sigma: 0.017 },
  "cir++": { meanReversion: 0.185, sigma: 0.039, cirMean: 0.184, cirStart: 0.079 },
};
export const TABLE_5 = {
  swaptions: ["1Yx10Y", "3Yx7Y", "5Yx5Y", "7Yx3Y", "9Yx1Y"],
  vols: {
    market: [46.31, 56.28, 61.98, 64.79, 64.89],
    "hull-white": [53.9, 56.22, 57.37, 61.75, 69.79],
    "cir++": [48, 55.4, 60.28, 66.36, 74.1],
  },
  prices: {
    market: [177.96, 261.61, 262.28, 191.63, 71.27],
    "hull-white": [207.13, 261.34, 242.75, 182.62, 76.66],
    "cir++": [184.45, 257.53, 255.11, 196.27, 81.39],
  },
};
export const TABLE_6 = [1.76, 0, 3.36, 2.65, 3.53, 3.51, 3.27, 2.85, 1.8, 22.78];
