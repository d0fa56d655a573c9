class Body:
    __slots__ = "x", "y", "z", "u", "v", "w", "mass"

    def __init__(self, x, y, z, mass):
        self.x, self.y, self.z, self.u, self.v, self.w, self.mass = x, y, z, 0.0, 0.0, 0.0, mass

    def feel(self, other, dt):
        dx, dy, dz = other.x - self.x, other.y - self.y, other.z - self.z
        r2 = dx * dx + dy * dy + dz * dz + 0.1
        k = dt * other.mass / (r2 * math.sqrt(r2))
        self.u += k * dx
        self.v += k * dy
        self.w += k * dz


def run():
    bodies = [Body(float(i % 5), float(i // 5 % 5), float(i // 25), 1.0 + i % 3) for i in range(100)]
    for _ in range(100):
        for b in bodies:
            for other in bodies:
                b.feel(other, 1e-3)
        for b in bodies:
            b.x, b.y, b.z = b.x + 1e-3 * b.u, b.y + 1e-3 * b.v, b.z + 1e-3 * b.w
    return bodies[0].x
