def run():
    n = 250
    a = [[1 / (1 + abs(i - j)) for j in range(n)] for i in range(n)]
    for k in range(n):
        for i in range(k + 1, n):
            factor = a[i][k] / a[k][k]
            for j in range(k, n):
                a[i][j] -= factor * a[k][j]
    return a[n - 1][n - 1]
