"""The other generators. Run as a script, this is the networkx peer: edge list in, edge list out."""

import subprocess
import sys
import threading
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import psutil


def joint_dictionary(network):
    """J in the form that `networkx.joint_degree_graph` takes."""
    joint, degree = defaultdict(Counter), dict(network.degree())
    for a, b in network.edges():
        joint[degree[a]][degree[b]] += 1
        joint[degree[b]][degree[a]] += 1
    return {k: dict(row) for k, row in joint.items()}


class Annealing(NamedTuple):
    """How RandNetGen ended, and its graph if it ran to its own end."""

    error: float
    seconds: float
    megabytes: float
    graph_file: Path | None


def randnetgen(binary, edge_list, clustering_sum, good_enough, most_seconds):
    """Run `-dk 2.5` until it ends, reports an error of `good_enough`, or runs out of time.

    The energy that it prints is Σ|c(k) − c*(k)|. The time is that of the last energy printed.
    """
    command = [binary.resolve(), "-net", edge_list.name, "-dk", "2.5", "-seed", "1"]
    started, error, seconds, megabytes = time.perf_counter(), float("nan"), most_seconds, 0.0
    with psutil.Popen(command, cwd=edge_list.parent, stdout=subprocess.PIPE, text=True) as process:
        alarm = threading.Timer(most_seconds, process.terminate)
        alarm.start()
        for line in process.stdout:
            if "Energy=" in line:
                error, seconds = (
                    float(line.split("Energy=")[1]) / clustering_sum,
                    time.perf_counter() - started,
                )
                megabytes = max(megabytes, process.memory_info().rss / 1e6)
                if error <= good_enough:
                    process.terminate()
        alarm.cancel()
    finished = process.returncode == 0
    return Annealing(
        error, seconds, megabytes, edge_list.with_name(f"dk2.5_{edge_list.name}") if finished else None
    )


if __name__ == "__main__":
    generated = nx.joint_degree_graph(joint_dictionary(nx.read_edgelist(sys.argv[1])), seed=1)
    nx.write_edgelist(generated, sys.argv[2], delimiter="\t", data=False)
