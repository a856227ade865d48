"""`darisa choose` from Python."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from darisa.api.runs import dotted_settings
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.report import answer_and_report
from darisa.support import user_code
from darisa.support.validation import plain


def choose(
    file: str | os.PathLike[str] | None = None,
    *,
    users: int | None = None,
    each: float | None = None,
    total: float | None = None,
    coverage: float | None = None,
    surface: str | tuple[int, int] | None = None,
    carrier: float | None = None,
    bandwidth: float | None = None,
    power: float | None = None,
    path_loss: float | None = None,
    kinds: str | Sequence[str] | None = None,
    down: float | None = None,
    tdd: float | None = None,
    cell: str | None = None,
    confidence: float | None = None,
    sectors: int | None = None,
    name: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Find the receiver of least power consumption for a throughput, as `darisa choose` does.

    The runs are stored and tracked, and a page and a table are written to `reports/`.

    Parameters
    ----------
    file : str or path-like, optional
        A ray file of one base station and its users. Without one, the channel is CDL-C.
    users : int, optional
        The number of users that are served at a time.
    each, total, coverage : float, optional
        The need: `each` Mbit/s for `coverage` percent of the users, or a mean of `total` Mbit/s in all.
    surface : str or pair of int, optional
        The most elements along x and y, such as "16x8".
    carrier, bandwidth, power, path_loss : float, optional
        In GHz, MHz, dBm per user and dB.
    kinds : str or sequence of str, optional
        Among darisa, subarrays, hybrid, selection, columns and digital.
    down, tdd : float, optional
        The Mbit/s that each user also needs in the downlink, and the uplink's percentage of the time.
    cell : str, optional
        "umi" or "uma", for a sector of 3GPP's layout with its neighbours. It needs a `carrier`.
    confidence : float, optional
        The percentage at which a design is confirmed on fresh realizations. With 50, the estimate decides.
    sectors : int, optional
        The number of the site's sectors. With 1, all users of the file are counted.
    name : str, optional
        The name under which the page and the table are kept in `reports/`.
    settings : mapping, optional
        Config keys, as for `run`, which replace the cautious defaults.

    Returns
    -------
    pandas.DataFrame
        A row for each design that was tried, cheapest first. Its `attrs["answer"]` is the answer in words.

    Examples
    --------
    >>> quick = {"realizations": 2, "workers": 1, "tracking.enabled": False}
    >>> table = darisa.choose(users=2, total=1, surface="2x1", kinds="digital", settings=quick)
    >>> table.query("cheapest")["chains"].item()
    1
    """
    given: dict[str, Any] = {
        "file": file,
        "users": users,
        "each": each,
        "total": total,
        "coverage": coverage,
        "kinds": kinds,
        "surface": surface,
        "carrier": carrier,
        "bandwidth": bandwidth,
        "power": power,
        "path_loss": path_loss,
        "down": down,
        "tdd": tdd,
        "cell": cell,
        "confidence": confidence,
        "sectors": sectors,
        "name": name,
    }
    user_code.forget_loaded()
    answer, _ = answer_and_report(Question.of(plain(given) | {"overrides": dotted_settings(settings)}))
    table = pd.DataFrame(answer.rows())
    table.attrs["answer"] = "\n".join(answer.sentences())
    return table
