"""Values Bermudans with QuantLib. Reads a request as JSON, and prints each run's values and seconds."""
import json
import sys
import time

import QuantLib as ql

request = json.load(sys.stdin)
today = ql.Date(1, 1, 2025)
ql.Settings.instance().evaluationDate = today
# On the first of each month, with no calendar, a month is exactly 1/12 of a year.
days, calendar = ql.Thirty360(ql.Thirty360.BondBasis), ql.NullCalendar()


def after(months):
    return today + ql.Period(months, ql.Months)


def value(trade, curve, engine):
    period = ql.Period(trade["months"], ql.Months)
    schedule = ql.Schedule(after(12 * trade["start"]), after(12 * trade["maturity"]), period, calendar,
                           ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False)
    index = ql.IborIndex("rate", period, 0, ql.USDCurrency(), calendar, ql.Unadjusted, False, days, curve)
    side = ql.VanillaSwap.Payer if trade["side"] == "payer" else ql.VanillaSwap.Receiver
    swap = ql.VanillaSwap(side, 1, schedule, trade["rate"], days, schedule, index, 0, days)
    option = ql.Swaption(swap, ql.BermudanExercise(list(schedule)[:-1]))
    option.setPricingEngine(engine)
    return option.NPV()


results = []
for run in request["runs"]:
    started = time.perf_counter()
    curve = ql.YieldTermStructureHandle(ql.DiscountCurve([after(m) for m in run["months"]], run["discounts"], days))
    model = ql.HullWhite(curve, 0.03, 0.01)
    size = run["size"]
    if run["engine"] == "g2":
        engine = ql.FdG2SwaptionEngine(ql.G2(curve, *run["model"]), size, size, size)
    elif run["engine"] == "tree":
        engine = ql.TreeSwaptionEngine(model, size)
    else:
        engine = ql.FdHullWhiteSwaptionEngine(model, size, size)
    values = [value(trade, curve, engine) for trade in request["trades"]]
    results.append({"values": values, "seconds": time.perf_counter() - started})
print(json.dumps(results))
