def run():
    cells, particles, length, dt = 64, 20_000, 2 * math.pi, 0.1
    dx = length / cells
    x = [(p + 0.5) / particles * length for p in range(particles)]
    v = [p % 2 - 0.5 + 0.01 * math.sin(x[p]) for p in range(particles)]
    for step in range(100):
        charge, field = [0.0] * cells, [0.0] * cells
        for at in x:
            i = int(at / dx)
            f = at / dx - i
            charge[i % cells] += (1 - f) * cells / particles
            charge[(i + 1) % cells] += f * cells / particles
        mean = 0.0
        for i in range(1, cells):
            field[i] = field[i - 1] + dx * (1 - (charge[i - 1] + charge[i]) / 2)
            mean += field[i] / cells
        for p in range(particles):
            i = int(x[p] / dx)
            f = x[p] / dx - i
            v[p] -= dt * ((1 - f) * field[i % cells] + f * field[(i + 1) % cells] - mean)
            x[p] += dt * v[p]
            x[p] -= length * math.floor(x[p] / length)
        result = field[cells // 4] - mean
        if step % 50 == 0:
            print("step", step, result)
    return result
