"""How much faster two workers finish a long ensemble than one, as whole processes.

python benchmarks/ensembles.py [NETWORK] [--count R] [--method paper|guided]
"""

import argparse

from processes import print_machine, print_row, triweave

MODEL = ("--nodes", 10_000, "--gamma", 2.8, "--mu", 0.2)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("network", nargs="?", help="default: the scale-free model with 10,000 vertices")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--method", choices=["paper", "guided"], default="paper")
    options = parser.parse_args()
    target = ("--like", options.network) if options.network else MODEL
    command = ("ensemble", *target, "--method", options.method, "--seed", 1, "--json")
    # Compiles the kernels, so that neither timed run does.
    triweave(*command, "--count", 1)

    print_machine()
    print_row("Workers", "Realisations", "Seconds", "Speed-up", header=True)
    runs = []
    for workers in (1, 2):
        runs.append(run := triweave(*command, "--count", options.count, "--workers", workers))
        print_row(workers, f"{options.count:,}", f"{run.seconds:.1f}", f"{runs[0].seconds / run.seconds:.2f}")
    if runs[0].result != runs[1].result:
        raise SystemExit("the results differ between one worker and two")


if __name__ == "__main__":
    main()
