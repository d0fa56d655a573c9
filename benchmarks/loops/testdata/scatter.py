def run():
    n, particles = 64, 50_000
    x = [math.fmod(p * 0.7548776662, 1) * n for p in range(particles)]
    y = [math.fmod(p * 0.5698402910, 1) * n for p in range(particles)]
    mass = [0.0] * (n * n)
    for _ in range(10):
        for p in range(particles):
            i, j = int(x[p] + 0.5), int(y[p] + 0.5)
            f, g = x[p] - i, y[p] - j
            wx = (0.5 * (0.5 - f) * (0.5 - f), 0.75 - f * f, 0.5 * (0.5 + f) * (0.5 + f))
            wy = (0.5 * (0.5 - g) * (0.5 - g), 0.75 - g * g, 0.5 * (0.5 + g) * (0.5 + g))
            for a in range(3):
                for b in range(3):
                    mass[(i + a + n - 1) % n * n + (j + b + n - 1) % n] += wx[a] * wy[b]
    return mass[100]
