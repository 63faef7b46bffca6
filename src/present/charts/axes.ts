export const VOL_AXIS = { label: "Normal volatility (bp a year)", span: 4 };
export const STRIKE_AXIS = { label: "Strike less forward (bp)" };
