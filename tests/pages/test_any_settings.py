"""Every page, under seeded random settings with their extremes, shows a result or a sentence."""

import os
import random

import pytest

from recovery_lab.ui.controls import SETTINGS, Choice, Choices, Number, Switch
from recovery_lab.ui.frame import PAGES
from tests.helpers import charts, components, open_page, under_way

ROUNDS = int(os.environ.get("ROUNDS", "10"))
TEXTS = ["", "", "1", "3", "1:12:3", "2, 900", "0.5", "-5", "1e9"]
NONSENSE = ["", "nan", "-1", "1e400", "٣", "**x**", "a,b", "9" * 500]


def spelled(setting, rng, extreme):
    if rng.random() < 0.02:
        return rng.choice(NONSENSE)
    if isinstance(setting, Number):
        small = [setting.low, setting.default, *list(setting.stops)[:14]]
        return setting.spell(rng.choice([setting.low, setting.high, *small[1:3]] if rng.random() < extreme else small))
    if isinstance(setting, Choice):
        return rng.choice(list(setting.options))
    if isinstance(setting, Choices):
        return ",".join(rng.sample(list(setting.options), rng.randint(0, 3)))
    return rng.choice(["on", "off"] if isinstance(setting, Switch) else TEXTS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.title)
@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.slow
def test_no_exception(page, seed):
    rng = random.Random(f"{page.title} {seed}")
    share, extreme = rng.choice([0.3, 0.7]), rng.choice([0, 0.2, 0.6])
    query = {name: spelled(s, rng, extreme) for name, s in SETTINGS.items() if rng.random() < share and name != "spec"}
    print(query)
    just_begun = under_way(open_page(page.script, **query), pieces=rng.randint(1, 4))
    app = under_way(just_begun)
    waiting = app.get("progress")
    assert charts(app) or components(app, "picture") or app.error or waiting
