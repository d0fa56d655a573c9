def integrand(x):
    return math.exp(-x) * math.sin(3 * x) * math.cos(x) * math.log(1 + x)


def run():
    h, result = 1e-5, 0.0
    for i in range(0, 1_000_000, 2):
        x = i * h
        result += h / 3 * (integrand(x) + 4 * integrand(x + h) + integrand(x + 2 * h))
    return result
