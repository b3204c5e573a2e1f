# Follows 100 objects at once with the compiled filter.
#   npx matmark compile filter.mjs --out filter.c && cc -O3 -march=native -shared -fPIC filter.c -o filter.so -lm && python3 follow.py
from ctypes import CDLL, c_double, c_size_t
from math import sin
from pathlib import Path

filter_batch = CDLL(str(Path(__file__).resolve().with_name("filter.so"))).filter6_batch
filter_batch.restype = c_size_t

COUNT, DT = 100, 0.1


def array(values):
    return (c_double * len(values))(*values)


def square(size, diagonal, above=0):
    return [diagonal if j == i else above if j == i + 3 else 0 for i in range(size) for j in range(size)]


x, P, z = array([0] * 6 * COUNT), array(square(6, 100) * COUNT), array([0] * 3 * COUNT)
F, Q, R = array(square(6, 1, DT)), array(square(6, 1e-6)), array(square(3, 0.01))

# Each array is followed by its stride, the entries from one item to the next. A stride of 0 shares the array among all items.
strided = [(x, 6), (P, 36), (x, 6), (P, 36), (z, 3), (F, 0), (Q, 0), (R, 0)]
arguments = [each for values, stride in strided for each in (values, c_size_t(stride))]

for tick in range(1, 201):
    z[:] = [speed * (item + 1) * tick * DT + 0.1 * sin(tick * (axis + 2)) for item in range(COUNT) for axis, speed in enumerate((1, -2, 0.5))]
    if filter_batch(c_size_t(COUNT), *arguments, None) > 0:
        raise SystemExit("the filter refused a step")

print("velocity of the last:", *(f"{value:.1f}" for value in x[-3:]))
