import cmath


def fft(x, first, n, stride):
    if n == 1:
        return [x[first]]
    out, half = [0j] * n, n // 2
    even, odd = fft(x, first, half, 2 * stride), fft(x, first + stride, half, 2 * stride)
    for k in range(half):
        t = cmath.rect(1, -2 * math.pi * k / n) * odd[k]
        out[k], out[k + half] = even[k] + t, even[k] - t
    return out


def run():
    signal = [complex(i % 7, i % 3) for i in range(1 << 14)]
    return sum(abs(fft(signal, 0, len(signal), 1)[k]) for k in range(8))
