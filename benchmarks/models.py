"""The scale-free model at the paper's size: whether it has its exponent and correlations, and reaches μ.

Each row is one whole process with `--engine memory`. igraph measures the file that it writes.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import oracle
from processes import print_machine, print_row, triweave
from scipy.optimize import minimize_scalar

import triweave as tw

GAMMA, ALPHAS = 2.8, (0.2, 0.0, -0.2)


def fitted_exponent(degrees, k_min, k_max):
    """Discrete maximum likelihood for a power law that is cut off at both ends."""
    support, mean_log = np.arange(k_min, k_max + 1.0), np.log(degrees).mean()
    return minimize_scalar(lambda gamma: gamma * mean_log + np.log((support**-gamma).sum()), bounds=(1, 5)).x


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=100_000)
    parser.add_argument("--mu", type=float, nargs="+", default=[0, 0.1, 0.2, 0.3, 0.4])
    parser.add_argument("--alpha", type=float, nargs="+", default=ALPHAS)
    options = parser.parse_args()
    print_machine()
    print_row("α", "μ", "Exponent", "Assortativity", "Error", "Triangles", "Seconds", header=True)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "model.tsv")
        common = ["generate", "--gamma", GAMMA, "--seed", 1, "--engine", "memory", "--out", out, "--json"]
        triweave(*common, "--nodes", 300, "--mu", 0.1)
        for alpha in options.alpha:
            settings = tw.Target.scale_free(options.nodes, GAMMA, alpha).recipe.settings
            for mu in options.mu:
                run = triweave(*common, "--nodes", options.nodes, "--alpha", alpha, "--mu", mu)
                graph, result = oracle.from_file(out), run.result
                exponent = fitted_exponent(graph.degree(), settings["k_min"], settings["k_max"])
                print_row(
                    alpha,
                    mu,
                    f"{exponent:.3f}",
                    f"{graph.assortativity_degree():+.3f}",
                    f"{result['clustering_error']:.4f}",
                    f"{len(graph.list_triangles()):,} of {result['target_triangles']:,}",
                    f"{run.seconds:.1f}",
                )


if __name__ == "__main__":
    main()
