def run():
    n = 200
    u, new = ([[1.0] + [0.0] * (n - 1) for _ in range(n)] for _ in range(2))
    for _ in range(200):
        for i in range(1, n - 1):
            for j in range(1, n - 1):
                new[i][j] = 0.25 * (u[i - 1][j] + u[i + 1][j] + u[i][j - 1] + u[i][j + 1])
        u, new = new, u
    return u[n // 2][5]
