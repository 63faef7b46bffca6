"""Values the trades that QuantLib can state, from their own terms. Reads a market, a model and trades as JSON."""
import json
import sys

import QuantLib as ql

given = json.load(sys.stdin)
date = ql.DateParser.parseISO
today = ql.Settings.instance().evaluationDate = date(given["market"]["date"])
CLOCK = ql.Actual365Fixed()
DAY_COUNTS = {
    "act/360": ql.Actual360(),
    "act/365f": CLOCK,
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30e/360": ql.Thirty360(ql.Thirty360.European),
    "icma": ql.ActualActual(ql.ActualActual.ISMA),
}
MONTHS = {"annual": 12, "semiannual": 6, "quarterly": 3, "monthly": 1}
# The calendar, the spot lag, the payment lag, and the day counts of a floating leg, a swap, a bond and a loan.
CONVENTIONS = {
    "usd-sofr": (ql.UnitedStates(ql.UnitedStates.GovernmentBond), 2, 2, "act/360", "act/360", "30/360", "30/360"),
    "eur-euribor": (ql.TARGET(), 2, 0, "act/360", "30/360", "icma", "30e/360"),
    "gbp-sonia": (ql.UnitedKingdom(), 0, 0, "act/365f", "act/365f", "icma", "act/365f"),
}
name = given["market"]["conventions"]
CALENDAR, SPOT, LAG, FLOATING, SWAP, BOND, LOAN = CONVENTIONS[name]
TERM_RATE = name == "eur-euribor"


def quotes(rows):
    return [(ql.Period(row["tenor"]), ql.QuoteHandle(ql.SimpleQuote(row["rate"]))) for row in rows]


def bootstrap(helpers):
    curve = ql.PiecewiseLogLinearDiscount(today, helpers, CLOCK)
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


def overnight_curve(rows, lag):
    index = ql.OvernightIndex("rate", 0, ql.USDCurrency(), CALENDAR, DAY_COUNTS[FLOATING])
    no_curve = ql.YieldTermStructureHandle()
    return bootstrap([ql.OISRateHelper(SPOT, *quote, index, no_curve, True, lag) for quote in quotes(rows)])


def index_of(months, curve, fixing_days=0):
    return ql.IborIndex(f"rate{months}", ql.Period(months, ql.Months), fixing_days, ql.USDCurrency(), CALENDAR,
                        ql.ModifiedFollowing, False, DAY_COUNTS[FLOATING], curve)


if TERM_RATE:
    DISCOUNT = overnight_curve(given["market"]["discountCurve"], 1)
    PROJECTION = bootstrap([
        ql.SwapRateHelper(rate, tenor, CALENDAR, ql.Annual, ql.ModifiedFollowing, DAY_COUNTS[SWAP], ql.Euribor6M(),
                          ql.QuoteHandle(), ql.Period(0, ql.Days), DISCOUNT)
        for tenor, rate in quotes(given["market"]["curve"])])
else:
    DISCOUNT = PROJECTION = overnight_curve(given["market"]["curve"], LAG)
KAPPA, SIGMA = given["model"]["meanReversion"], given["model"]["sigma"]


class Unstated(Exception):
    """QuantLib has no instrument for these terms."""


def refuse(trade, *fields):
    if any(field in trade for field in fields):
        raise Unstated


def schedule_of(trade, months, rule):
    stub = trade.get("stub", "short-front")
    start, end = date(trade["start"]), date(trade["maturity"])
    generation = ql.DateGeneration.Forward if stub.endswith("back") else ql.DateGeneration.Backward
    anchor = start if stub.endswith("back") else end
    if ql.Date.isEndOfMonth(anchor):
        raise Unstated  # QuantLib keeps to the last business day, and we keep to the last day.

    def make(rule, *odd_dates):
        return ql.Schedule(start, end, ql.Period(months, ql.Months), CALENDAR, rule, rule, generation, False, *odd_dates)

    short = make(ql.Unadjusted)
    if stub == "long-front" and not short.isRegular(1):
        return make(rule, short[2])
    if stub == "long-back" and not short.isRegular(len(short) - 1):
        return make(rule, ql.Date(), short[len(short) - 3])
    return make(rule)


def notionals_of(trade, schedule, day_count, paid):
    """Per unit of today's balance. Before today's period they do not matter."""
    count = len(schedule) - 1
    kind = trade.get("amortisation", "bullet")
    if kind == "bullet":
        return [1.0] * count
    if not all(schedule_of(trade, MONTHS[trade["frequency"]], ql.Unadjusted).isRegular()):
        raise Unstated  # QuantLib has no rule for a stub's instalment.
    coupons = [ql.as_coupon(flow) for flow in ql.FixedRateLeg(schedule, day_count, [1.0], [trade["rate"]])]
    balances = [0.0]
    for coupon in reversed(coupons):
        balances.insert(0, (balances[0] + 1) / (1 + coupon.amount() if kind == "annuity" else 1))
    first = next(i for i in range(count) if paid(schedule[i + 1]) > today)
    return [balance / balances[first] for balance in balances[:-1]]


def spreaded(trade):
    curve = ql.ZeroSpreadedTermStructure(DISCOUNT, ql.QuoteHandle(ql.SimpleQuote(trade.get("spread", 0))))
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


def notice_of(trade, day):
    notice = trade.get("notice")
    if notice is None:
        return day
    if notice.endswith("BD"):
        return CALENDAR.advance(day, -int(notice[:-2]), ql.Days)
    return CALENDAR.adjust(day - ql.Period(notice), ql.Preceding)


def integrated(swap, exercise, curve):
    """By Gaussian quadrature, in QuantLib's Gaussian short-rate model."""
    model = ql.Gsr(curve, [], [ql.QuoteHandle(ql.SimpleQuote(SIGMA))], [ql.QuoteHandle(ql.SimpleQuote(KAPPA))], 45)
    swaption = ql.NonstandardSwaption(swap, exercise)
    swaption.setPricingEngine(ql.Gaussian1dNonstandardSwaptionEngine(model, 96, 7, True, False, ql.QuoteHandle(), curve))
    return swaption.NPV()


def swap_legs(trade):
    months = MONTHS[trade["frequency"]]
    day_count = DAY_COUNTS[trade.get("dayCount", SWAP)]
    fixed = schedule_of(trade, months, ql.ModifiedFollowing)
    floating_months = min(months, 6) if TERM_RATE else months
    floating = schedule_of(trade, floating_months, ql.ModifiedFollowing)
    notionals = notionals_of(trade, fixed, day_count, lambda end: CALENDAR.advance(end, LAG, ql.Days))
    in_force = lambda day: notionals[max(i for i in range(len(notionals)) if fixed[i] <= day)]
    return fixed, day_count, notionals, floating, [in_force(day) for day in list(floating)[:-1]], floating_months


def swap_value(trade):
    fixed, day_count, notionals, floating, floating_notionals, months = swap_legs(trade)
    lag = lambda day: CALENDAR.advance(day, LAG, ql.Days)
    value = 0
    for flow in ql.FixedRateLeg(fixed, day_count, notionals, [trade["rate"]]):
        value += flow.amount() * DISCOUNT.discount(lag(flow.date())) if lag(flow.date()) > today else 0
    basis = DAY_COUNTS[FLOATING]
    for start, end, notional in zip(floating, list(floating)[1:], floating_notionals):
        if lag(end) <= today:
            continue
        if start >= today:
            interest = PROJECTION.discount(start) / PROJECTION.discount(end) - 1
        elif TERM_RATE or end <= today:
            interest = trade["currentFixing"] * basis.yearFraction(start, end)
        else:
            interest = (1 + trade["currentFixing"] * basis.yearFraction(start, today)) / PROJECTION.discount(end) - 1
        interest += trade.get("floatSpread", 0) * basis.yearFraction(start, end)
        value -= notional * interest * DISCOUNT.discount(lag(end))
    return value if trade["side"] == "receiver" else -value


def option_value(trade, side, opens):
    """The right to enter the swap at its periods' starts from `opens` on. QuantLib's engine has no payment lag."""
    refuse(trade, "exerciseDates")
    fixed, day_count, notionals, floating, floating_notionals, months = swap_legs(trade)
    if opens > today and opens not in list(fixed):
        raise Unstated  # It cannot enter a period that has begun.
    last = CALENDAR.adjust(date(trade.get("lastExercise", trade["maturity"])), ql.ModifiedFollowing)
    starts = [day for day in list(fixed)[:-1] if opens <= day <= (opens if trade["type"] in ("swaption", "straddle") else last)]
    days = [notice_of(trade, day) for day in starts]
    if any(day <= other < start for day, start in zip(days, starts) for other in floating):
        raise Unstated  # It enters whatever starts after the notice.
    if today in days:
        raise Unstated  # It takes a right today as gone.
    days = [day for day in days if day > today]
    if not days:
        return 0
    count = len(floating_notionals)
    swap = ql.NonstandardSwap(ql.Swap.Payer if side == "payer" else ql.Swap.Receiver, notionals, floating_notionals, fixed,
                              [trade["rate"]] * len(notionals), day_count, floating, index_of(months, PROJECTION),
                              [1.0] * count, [trade.get("floatSpread", 0.0)] * count, DAY_COUNTS[FLOATING])
    if not all(schedule_of(trade, months, ql.Unadjusted).isRegular()):
        raise Unstated  # It projects a stub at the index's whole tenor.
    return integrated(swap, ql.BermudanExercise(days), DISCOUNT)


def cap_value(trade, kind, strike):
    if not TERM_RATE:
        raise Unstated  # Its Hull-White engines take a caplet's rate as known at the start.
    floating = schedule_of(trade, MONTHS[trade["frequency"]], ql.ModifiedFollowing)
    notionals = notionals_of(trade, floating, DAY_COUNTS[FLOATING], lambda end: end)
    model, basis, value = ql.HullWhite(PROJECTION, KAPPA, SIGMA), DAY_COUNTS[FLOATING], 0
    strike -= trade.get("floatSpread", 0)
    for start, end, notional in zip(floating, list(floating)[1:], notionals):
        accrual = basis.yearFraction(start, end)
        if start < today < end:
            excess = trade["currentFixing"] - strike
            value += notional * accrual * max(excess if kind == "cap" else -excess, 0) * DISCOUNT.discount(end)
        elif start >= today:
            coupon = ql.IborCoupon(end, notional, start, end, 0, index_of(MONTHS[trade["frequency"]], PROJECTION))
            coupon.setPricer(ql.BlackIborCouponPricer())
            caplet = (ql.Cap if kind == "cap" else ql.Floor)([coupon], [strike])
            caplet.setPricingEngine(ql.AnalyticCapFloorEngine(model, PROJECTION))
            value += caplet.NPV() * DISCOUNT.discount(end) / PROJECTION.discount(end)
    return value


def debt_value(trade):
    refuse(trade, "servicingFee", "fixedPeriod")
    loan = trade["type"] == "mortgage"
    if loan and trade["prepayment"] != "optimal":
        raise Unstated
    day_count = DAY_COUNTS[trade.get("dayCount", LOAN if loan else BOND)]
    schedule = schedule_of(trade, MONTHS[trade["frequency"]], ql.Unadjusted)
    pay = lambda day: CALENDAR.adjust(day, ql.Following)
    notionals = notionals_of(trade, schedule, day_count, pay)
    curve = spreaded(trade)
    bond = ql.AmortizingFixedRateBond(0, [100 * notional for notional in notionals], schedule, [trade["rate"]], day_count, ql.Following)
    scheduled = sum(flow.amount() * curve.discount(flow.date()) for flow in bond.cashflows() if flow.date() > today) / 100
    if trade["type"] == "bond":
        return scheduled

    refuse(trade, "notice")  # Neither of its engines pays a price later than the decision.
    listed = trade.get("callSchedule") or trade.get("putSchedule")
    steps = [(date(step["time"]), step["price"]) for step in listed] if listed else [
        (date(trade["firstCall"]) if "firstCall" in trade else schedule[1 if schedule[1] - schedule[0] > 7 else 2], 1 + trade.get("penalty", 0))]
    coupons = list(schedule)[:-1]
    style = trade.get("callStyle", "coupons")
    if style == "american" or any(day not in coupons for day, _ in steps):
        return tree_value(trade, schedule, day_count, curve, steps, style)
    calls = [(day, [price for since, price in steps if since <= day][-1]) for day in coupons if day >= steps[0][0]] if style == "coupons" else steps
    calls = [(pay(day), day, price) for day, price in calls if pay(day) >= today]
    if not calls:
        return scheduled
    if calls[0][0] == today:
        raise Unstated  # It takes a right today as gone.
    # The bond is a swap with no floating leg, whose periods start on their payment dates so that the engine enters them.
    dates = ql.Schedule([pay(day) for day in schedule])
    accruals = [ql.as_coupon(flow).accrualPeriod() for flow in ql.FixedRateLeg(schedule, day_count, [1.0], [1.0])]
    years = [CLOCK.yearFraction(start, end) for start, end in zip(dates, list(dates)[1:])]
    amounts = [notional * (1 + trade["rate"] * accrual) - after for notional, accrual, after in zip(notionals, accruals, notionals[1:] + [0])]
    puts = "putSchedule" in trade
    count = len(notionals)
    swap = ql.NonstandardSwap(ql.Swap.Payer if puts else ql.Swap.Receiver, [1.0] * count, [0.0] * count, dates,
                              [amount / length for amount, length in zip(amounts, years)], CLOCK, dates, index_of(1, curve),
                              [1.0] * count, [0.0] * count, CLOCK)
    rebates = [(1 if puts else -1) * price * notionals[coupons.index(day)] for _, day, price in calls]
    exercise = ql.RebatedExercise(ql.BermudanExercise([paid for paid, _, _ in calls]), rebates, 0, CALENDAR)
    return scheduled + (1 if puts else -1) * integrated(swap, exercise, curve)


def tree_value(trade, schedule, day_count, curve, steps, style):
    """Calls between coupons, on QuantLib's trinomial tree, which moves a call within a week of a coupon onto it."""
    refuse(trade, "amortisation")
    if style == "american":
        raise Unstated
    pay = lambda day: CALENDAR.adjust(day, ql.Following)
    coupons = list(schedule)[:-1]
    if any(0 < abs(day - coupon) <= 10 for day, _ in steps for coupon in schedule) or any(pay(day) != day for day, _ in steps):
        raise Unstated
    later = [(day, [price for since, price in steps if since <= day][-1]) for day in coupons if day > steps[0][0]]
    kind = ql.Callability.Put if "putSchedule" in trade else ql.Callability.Call
    calls = ql.CallabilitySchedule()
    for day, price in sorted(dict(steps + (later if style == "coupons" else [])).items()):
        calls.append(ql.Callability(ql.BondPrice(100 * price, ql.BondPrice.Clean), kind, day))
    bond = ql.CallableFixedRateBond(0, 100, schedule, [trade["rate"]], day_count, ql.Following, 100, schedule[0], calls)
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(ql.HullWhite(curve, KAPPA, SIGMA), 1500))
    return bond.NPV() / 100


def value(trade):
    kind = trade["type"]
    start = CALENDAR.adjust(date(trade["start"]), ql.ModifiedFollowing)
    if kind == "swap":
        return swap_value(trade)
    if kind in ("swaption", "bermudan"):
        return option_value(trade, trade["side"], start)
    if kind == "straddle":
        return option_value(trade, "payer", start) + option_value(trade, "receiver", start)
    if kind == "cancellable-swap":
        fixed = swap_legs(trade)[0]
        opens = CALENDAR.adjust(date(trade["firstCall"]), ql.ModifiedFollowing) if "firstCall" in trade else fixed[1]
        return swap_value(trade) + option_value(trade, "payer" if trade["side"] == "receiver" else "receiver", opens)
    if kind in ("cap", "floor"):
        return cap_value(trade, kind, trade["rate"])
    if kind in ("collar", "corridor"):
        upper = cap_value(trade, "cap", trade["upperRate"])
        return upper - cap_value(trade, "floor", trade["rate"]) if kind == "collar" else cap_value(trade, "cap", trade["rate"]) - upper
    if kind in ("bond", "callable-bond", "puttable-bond", "mortgage"):
        return debt_value(trade)
    raise Unstated


def value_or_none(trade):
    try:
        return trade["notional"] * value(trade)
    except Unstated:
        return None


print(json.dumps([value_or_none(trade) for trade in given["trades"]]))
