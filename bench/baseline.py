"""The benchmark's models as a quant would write them in NumPy: vectorised, float32, in cache-sized blocks.

Reads one job as JSON on standard input, and prints its time and its result as JSON.
"""

import json
import sys
import time
from statistics import NormalDist

import numpy as np

F = np.float32
BLOCK = 1 << 17  # values in a block: half a megabyte, which stays in the second-level cache
rng = np.random.Generator(np.random.SFC64(1))
normal_quantile = np.vectorize(lambda p: NormalDist().inv_cdf(min(max(p, 1e-300), 1 - 1e-16)))


def student_quantile(p, degrees):
    """By integrating the density over the angle atan(x / sqrt(degrees)), since NumPy has no t quantile."""
    angle = np.linspace(-np.pi / 2, np.pi / 2, 200_001)
    density = np.cos(angle) ** (degrees - 1)
    cdf = np.concatenate([[0], np.cumsum(density[1:] + density[:-1])])
    return np.sqrt(degrees) * np.tan(np.interp(p, cdf / cdf[-1], angle))


def blocks(paths, width):
    size = max(1, BLOCK // width)
    return [(start, min(size, paths - start)) for start in range(0, paths, size)]


def loadings_of(copula):
    if "loadings" in copula:
        loadings = np.array(copula["loadings"])
        return loadings @ np.linalg.cholesky(copula["factorCorrelation"]) if "factorCorrelation" in copula else loadings
    sectors = np.array(copula["sectors"])
    count = sectors.max() + 1
    between = np.full((count, count), copula["sectorCorrelation"])
    np.fill_diagonal(between, 1)
    return np.sqrt(copula["correlation"])[:, None] * np.linalg.cholesky(between)[sectors]


def portfolio(job):
    pd = np.array([row["pd"] for row in job["portfolio"]])
    beta = job["portfolio"][0]["lgd"] if isinstance(job["portfolio"][0]["lgd"], dict) else None
    amount = np.array([row["ead"] * (1 if beta else row["lgd"]) for row in job["portfolio"]], F)
    degrees = job["copula"].get("degreesOfFreedom")
    loadings = loadings_of(job["copula"])
    residual = np.sqrt(1 - (loadings**2).sum(axis=1))
    threshold = ((student_quantile(pd, degrees) if degrees else normal_quantile(pd)) / residual).astype(F)
    slopes = np.ascontiguousarray((loadings / residual[:, None]).T, F)

    def run():
        losses = np.empty(job["paths"])
        for start, count in blocks(job["paths"], len(pd)):
            latent = rng.standard_normal((count, len(pd)), F)
            latent += rng.standard_normal((count, len(slopes)), F) @ slopes
            if degrees:
                latent *= np.sqrt(degrees / rng.chisquare(degrees, (count, 1))).astype(F)
            if beta:
                rows, names = np.nonzero(latent < threshold)
                total = beta["mean"] * (1 - beta["mean"]) / beta["sd"] ** 2 - 1
                lgd = rng.beta(beta["mean"] * total, (1 - beta["mean"]) * total, len(rows))
                losses[start : start + count] = np.bincount(rows, amount[names] * lgd, count)
            else:
                losses[start : start + count] = (latent < threshold).astype(F) @ amount
        return losses

    return run


def full_matrix(job):
    matrix = np.array(job["matrix"])
    threshold = normal_quantile([row["pd"] for row in job["portfolio"]]).astype(F)
    amount = np.array([row["ead"] * row["lgd"] for row in job["portfolio"]], F)

    def run():
        root = np.linalg.cholesky(matrix).T.astype(F)
        losses = np.empty(job["paths"])
        # The matrix is far larger than the cache, so the blocks are long enough to pay for reading it.
        for start, count in blocks(job["paths"], BLOCK // 500):
            latent = rng.standard_normal((count, len(amount)), F) @ root
            losses[start : start + count] = (latent < threshold).astype(F) @ amount
        return losses

    return run


def nearest(job):
    """Higham's (2002) alternating projections, to our own tolerance. It returns each row's squared change."""
    target = np.array(job["matrix"])

    def run():
        unit, correction = target.copy(), np.zeros_like(target)
        for _ in range(10_000):
            values, vectors = np.linalg.eigh(unit - correction)
            positive = (vectors * np.maximum(values, 0)) @ vectors.T
            correction = positive - (unit - correction)
            unit = positive.copy()
            np.fill_diagonal(unit, 1)
            if np.abs(np.diag(positive) - 1).max() < 1e-11:
                break
        return ((unit - target) ** 2).sum(axis=1)

    return run


def firms(job):
    """First passage with the Brownian bridge. It returns the number of defaults."""
    step, correlation = job["horizon"] / job["steps"], job["copula"]["correlation"]
    value, debt, volatility, drift = (np.array([f[key] for f in job["firms"]], F) for key in ("assetValue", "debt", "volatility", "drift"))
    deviation = volatility * F(np.sqrt(step))
    cushion, growth = np.log(value / debt) / deviation, (drift - volatility**2 / 2) * F(step) / deviation

    def run():
        losses = np.empty(job["paths"])
        for start, count in blocks(job["paths"], 4 * len(value)):
            level, touched = np.tile(cushion, (count, 1)), np.zeros((count, len(value)), bool)
            for _ in range(job["steps"]):
                after = F(np.sqrt(1 - correlation)) * rng.standard_normal(level.shape, F)
                after += F(np.sqrt(correlation)) * rng.standard_normal((count, 1), F)
                after += level + growth
                touched |= 2 * level * after < rng.standard_exponential(level.shape, F)
                level = after
            losses[start : start + count] = touched.sum(axis=1)
        return losses

    return run


def migration(job):
    grades, matrix = job["transitions"]["grades"], np.array(job["transitions"]["matrix"])
    grade = np.array([grades.index(row["grade"]) for row in job["positions"]])
    values = np.array([row["values"] for row in job["positions"]])
    loadings = loadings_of(job["copula"])
    residual = np.sqrt(1 - (loadings**2).sum(axis=1))
    edges = np.ascontiguousarray(normal_quantile(1 - matrix.cumsum(axis=1)[:, :-1])[grade].T / residual, F)
    slopes = np.ascontiguousarray((loadings / residual[:, None]).T, F)
    # Falling below an edge costs the step to the next grade, so a path is a sum of products and needs no look-up.
    steps = np.ascontiguousarray(-np.diff(values, axis=1).T, F)
    best = (values[np.arange(len(grade)), grade] - values[:, 0]).sum()

    def run():
        losses = np.full(job["paths"], best)
        for start, count in blocks(job["paths"], len(grade)):
            latent = rng.standard_normal((count, len(grade)), F)
            latent += rng.standard_normal((count, len(slopes)), F) @ slopes
            for edge, step in zip(edges, steps):
                losses[start : start + count] += (latent < edge).astype(F) @ step
        return losses

    return run


def persistent_triggers(pd, correlation, kept):
    """By bisection, on a grid of the factor's density among each vintage's survivors."""
    z, scores = np.linspace(-7, 7, 201), np.linspace(-9, 9, 18_001)
    table = np.array([NormalDist().cdf(x) for x in scores])
    kernel = np.exp(-((z - kept * z[:, None]) ** 2) / (2 * (1 - kept**2)))
    density, triggers = np.tile(np.exp(-(z**2) / 2), (pd.shape[1], 1)), np.zeros_like(pd)
    for t, wanted in enumerate(pd):
        density /= density.sum(axis=1, keepdims=True)
        for step in 4 / 2.0 ** np.arange(25):
            chance = np.interp((triggers[t, :, None] - np.sqrt(correlation) * z) / np.sqrt(1 - correlation), scores, table)
            triggers[t] += step * np.sign(wanted - (density * chance).sum(axis=1))
        density = (density * (1 - chance)) @ kernel
    return triggers


def loan_tape(job):
    loans, periods = job["loans"], job["periods"]
    curve = loans[0]["curve"]
    knots = np.array([0] + curve["times"] + [1000])
    total = np.concatenate([[0], np.cumsum(np.diff(knots) * (curve["hazards"] + curve["hazards"][-1:]))])
    ages, vintage = np.unique([loan["age"] for loan in loans], return_inverse=True)
    hazard = np.diff(np.interp(ages + np.arange(periods + 1)[:, None] / 12, knots, total), axis=0)
    correlation = job["copula"]["correlation"]
    pd, kept = -np.expm1(-hazard), job["persistence"] ** (1 / 12)
    solved = persistent_triggers(pd, correlation, kept) if kept else normal_quantile(pd)
    trigger = (solved / np.sqrt(1 - correlation)).astype(F)[:, vintage].copy()
    slope = F(np.sqrt(correlation / (1 - correlation)))
    amount = np.array([loan["ead"] * loan["lgd"] for loan in loans], F)

    def run():
        losses = np.empty(job["paths"])
        for start, count in blocks(job["paths"], len(loans)):
            defaulted = np.zeros((count, len(loans)), bool)
            factor = rng.standard_normal((count, 1), F)
            for t in range(periods):
                factor = F(kept) * factor + F(np.sqrt(1 - kept**2)) * rng.standard_normal((count, 1), F)
                latent = rng.standard_normal((count, len(loans)), F)
                latent += slope * factor
                defaulted |= latent < trigger[t]
            losses[start : start + count] = defaulted.astype(F) @ amount
        return losses

    return run


def turnbull(job):
    """The lower bound on a tranche by Turnbull's (2005) method: plain paths, and the risk-free value as a control."""
    names, rate, maturity, hazard, recovery, notional = 100, 0.02, 5, 0.02, 0.35, 1e6
    low, high = (job[key] * names * notional for key in ("attachment", "detachment"))
    slice_of = np.diff(np.clip(np.arange(names + 1) * notional * (1 - recovery), low, high))
    last = np.flatnonzero(slice_of)[-1] + 1
    slice_of = slice_of[:last].astype(F)
    dates = np.arange(4 * maturity + 1) / 4
    paid = np.concatenate([[0], np.cumsum(np.exp(-rate * dates[1:]) / 4)]).astype(F)
    # NumPy has no normal CDF, so a table takes latent values to times, and only those that default are looked up.
    grid = np.geomspace(1e-7, maturity, 4000)
    scores, seller_scores = (normal_quantile(-np.expm1(-h * grid)) for h in (hazard, job["sellerHazard"]))
    loading, residual, spread = F(np.sqrt(job["correlation"])), F(np.sqrt(1 - job["correlation"])), job["spread"]

    def annuity(t, discount):
        period = (4 * t).astype(np.int32)
        return paid[period] + (t - period * F(0.25)) * discount

    def value_to(stop, times):
        """Today's value to the buyer of the flows up to `stop`, with the premium accrued by then."""
        rows, ranks = np.nonzero(times < stop[:, None])
        t, lost = times[rows, ranks], slice_of[ranks]
        discount = np.exp(-F(rate) * t)
        flows = np.bincount(rows, lost * (discount - F(spread) * annuity(t, discount)), len(stop))
        left = high - low - np.bincount(rows, lost, len(stop))
        return flows - spread * left * annuity(stop, np.exp(-F(rate) * stop))

    def run():
        risk_free, bound = np.empty((2, job["paths"]))
        for start, count in blocks(job["paths"], names + 1):
            latent = residual * rng.standard_normal((count, names + 1), F)
            latent += loading * rng.standard_normal((count, 1), F)
            pool = np.sort(latent[:, :names], axis=1)[:, :last]
            times = np.full(pool.shape, np.inf, F)
            defaults = pool < scores[-1]
            times[defaults] = np.interp(pool[defaults], scores, grid)
            whole = value_to(np.full(count, maturity, F), times)
            risk_free[start : start + count] = whole
            failed = np.flatnonzero(latent[:, names] < seller_scores[-1])
            stop = np.interp(latent[failed, names], seller_scores, grid).astype(F)
            whole[failed] -= (1 - recovery) * np.maximum(whole[failed] - value_to(stop, times[failed]), 0)
            bound[start : start + count] = whole
        return bound - np.cov(bound, risk_free)[0, 1] / risk_free.var(ddof=1) * risk_free

    return run


def cva_range(job):
    """The least and the greatest expected loss, as two linear programmes for SciPy's HiGHS. Gives their sum, twice."""
    from scipy import optimize, sparse

    times = np.array(job["times"])
    losses = np.maximum(np.array(job["values"]), 0) * np.exp(-job["rate"] * times) * (1 - job["recovery"])
    paths, dates = losses.shape
    constraints = {
        "A_ub": sparse.kron(sparse.eye(paths), np.ones((1, dates)), "csr"),
        "b_ub": np.ones(paths),
        "A_eq": sparse.kron(np.ones((1, paths)), sparse.eye(dates), "csr"),
        "b_eq": -paths * np.diff(np.exp(-job["hazard"] * np.r_[0, times])),
    }

    def run():
        ends = [sign * optimize.linprog(sign * losses.ravel(), **constraints, method="highs").fun for sign in (1, -1)]
        return np.full(2, sum(ends) / paths)

    return run


def credit_loss(job):
    """Each loan's twelve-month and lifetime loss, and each scenario's allowance and losses by year. Periods are months."""
    loans, months, correlation = job["loans"], job["periods"], job["correlation"]
    grades, matrix = job["transitions"]["grades"], np.array(job["transitions"]["matrix"])
    grade = np.array([grades.index(loan["grade"]) for loan in loans])
    keys = ("principal", "lgd", "effectiveRate", "stage")
    principal, lgd, rate, stage = (np.array([loan[key] for loan in loans], F) for key in keys)
    growth, ends = np.log1p(rate) / 12, np.arange(1, months + 1, dtype=F)
    balances = np.expm1(-growth[:, None] * ends[::-1])
    balances *= (principal / balances[:, 0])[:, None]
    weights = np.array([scenario["weight"] for scenario in job["scenarios"]], F)
    boundaries = normal_quantile(np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1])

    def monthly_pds(factors):
        state, survival = np.eye(len(grades)), [np.ones(len(grades) - 1)]
        for year in range(months // 12):
            moves = matrix
            if year < len(factors):
                scores = (boundaries - np.sqrt(correlation) * factors[year]) / np.sqrt(1 - correlation)
                moves = -np.diff(np.vectorize(NormalDist().cdf)(scores), axis=1, append=0)
            state = state @ moves
            survival.append(1 - state[:-1, -1])
        hazards = np.repeat(-np.diff(np.log(survival), axis=0) / 12, 12, axis=0)
        return -np.diff(np.exp(-np.cumsum(hazards, axis=0)), axis=0, prepend=1).T.astype(F, order="C")

    pds = [monthly_pds(scenario["factors"]) for scenario in job["scenarios"]]

    def run():
        twelve_month, lifetime = np.empty((2, len(pds), len(loans)), F)
        by_year = np.zeros((len(pds), months // 12))
        for start, count in blocks(len(loans), months):
            rows = slice(start, start + count)
            discount = np.exp(-growth[rows, None] * ends)
            for s, pd in enumerate(pds):
                loss = pd[grade[rows]] * balances[rows]
                by_year[s] += (lgd[rows] @ loss).reshape(-1, 12).sum(axis=1)
                lifetime[s, rows] = np.einsum("ij,ij->i", loss, discount)
                twelve_month[s, rows] = np.einsum("ij,ij->i", loss[:, :12], discount[:, :12])
        return weights @ np.where(stage == 1, twelve_month, lifetime) * lgd

    return run


def index_tranches(job):
    """The textbook recursion in float64, on 20 dates and 60 Hermite nodes. Each base tranche is found once, up to its top."""
    dates, hazards, step = np.arange(1, 21) / 4, np.array(job["hazards"]), 0.6 / len(job["hazards"])
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    weights /= weights.sum()
    # NumPy has no normal CDF, so it is a table on an even grid.
    table = np.array([NormalDist().cdf(x) for x in np.linspace(-10, 10, 20_001)])
    rises = np.append(np.diff(table), 0)
    thresholds = normal_quantile(-np.expm1(-np.outer(hazards, dates)))
    ends, middles = np.exp(-job["rate"] * dates), np.exp(-job["rate"] * (dates - 0.125))

    def base_loss(detachment, correlation):
        states = int(np.ceil(detachment / step))
        mass = np.zeros((states, len(dates) * len(nodes)))
        mass[0] = 1
        for threshold in thresholds:
            score = (threshold[:, None] - np.sqrt(correlation) * nodes).ravel() / np.sqrt(1 - correlation)
            place = np.clip(1000 * (score + 10), 0, 20_000)
            cell = place.astype(int)
            moved = mass * (table[cell] + (place - cell) * rises[cell])
            mass -= moved
            mass[1:] += moved[:-1]
        return detachment - ((detachment - step * np.arange(states)) @ mass).reshape(len(dates), -1) @ weights

    def run():
        bases = [0 * dates] + [base_loss(*pair) for pair in zip(job["detachments"], job["correlations"])]
        upfronts = []
        for quote, lower, upper in zip(job["slices"], bases, bases[1:]):
            lost = (upper - lower) / (quote["detachment"] - quote["attachment"])
            paid = np.diff(lost, prepend=0) @ middles
            upfronts.append(paid - quote["spread"] * (0.25 * (1 - lost) @ ends + 0.125 * paid))
        return np.array(upfronts)

    return run


job = json.load(sys.stdin)
run = globals()[job["model"]](job)
seconds, processor = [], []
for _ in range(3):
    started, used = time.perf_counter(), time.process_time()
    values = run()
    seconds.append(time.perf_counter() - started)
    processor.append(time.process_time() - used)
error = values.std(ddof=1) / np.sqrt(len(values))
times = {"seconds": min(seconds), "processorSeconds": min(processor)}
print(json.dumps({**times, "value": float(values.mean()), "standardError": float(error)}))
