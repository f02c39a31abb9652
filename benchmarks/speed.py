"""Start-up, first compilation, and generation alone beside networkx."""

import argparse
import os
import statistics
import tempfile
import time
import warnings
from pathlib import Path

import networkx as nx
import peers
from processes import print_machine, print_row, triweave

import triweave as tw


def median_seconds(work, repeats=5):
    times = []
    for seed in range(repeats):
        started = time.perf_counter()
        work(seed)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", type=Path)
    file = parser.parse_args().network
    warnings.simplefilter("ignore", tw.TriweaveWarning)
    print_machine()
    print_row("Work", "Seconds", header=True)
    print_row("`triweave --help`", f"{statistics.median(triweave('--help').seconds for _ in range(5)):.2f}")

    with tempfile.TemporaryDirectory() as folder:
        model = ["--nodes", 1000, "--gamma", 2.8, "--mu", 0.2, "--seed", 1]
        command = ["generate", *model, "--engine", "memory"]
        env = os.environ | {"NUMBA_CACHE_DIR": folder}
        cold, warm = (triweave(*command, "--out", Path(folder, f"{n}.tsv"), env=env).seconds for n in (1, 2))
    print_row("compiling the kernels, once", f"{cold - warm:.1f}")

    network = tw.read(file)
    target, joint = tw.Target.like(network), peers.joint_dictionary(network.to_networkx())
    ours = median_seconds(lambda seed: tw.generate(target.keeping("joint"), seed=seed))
    theirs = median_seconds(lambda seed: nx.joint_degree_graph(joint, seed=seed), repeats=3)
    print_row("`--keep joint`, generation alone", f"{ours:.3f}")
    print_row("`networkx.joint_degree_graph`", f"{theirs:.2f} ({theirs / ours:.0f} times as long)")
    paper = median_seconds(lambda seed: tw.generate(target, seed=seed, method="paper"), repeats=3)
    print_row("`--method paper`, generation alone", f"{paper:.3f}")


if __name__ == "__main__":
    main()
