def dot(a, b):
    total = 0.0
    for x, y in zip(a, b):
        total += x * y
    return total


def solve(n, turns):
    x, r, p, q = ([0.0] * n for _ in range(4))
    r[n // 2] = p[n // 2] = 1.0
    for _ in range(turns):
        for i in range(1, n - 1):
            q[i] = 2 * p[i] - p[i - 1] - p[i + 1]
        before = dot(r, r)
        alpha = before / dot(p, q)
        for i in range(n):
            x[i] += alpha * p[i]
            r[i] -= alpha * q[i]
        beta = dot(r, r) / before
        for i in range(n):
            p[i] = r[i] + beta * p[i]
    return x[n // 2]


def run():
    return solve(4000, 300) + round(solve(4000, 300))
