"""Models of a county's log change in share, learnt from every earlier launch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor

from popdb.arrays import Array
from popdb.demography.relative_income import log_ratios
from popdb.demography.types import Inputs

HORIZON = 10
_EARLY_HORIZONS = [2, 5]
_SPANS = (1, 2, 5, 10)
# A launch needs so many years behind it, and the models this many examples.
_SHORTEST_PAST, _FEWEST_EXAMPLES = 2, 300
# For the trees, a launch counts half as much as one this many years later.
_HALF_LIFE = 8
_SAMPLE, _FITS = 40_000, 2


@dataclass(frozen=True)
class Examples:
    """A row for each county at each earlier launch, and then for each county today."""

    predictors: pd.DataFrame
    growth: Array
    years_ago: Array
    today: pd.DataFrame


def learnt_growth(inputs: Inputs) -> dict[str, Array]:
    """By model, each county's growth over ten years. Empty if the past is too short."""
    seen = _examples(inputs, [HORIZON]).get(HORIZON)
    return {} if seen is None else {"boosted": boosted(seen), "regression": regression(seen)}


def early_growth(inputs: Inputs) -> dict[int, Array]:
    """By horizon, from the regression alone: the trees added little in backtests."""
    return {years: regression(seen) for years, seen in _examples(inputs, _EARLY_HORIZONS).items()}


def _examples(inputs: Inputs, horizons: list[int]) -> dict[int, Examples]:
    """For each horizon that has enough of them."""
    annual = inputs.annual
    if annual is None or len(annual.years) <= _SHORTEST_PAST + min(horizons):
        return {}
    people = np.maximum(annual.population, 1)
    shares = np.log(people / people.sum(axis=1, keepdims=True))
    yearly = np.diff(np.log(people), axis=0)
    now, income = len(shares) - 1, _income_by_year(inputs, annual.years)
    # Inside an interpolated stretch the last year's growth is the next one's, which would teach
    # the models a foresight that they will not have.
    known = {
        past: predictors(inputs, shares, income, past)
        for past in range(_SHORTEST_PAST, now - min(horizons) + 1)
        if not np.allclose(yearly[past - 1], yearly[past], rtol=0, atol=1e-9)
    }
    today, found = predictors(inputs, shares, income, now), {}
    for horizon in horizons:
        launches = [past for past in known if past + horizon <= now]
        if len(launches) * shares.shape[1] >= _FEWEST_EXAMPLES:
            found[horizon] = Examples(
                pd.concat([known[past] for past in launches]),
                np.concatenate([shares[past + horizon] - shares[past] for past in launches]),
                np.repeat(launches[-1] - np.array(launches), shares.shape[1]),
                today,
            )
    return found


def _income_by_year(inputs: Inputs, years: Array) -> Array:
    if inputs.income is None:
        return np.zeros((len(years), len(inputs.counties)))
    ratios = pd.DataFrame(log_ratios(inputs.income)[0], inputs.income.years)
    ratios = ratios.sub(ratios.median(axis=1), axis=0)
    return ratios.reindex(years).ffill().fillna(0).to_numpy()


def predictors(inputs: Inputs, shares: Array, income: Array, now: int) -> pd.DataFrame:
    """What is known of each county in the year at position `now`."""
    counties = inputs.counties
    known = {f"growth_{n}": (shares[now] - shares[max(now - n, 0)]) / min(n, now) for n in _SPANS}
    yearly = np.diff(shares[max(now - 10, 0) : now + 1], axis=0)
    known |= {"volatility": yearly.std(axis=0), "median_growth": np.median(yearly, axis=0)}
    known |= {"size": shares[now], "income": income[now]}
    known["density"] = np.log(counties.density(np.exp(shares[now])))
    for name in ("growth_2", "growth_10", "density", "income"):
        known[f"neighbours_{name}"] = counties.neighbour_mean(known[name])
    return pd.DataFrame(known)


def boosted(seen: Examples) -> Array:
    """Gradient boosting with absolute loss, on seeded samples that favour recent launches."""
    x, y = seen.predictors, seen.growth
    chance = 0.5 ** (seen.years_ago / _HALF_LIFE)
    guesses = []
    for seed in range(_FITS):
        random = np.random.default_rng(seed)
        rows = random.choice(len(y), min(_SAMPLE, 2 * len(y)), p=chance / chance.sum())
        model = HistGradientBoostingRegressor(
            "absolute_error",
            learning_rate=0.08,
            max_iter=120,
            max_leaf_nodes=24,
            min_samples_leaf=100,
            max_features=0.4,
            early_stopping=False,
            random_state=seed,
        )
        guesses.append(model.fit(x.iloc[rows], y[rows]).predict(seen.today))
    return np.mean(guesses, axis=0)


def regression(seen: Examples) -> Array:
    """Ridge regression with absolute loss. Growth may count for more in a large county."""
    x, y = seen.predictors, seen.growth
    past, present = _with_size(x), _with_size(seen.today)
    low, high = np.quantile(past, [0.005, 0.995], axis=0)
    mean, spread = past.mean(axis=0), past.std(axis=0) + 1e-12
    past, present = (
        np.column_stack([np.ones(len(each)), (each.clip(low, high) - mean) / spread])
        for each in (past, present)
    )
    importance = weight = np.exp(x["size"].to_numpy() / 2)
    for _ in range(15):  # reweighted least squares
        ridge = 0.01 * weight.sum() * np.eye(past.shape[1])
        weighted = past.T * weight
        slopes = np.linalg.solve(weighted @ past + ridge, weighted @ y)
        weight = importance / np.maximum(np.abs(y - past @ slopes), 0.01)
    return present @ slopes


def _with_size(x: pd.DataFrame) -> Array:
    size = (x["size"] - x["size"].median()).clip(-2, 4).to_numpy()[:, None]
    varying = x.filter(regex="growth_|^income").to_numpy()
    return np.column_stack([x.drop(columns=["density", "neighbours_density"]), size * varying])
