import random


def run():
    bins, spread = [0] * 41, 0.0
    for _ in range(40_000):
        x = 0.0
        for _ in range(25):
            x += random.gauss(0, 1) * math.sqrt(12) * (random.random() - 0.5)
        bins[min(max(int(x) + 20, 0), 40)] += 1
        spread += x * x / 40_000
    return float(round(spread / 5))
