"""Generated logs of calls between services, with columns of many sorts in which nothing happens."""

import numpy as np
import pandas as pd

START = pd.Timestamp("2024-03-04")


def calls(
    seed: int, windows: int = 72, rows: int = 600, services: int = 20, rhythm: bool = False
) -> pd.DataFrame:
    """Each service calls three others, with about `rows` calls an hour in all."""
    rng = np.random.default_rng(seed)
    sources = np.repeat(np.arange(services), 3)
    targets = (sources + rng.integers(1, services, len(sources))) % services
    busy = rng.lognormal(0, 0.7, len(sources))
    by_hour = 1 + 0.7 * rhythm * np.sin(np.arange(windows) * 2 * np.pi / 24)
    counts = rng.poisson(np.outer(by_hour, rows * busy / busy.sum()))
    hours, pairs = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), len(sources))
    names = np.array([f"service-{chr(97 + n // 26)}{chr(97 + n % 26)}" for n in range(services)])
    seconds = 3600 * hours + rng.integers(3600, size=len(hours))
    log = {"time": START + pd.to_timedelta(seconds, "s")}
    log |= {"source": names[sources[pairs]], "target": names[targets[pairs]]}
    return pd.DataFrame(log).sort_values("time", kind="stable", ignore_index=True)


def with_outcomes(log: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Adds a latency, which each pair has its own level of, and a status with 2% of errors."""
    rng, pairs = np.random.default_rng([seed, 1]), _pairs(log)
    usual = rng.lognormal(4, 1, pairs.max() + 1)[pairs]
    return log.assign(
        latency=(usual * rng.lognormal(0, 0.5, len(log))).round(1),
        status=np.where(rng.random(len(log)) < 0.02, 500, 200),
    )


def with_unrelated_columns(log: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Adds 15 columns, none of which changes over time."""
    rng, pairs, size = np.random.default_rng([seed, 2]), _pairs(log), len(log)
    hours = pd.factorize(log["time"].dt.floor("h"))[0]
    failing = rng.beta(0.5, 15, pairs.max() + 1)[pairs]
    return with_outcomes(log, seed).assign(
        payload=(100 * (1 + rng.pareto(1.2, size))).round(),
        offset=rng.normal(0, 5, size).round(2),
        wait=rng.exponential(30, size).round(1),
        load=(rng.lognormal(0, 0.1, hours.max() + 1)[hours] * rng.gamma(4, 1, size)).round(2),
        retries=rng.poisson(0.1, size),
        penalty=np.where(rng.random(size) < 0.1, rng.lognormal(2, 1, size).round(1), np.nan),
        method=rng.choice(["GET", "POST", "PUT"], size, p=[0.6, 0.3, 0.1]),
        cached=rng.random(size) < 0.4,
        error=np.where(rng.random(size) < failing, "timeout", ""),
        region=np.array(["north", "south", "east"])[pairs % 3],
        agent=np.where(
            rng.random(size) < 0.05, "", [f"{n}x" for n in rng.integers(200, size=size)]
        ),
        trace=[f"{each:x}" for each in rng.integers(2**62, size=size)],
        shard=rng.integers(1000, 9999, size),
    )


def _pairs(log: pd.DataFrame) -> np.ndarray:
    return log.groupby(["source", "target"]).ngroup().to_numpy()
