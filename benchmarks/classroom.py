"""Thirty clients on one server: 29 change a Playground setting every few seconds, while one runs a large sweep."""

import asyncio
import random
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.client import Client
from benchmarks.harness import Server, serving
from benchmarks.report import Row, spelled

STUDENTS = 29
SECONDS = 150
THINKING = (2.0, 5.0)  # seconds between one student's changes
CHECKED = 200  # of the room's updates are repeated by a lone user on a fresh server
SWEEP = "view=map&trials=4000"
GREEDY_CHART = "residual-by-iteration"  # the later of the two


class Update(NamedTuple):
    query: str
    seconds: float  # until the greedy charts
    whole: float  # until the end of the page, cvxpy's results included
    digests: dict[str, str]


async def update(client: Client, query: str) -> Update:
    sent = await client.rerun(query)
    await client.finished()
    seconds = client.charts[GREEDY_CHART][1] - sent
    while client.timer:  # cvxpy's results are late
        await client.tick(query)
    digests = {key: digest for key, (digest, _) in client.charts.items()}
    return Update(query, seconds, time.perf_counter() - sent, digests)


async def student(url: str, number: int, end: float, errors: list[str]) -> list[Update]:
    """Each has their own seed, so that the caches give no help."""
    rng = random.Random(number)
    updates: list[Update] = []
    settings = {"seed": number, "n": 40, "k": 10, "L": 2}
    async with Client(url) as client:
        while time.monotonic() < end:
            await asyncio.sleep(rng.uniform(*THINKING) if updates else rng.uniform(0, THINKING[1]))
            name = rng.choice(["n", "k", "n", "k", "L", "seed"])
            settings[name] = rng.randint(*{"n": (30, 80), "k": (4, 20), "L": (1, 4), "seed": (100, 10**6)}[name])
            updates.append(await update(client, "&".join(f"{name}={value}" for name, value in settings.items())))
    errors += client.errors
    return updates


async def researcher(url: str, end: float, errors: list[str]) -> str:
    async with Client(url, "phase_transition") as client:
        for press in ("", "Run"):
            await client.rerun(f"{SWEEP}&auto=off", press=press)
            await client.finished()
        while time.monotonic() < end:
            await client.tick(f"{SWEEP}&auto=off")
    errors += client.errors
    return client.progress


async def memory(server: Server, end: float) -> list[float]:
    """Resident megabytes of the server and its workers, each second."""
    parent, samples = psutil.Process(server.pid), []
    while time.monotonic() < end:
        samples.append(sum(process.memory_info().rss for process in (parent, *parent.children(True))) / 2**20)
        await asyncio.sleep(1)
    return samples


async def alone(url: str, queries: list[str]) -> list[Update]:
    async with Client(url) as client:
        await update(client, "seed=999")
        await asyncio.sleep(8)  # the server warms up
        updates = []
        for query in queries:
            await asyncio.sleep(0.4)  # back to back, TCP's delayed acknowledgements would slow the peer
            updates.append(await update(client, query))
        return updates


async def room(server: Server, errors: list[str]) -> tuple[list[Update], list[float], str]:
    await alone(server.url, [])
    end = time.monotonic() + SECONDS
    students = asyncio.gather(*(student(server.url, number, end, errors) for number in range(STUDENTS)))
    lists, megabytes, progress = await asyncio.gather(
        students, memory(server, end), researcher(server.url, end, errors)
    )
    return [one for updates in lists for one in updates], megabytes, progress


def rows() -> Iterator[Row]:
    errors: list[str] = []
    with serving() as server:
        updates, megabytes, progress = asyncio.run(room(server, errors))
    sample = random.Random(0).sample(list({one.query: one for one in updates}.values()), CHECKED)
    with serving() as server:
        lone = asyncio.run(alone(server.url, [one.query for one in sample]))
    assert not errors, errors[0]
    for ours, theirs in zip(sample, lone, strict=True):
        assert len(theirs.digests) == 3 and ours.digests == theirs.digests, (ours, theirs)

    yield Row(
        "classroom: errors; charts unlike a lone user's", f"0 in {len(updates):,} updates", f"0 in {CHECKED} compared"
    )
    for name, field, target in (("greedy charts", "seconds", 5), ("whole page", "whole", None)):
        typical, slow = np.percentile([getattr(one, field) for one in updates], [50, 95])
        base = float(np.median([getattr(one, field) for one in lone]))
        text = f"{spelled(slow)} (median {spelled(typical)})"
        yield Row(
            f"classroom: {name}, 95th percentile", text, f"lone median {spelled(base)}", slow / base, at_most=target
        )
    thirds = ", ".join(f"{max(part):.0f}" for part in np.array_split(megabytes, 3))
    yield Row(
        "classroom: peak memory in each third of the run", f"{thirds} MB", "2 GB", max(megabytes) / 2048, at_most=1
    )
    yield Row("classroom: the sweep meanwhile", progress.partition(" ·")[0], "")
