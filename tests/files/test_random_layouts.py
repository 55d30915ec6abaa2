"""Random samples in a random layout come back whole, or raise a question: never other numbers."""

import os

import numpy as np

from dashboard.files.read.options import Question
from tests.files.tables import reading, side_by_side, text

TABLES = int(os.environ.get("DIVRATE_RANDOM_TABLES", "120"))
PARTS = (
    "WT,mutant,GFP,no drug,10 µM,5% FBS,low,high,t0,X,A,B,N,cells,day 2,Δcln3,LB,M9,size,time,"
    "30 °C,FL,well,sample,index,ctrl,контроль,对照"
).split(",")
SIZE_HEADERS = ["volume", "Area (µm²)", "length_um", "cell_vol_fl", "AreaShape_Area", "Größe"]
CONDITION_HEADERS = ["condition", "Strain", "sugar", "what", "label", "Zusatz", "IPTG_uM", "k"]


def random_names(rng, count):
    if rng.random() < 0.2:
        return [f"{dose:g}" for dose in np.sort(rng.choice([0, 0.5, 1, 5, 10, 100], count, False))]
    names = set()
    while len(names) < count:
        names.add(" ".join(rng.choice(PARTS, 2, replace=False)))
    return list(rng.permutation(sorted(names)))


def distractions(rng, sizes):
    count = sizes.size
    all_of_them = {
        "id": np.arange(count),
        "cell number": np.arange(count) % 50 + 1,
        "probability": rng.uniform(0.5, 1, count).round(3),
        "Mean": rng.normal(900, 80, count).round(1),
        "perimeter": (sizes**0.5 * rng.normal(4, 0.1, count)).round(3),
        "blob": rng.normal(0, 1, count).round(2),
        "frame": rng.integers(0, 60, count),
        "neighbours": rng.poisson(2, count),
        "stage": np.where(sizes * rng.normal(1, 0.1, count) > np.median(sizes), "S", "G1"),
        "snr": np.full(count, "Infinity"),
        "operator": np.full(count, "A. B."),
        "is_cell_dead": np.zeros(count, int),
        "notes": np.where(rng.random(count) < 0.02, "check, later", ""),
    }
    return {
        name: all_of_them[name] for name in rng.choice(list(all_of_them), rng.integers(6), False)
    }


def long_form(rng, samples, names):
    sizes, labels = np.concatenate(samples), np.repeat(names, list(map(len, samples)))
    columns = {rng.choice(SIZE_HEADERS): sizes} | distractions(rng, sizes)
    style = rng.choice(["runs", "shuffled", "merged"])
    header = rng.choice(CONDITION_HEADERS)
    if len(samples) > 1:
        is_first = np.append(True, labels[1:] != labels[:-1])
        columns[header] = np.where(is_first, labels, "") if style == "merged" else labels
    order = rng.permutation(sizes.size) if style == "shuffled" else slice(None)
    headers = list(rng.permutation(list(columns)))
    return [headers, *side_by_side(*(columns[name][order].tolist() for name in headers))]


def wide_form(rng, samples, names):
    rows = [names, *side_by_side(*samples, fill=rng.choice(["", "NA", "0"]))]
    style = rng.choice(["bare", "index", "summary"])
    if style == "index":
        return [["", *rows[0]], *([i, *row] for i, row in enumerate(rows[1:]))]
    if style == "summary":
        summary = [["n", *map(len, samples)], ["Mean", *(s.mean().round(3) for s in samples)]]
        body = [["", *row] for row in rows[1:]]
        return [["", *names], *(summary + body if rng.random() < 0.5 else body + summary)]
    return rows


def random_file(seed):
    rng = np.random.default_rng(seed)
    count, scale = rng.integers(1, 5), rng.choice([1, 40, 600])
    lengths = rng.integers(60, 160, count) if rng.random() < 0.6 else [100] * count
    medians = scale * 1.4 ** rng.permutation(count)
    digits = 0 if scale == 600 else 2
    samples = [
        (m * rng.lognormal(0, 0.2, n)).round(digits) for m, n in zip(medians, lengths, strict=True)
    ]
    form = wide_form if count > 1 and rng.random() < 0.5 else long_form
    rows = form(rng, samples, random_names(rng, count))
    title = [[], ["Experiment 7", ""], ["# exported 2026-01-02"]][rng.integers(3)]
    footer = [[], [], ["", ["Image", "Objects"], *enumerate([40] * 25)]][rng.integers(3)]
    delimiter = rng.choice([",", ";", "\t"])
    content = text(*title, *rows, *footer, delimiter=delimiter)
    if delimiter == ";":
        content = content.replace(".", ",")
    return content.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), samples


def test_samples_come_back_whole_or_raise_a_question():
    asked, wrong = [], []
    for seed in range(TABLES):
        content, samples = random_file(seed)
        try:
            found = reading(content).samples
        except Question:
            asked.append(seed)
            continue
        if sorted(sorted(s.data) for s in found) != sorted(sorted(sizes) for sizes in samples):
            wrong.append(seed)
    assert not wrong
    assert len(asked) < 0.1 * TABLES  # a reader that always asks would pass too
