def cross(a, b):
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def add(a, k, b):
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


def run():
    x, v = [(0.0, 0.0, 0.0)] * 1000, [(0.1, 0.0, 1e-4 * p) for p in range(1000)]
    for _ in range(500):
        for p, (a, b, c) in enumerate(x):
            t = -a * c * 0.05, -b * c * 0.05, (1 + c * c) * 0.05
            half = add(v[p], 1, cross(v[p], t))
            v[p] = add(v[p], 2 / (1 + t[0] * t[0] + t[1] * t[1] + t[2] * t[2]), cross(half, t))
            x[p] = add(x[p], 0.1, v[p])
    return math.hypot(*x[500])
