"""Assigning named clusters to sequences, the same way every time for a seed."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from swcore.basics import formats, maxima, require
from swcore.errors import InputError
from swcore.model.design import Design, is_whole


def randomise(design: Design, names: Iterable[str], seed: int) -> pd.DataFrame:
    """A randomisation list: each cluster, its sequence's row number and cells, and the seed.

    Names are sorted by the SHA-256 hash of "<seed>:<name>" and dealt to the sequences in alphabetical
    order. So the list depends on neither the order of the names or rows nor the version of any library.

    >>> table = randomise(Design({"01": 1, "00": 2}), ["North", "East", "West"], seed=7)
    >>> sorted(table["sequence"])
    [1, 2, 2]
    """
    require.instance("design", design, Design)
    seed = require.whole("seed", seed, 0, maxima.SEED)
    if not is_whole(design):
        raise InputError("Randomising needs whole clusters, and this design is in shares. Round it first.")
    clusters = _checked_names(names)
    if len(clusters) != design.clusters:
        raise InputError(f"The design has {design.clusters:,} clusters, but there are {len(clusters):,} names.")
    rows = design.to_frame()
    rows = rows.sort_values(list(rows.filter(like="period_").columns))
    table = rows.loc[rows.index.repeat(rows["clusters"])].drop(columns=["share", "clusters"])
    table.insert(0, "cluster", sorted(clusters, key=lambda name: hashlib.sha256(f"{seed}:{name}".encode()).digest()))
    return table.assign(seed=seed).sort_values("sequence", kind="stable", ignore_index=True)


def _checked_names(names: Iterable[str]) -> list[str]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"names must be a list of cluster names, not {formats.shown(names)}.")
    clusters = []
    for name in names:
        tidy = unicodedata.normalize("NFC", " ".join(name.split())) if isinstance(name, str) else ""
        is_plain = all(unicodedata.category(char) not in ("Cc", "Cs", "Cn") for char in tidy)
        if not 0 < len(tidy) <= maxima.TITLE_CHARACTERS or not is_plain:
            raise InputError(
                f"A cluster's name must be plain text of 1 to {maxima.TITLE_CHARACTERS} characters, "
                f"not {formats.shown(name)}."
            )
        clusters.append(tidy)
    if repeated := [name for name, times in Counter(clusters).items() if times > 1]:
        raise InputError(f"Each cluster needs its own name, but {formats.shown(repeated[0])} is given twice.")
    return clusters
