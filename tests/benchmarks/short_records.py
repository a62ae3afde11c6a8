"""Maps against points in random studies of a few hours to three weeks, where maps are weakest."""

import logging

import numpy as np
from _aermod import VALLEY, aermet, copy_of

from downwind import core
from downwind.core.geo.crs import to_lonlat
from support.sources import line, winding_road

STUDIES, SIDE = 100, 44
CRS = VALLEY.removeprefix("PROJ:")
STATISTICS = "mean, max_1h, max_24h"
FAINTEST = 0.01, 0.001  # of the map's maximum, and µg/m³ for 1 g/s


def random_source(kind, random):
    from shapely import wkt

    size = 10 ** random.uniform(1, 3)
    low = {
        "height": random.choice([0, 2, 3.4, 12, 25]),
        "initial_sigma_z": random.choice([0, 1, 3]),
    }
    text = "POINT (3 7)"
    if kind == "Stacks":
        exits = random.uniform([0.2, 1, 290], [4, 20, 500])
        return core.Source(-84.2, 36.31, core.Stack(1, 10 ** random.uniform(0.3, 2.2), *exits))
    if kind == "Volumes":
        low["initial_sigma_y"] = 10 ** random.uniform(-0.5, 2)
    elif kind == "Lines":
        bent = line(*random.uniform(-size, size, (2, 3)))
        text = random.choice([bent, winding_road(200, 2 * size)])
    else:
        ring = size * random.uniform(0.4, 1, 7) * np.exp(1j * np.sort(random.uniform(0, 6.28, 7)))
        text = f"POLYGON (({', '.join(f'{one.real} {one.imag}' for one in [*ring, ring[0]])}))"
    width = 10 ** random.uniform(0.3, 1.7)
    return core.source_from_geometry(wkt.loads(str(text)), core.Stack(1, **low), CRS, width=width)


def random_record(lines, random):
    path, first = aermet() + ".part.csv", 1 + 24 * random.integers(340)
    hours = lines[first : first + random.choice([6, 30, 100, 500])]
    with open(path, "w", encoding="utf-8") as file:
        file.writelines([lines[0], *hours])
    return core.read_weather(path)


def worst_difference(kind, lines, dem, random):
    """Among the 25 highest cells and 100 others that are not faint."""
    physics = core.Physics(
        model="AERMOD" if random.random() < 0.75 else "Gaussian plume",
        receptor_height=random.choice([0, 1.5, 10]),
        particles=core.Particles((5, 30), (0.5, 0.5)) if random.random() < 0.2 else None,
    )
    given = {"physics": physics, "dem": dem if random.random() < 0.5 else None, "workers": 1}
    study, half = (
        ([random_source(kind, random)], random_record(lines, random)),
        10 ** random.uniform(2, 3.6),
    )
    grid = core.Grid(CRS, (-half, 2 * half / SIDE, 0, half, 0, -2 * half / SIDE), SIDE, SIDE)
    bands = core.statistics_map(*study, grid, STATISTICS, **given).bands
    mean = np.nan_to_num(bands[0].values.ravel())
    others = random.permutation(np.flatnonzero(mean > FAINTEST[0] / 3 * mean.max()))[:100]
    row, column = np.divmod(np.unique([*np.argsort(-mean)[:25], *others]), SIDE)
    cells = core.Receptors.at(*to_lonlat(*grid.xy(column + 0.5, row + 0.5), CRS))
    plain = core.statistics_at(*study, cells, STATISTICS, **given).columns
    errors = []
    for band in bands:
        counted = plain[band.name] > max(FAINTEST[0] * np.nanmax(band.values), FAINTEST[1])
        errors += list(band.values[row, column][counted] / plain[band.name][counted] - 1)
    return np.abs(errors).max(initial=0)


logging.disable(logging.WARNING)
with open(aermet(), encoding="utf-8-sig") as table:
    year, hills = table.readlines(), core.Dem(copy_of("sites/jacksboro.tif"))
for name in ("Stacks", "Volumes", "Lines", "Areas"):
    worst, seeds = [], np.random.default_rng(1)
    while len(worst) < STUDIES:
        try:
            worst.append(worst_difference(name, year, hills, seeds))
        except core.InputError:  # all the hours were calm, or all the cells within a volume
            continue
    over = np.count_nonzero(np.array(worst) > 0.02)
    print(f"{name}: {max(worst):.1%} at worst, and over 2% in {over} of {STUDIES}", flush=True)
