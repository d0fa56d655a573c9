def run():
    n, seed = 100, 1
    bins = [[] for _ in range(n * n)]

    def draw():
        nonlocal seed
        seed = (seed * 1664525 + 1013904223) & 0xFFFFFFFF
        return (seed >> 8) / (1 << 24) * n

    for _ in range(60_000):
        x, y = draw(), draw()
        bins[int(x) * n + int(y)].append((x, y))
    result = 0.0
    for k, points in enumerate(bins):
        for x, y in points:
            near = []
            for i in range(max(k // n - 1, 0), min(k // n + 2, n)):
                for j in range(max(k % n - 1, 0), min(k % n + 2, n)):
                    for q in bins[i * n + j]:
                        if (x - q[0]) * (x - q[0]) + (y - q[1]) * (y - q[1]) < 1:
                            near.append(q)
            result += len(near)
    return result
