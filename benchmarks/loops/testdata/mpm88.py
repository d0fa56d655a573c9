n, dt, stiffness = 64, 2e-4, 400.0
dx = 1 / n
volume = dx * dx / 4


def weights(x):
    base = int(x / dx - 0.5)
    f = x / dx - base
    return base, f, (0.5 * (1.5 - f) * (1.5 - f), 0.75 - (f - 1) * (f - 1), 0.5 * (f - 0.5) * (f - 0.5))


def substep(ps):
    grid = [[[0.0] * 3 for _ in range(n)] for _ in range(n)]
    for x, v, C, J in ps:
        i, fx, wx = weights(x[0])
        j, fy, wy = weights(x[1])
        stress = -dt * 4 * stiffness * (J - 1) / (dx * dx)
        for a in range(3):
            for b in range(3):
                w, ox, oy, node = wx[a] * wy[b] * volume, (a - fx) * dx, (b - fy) * dx, grid[i + a][j + b]
                node[0] += w * (v[0] + (stress + C[0][0]) * ox + C[0][1] * oy)
                node[1] += w * (v[1] + C[1][0] * ox + (stress + C[1][1]) * oy)
                node[2] += w
    for row in grid:
        for j, node in enumerate(row):
            if node[2] > 0:
                node[0], node[1] = node[0] / node[2], node[1] / node[2] - dt * 9.8
                if j < 3:
                    node[1] = max(node[1], 0.0)
    for p in ps:
        x = p[0]
        i, fx, wx = weights(x[0])
        j, fy, wy = weights(x[1])
        v, C = p[1], p[2] = [0.0, 0.0], [[0.0, 0.0], [0.0, 0.0]]
        for a in range(3):
            for b in range(3):
                ox, oy = (a - fx) * 4 / dx, (b - fy) * 4 / dx
                for c in range(2):
                    u = wx[a] * wy[b] * grid[i + a][j + b][c]
                    v[c] += u
                    C[c][0] += u * ox
                    C[c][1] += u * oy
        x[0], x[1] = x[0] + dt * v[0], x[1] + dt * v[1]
        p[3] *= 1 + dt * (C[0][0] + C[1][1])


def run():
    ps = [[[0.3 + k % 50 * dx / 2, 0.04 + k // 50 * dx / 2], [0.0, -1.0], [[0.0, 0.0], [0.0, 0.0]], 1.0] for k in range(2500)]
    for _ in range(60):
        substep(ps)
    return ps[60][3]
