"""Thirty clients on one server: one runs a large sweep, and the rest change a Playground setting every few seconds.

In a second room, five of them drag a slider without pause.
"""

import asyncio
import itertools
import os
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
DRAGGERS = 5
SECONDS = int(os.environ.get("CLASSROOM_SECONDS", "120"))
THINKING = (2.0, 5.0)  # seconds between one student's changes
CHECKED = 150  # of the room's updates, at most, are repeated by a lone user on a fresh server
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


async def dragger(url: str, number: int, end: float, errors: list[str]) -> int:
    """Returns how many pictures it got. It takes k and n through new pairs of values, so the caches give no help."""
    pictures, query = 0, f"seed={10**7 + number}"
    async with Client(url) as client:
        await update(client, query)
        for n, k in itertools.cycle(itertools.product(range(31, 131), range(1, 31))):
            if time.monotonic() > end:
                break
            await client.drag(query, *(("n", n) if k == 1 else ("k", k)))
            pictures += 1
    errors += client.errors
    return pictures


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


class Room(NamedTuple):
    updates: list[Update]  # of those who do not drag
    pictures: list[int]  # that each dragger got
    megabytes: list[float]
    progress: str  # of the sweep


async def room(server: Server, draggers: int, errors: list[str]) -> Room:
    await alone(server.url, [])
    end = time.monotonic() + SECONDS
    lists, pictures, megabytes, progress = await asyncio.gather(
        asyncio.gather(*(student(server.url, number, end, errors) for number in range(STUDENTS - draggers))),
        asyncio.gather(*(dragger(server.url, number, end, errors) for number in range(draggers))),
        memory(server, end),
        researcher(server.url, end, errors),
    )
    return Room([one for updates in lists for one in updates], pictures, megabytes, progress)


def room_rows(name: str, draggers: int, target: float) -> Iterator[Row]:
    errors: list[str] = []
    with serving() as server:
        updates, pictures, megabytes, progress = asyncio.run(room(server, draggers, errors))
    distinct = list({one.query: one for one in updates}.values())
    sample = random.Random(0).sample(distinct, min(CHECKED, len(distinct) // 5))
    with serving() as server:
        lone = asyncio.run(alone(server.url, [one.query for one in sample]))
    assert not errors, errors[0]
    for ours, theirs in zip(sample, lone, strict=True):
        assert len(theirs.digests) == 4 and ours.digests == theirs.digests, (ours, theirs)

    total = len(updates) + sum(pictures)
    yield Row(f"{name}: errors; charts unlike a lone user's", f"0 in {total:,} updates", f"0 in {len(sample)} compared")
    for part, field, most in (("greedy charts", "seconds", target), ("whole page", "whole", None)):
        typical, slow = np.percentile([getattr(one, field) for one in updates], [50, 95])
        base = float(np.median([getattr(one, field) for one in lone]))
        text = f"{spelled(slow)} (median {spelled(typical)})"
        yield Row(f"{name}: {part}, 95th percentile", text, f"lone median {spelled(base)}", slow / base, at_most=most)
    if pictures:
        yield Row(f"{name}: pictures a second for the slowest drag", f"{min(pictures) / SECONDS:.1f}", "")
    thirds = ", ".join(f"{max(part):.0f}" for part in np.array_split(megabytes, 3))
    yield Row(f"{name}: peak memory in each third of the run", f"{thirds} MB", "2 GB", max(megabytes) / 2048, at_most=1)
    yield Row(f"{name}: the sweep meanwhile", progress.partition(" ·")[0], "")


def rows() -> Iterator[Row]:
    yield from room_rows("classroom", 0, 5)
    yield from room_rows("with five drags", DRAGGERS, 10)
