"""Runs numexpr for src/columns.rs, which gives it turns between those of the other engines.

It prints the sum of the results, and then evaluates once for each line that it reads, and answers with a line.
"""

import sys

import numexpr
import numpy

source, rows = sys.argv[1], int(sys.argv[2])
numexpr.set_num_threads(1)
columns = [numpy.arange(rows) * step % 1024 / 32 for step in (1, 3, 5, 7)]
compiled = numexpr.NumExpr(source, [(name, numpy.float64) for name in "abcd"])
out = numpy.empty(rows)


def evaluate():
    compiled(*columns, out=out, ex_uses_vml=False)


evaluate()
print(repr(float(out.sum())), flush=True)
for _ in sys.stdin:
    evaluate()
    print(flush=True)
