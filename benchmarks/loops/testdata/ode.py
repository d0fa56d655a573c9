def along(y, k, h):
    return y[0] + h * k[0], y[1] + h * k[1]


def rk4(f, y, h, steps):
    for i in range(steps):
        t = i * h
        a = f(t, y)
        b = f(t + h / 2, along(y, a, h / 2))
        c = f(t + h / 2, along(y, b, h / 2))
        d = f(t + h, along(y, c, h))
        for j in range(2):
            y[j] += h / 6 * (a[j] + 2 * b[j] + 2 * c[j] + d[j])
    return y


def run():
    mu = 1.5
    return rk4(lambda t, y: (y[1], mu * (1 - y[0] * y[0]) * y[1] - y[0]), [1.0, 0.0], 1e-4, 400_000)[0]
