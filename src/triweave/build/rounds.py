"""The round loop: read a window, choose edges, write them, and update the tables from the store's answer."""

from __future__ import annotations

import json
import time

import numpy as np

from triweave.build.completion import COMPLETION
from triweave.build.growth import GROWTH
from triweave.build.options import BuildOptions
from triweave.build.outcome import GeneratedGraph, Observer, Outcome, RoundReport
from triweave.build.phase import Job, Memo, Phase, Plan
from triweave.build.tables import Tables
from triweave.build.verdict import judge
from triweave.stores.memory import MemoryStore
from triweave.stores.protocol import Change, Store
from triweave.targets import Target


def build(
    target: Target, store: Store, options: BuildOptions, observer: Observer | None = None, *, threads: int = 2
) -> Outcome:
    """Build a graph in the store, going on from its checkpoint if it has one.

    `threads` changes the time that it takes, never the graph.
    """
    started = time.perf_counter()
    tables = Tables(target.joint, target.vertex_degrees, target.clustering)
    job = Job(store, tables, options, target.keeps_joint, observer or Observer(), threads)
    number, first_phase, memo = 0, 0, Memo()
    if checkpoint := store.checkpoint():
        number, first_phase, memo = json.loads(checkpoint)
        tables.read_back(store)

    for index, phase in list(enumerate(_phases(job)))[first_phase:]:
        memo = memo if index == first_phase else Memo()
        for _ in range(phase.most_rounds(job)):
            plan = phase.plan(job, memo, np.random.default_rng([number + 1, index, options.seed]))
            if plan is None:
                break
            number += 1
            shared = _commit(job, plan, json.dumps([number, index, memo]))
            counts = (plan.candidates, plan.edges_read, len(plan.added), len(plan.removed), shared)
            error = tables.error() if tables.has_goal else None
            job.observer.round_done(RoundReport(number, phase.name, *counts, error))
        job.observer.progress(phase.name, 1.0, tables.error() if tables.has_goal else None)

    if not tables.has_goal:
        tables.recount(store)
    return judge(job, memo.get("ended"), time.perf_counter() - started)


def build_in_memory(
    target: Target, options: BuildOptions, observer: Observer | None = None, *, threads: int = 2
) -> GeneratedGraph:
    """Build a graph in RAM."""
    store = MemoryStore(target.vertex_degrees)
    outcome = build(target, store, options, observer, threads=threads)
    return GeneratedGraph(
        outcome.vertices, store.edges(), target.names, target=target, options=options, outcome=outcome
    )


def _phases(job: Job) -> list[Phase]:
    return [GROWTH, COMPLETION] if job.tables.has_goal else [COMPLETION]


def _commit(job: Job, plan: Plan, checkpoint: str) -> int:
    """Write a round, update the tables from what the store finds, and return its shared neighbours."""
    store, tables = job.store, job.tables
    # When edges move wholesale, one count of all triangles is cheaper than a check of each edge.
    recount = tables.has_goal and 8 * len(plan.removed) > tables.joint.edges
    check = tables.has_goal and not recount
    shared = tables.credit(store, plan.removed, -1) if check else 0
    was_open = tables.free > 0
    tables.place(plan.removed, -1)
    tables.place(plan.added)
    closed = np.flatnonzero(was_open & (tables.free == 0)).astype(np.int32)
    store.commit(Change(plan.removed, plan.added, closed), checkpoint)
    if recount:
        tables.recount(store)
    return shared + (tables.credit(store, plan.added) if check else 0)
