"""Vector and quaternion arithmetic on plain tuples: cheap in Python, and numba compiles it too.

Nothing here checks its input. `Quaternion` is the checked interface.
"""

import math

Vector = tuple[float, float, float]
Wxyz = tuple[float, float, float, float]
Matrix = tuple[Vector, Vector, Vector]  # rows

ZERO: Vector = (0.0, 0.0, 0.0)
AXES: Matrix = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
IDENTITY: Wxyz = (1.0, 0.0, 0.0, 0.0)

# Below these squared angles (rad^2) the series in `from_rotvec` are exact to the last bit.
_SERIES_LIMIT = 0.01
_SHORT_SERIES_LIMIT = 1e-4


def add(a: Vector, b: Vector) -> Vector:
    """Return a + b."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def subtract(a: Vector, b: Vector) -> Vector:
    """Return a - b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scale(a: Vector, factor: float) -> Vector:
    """Return a * factor."""
    return a[0] * factor, a[1] * factor, a[2] * factor


def add_scaled(a: Vector, b: Vector, factor: float) -> Vector:
    """Return a + b * factor."""
    return a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor


def blend(a: Vector, b: Vector, fraction: float) -> Vector:
    """Return the point that lies `fraction` of the way from a to b."""
    x, y, z = a
    return x + (b[0] - x) * fraction, y + (b[1] - y) * fraction, z + (b[2] - z) * fraction


def dot(a: Vector, b: Vector) -> float:
    """Return the scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def length(a: Vector) -> float:
    """Return the Euclidean norm."""
    x, y, z = a
    return math.sqrt(x * x + y * y + z * z)


def square_distance(a: Vector, b: Vector) -> float:
    """Return the squared length of a - b."""
    x, y, z = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    return x * x + y * y + z * z


def cross(a: Vector, b: Vector) -> Vector:
    """Return the vector product."""
    ax, ay, az = a
    bx, by, bz = b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


def apply(matrix: Matrix, v: Vector) -> Vector:
    """Return the matrix times v."""
    (a, b, c), (d, e, f), (g, h, i) = matrix
    x, y, z = v
    return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z


def apply_transposed(matrix: Matrix, v: Vector) -> Vector:
    """Return the matrix's transpose times v."""
    (a, b, c), (d, e, f), (g, h, i) = matrix
    x, y, z = v
    return a * x + d * y + g * z, b * x + e * y + h * z, c * x + f * y + i * z


def compose(a: Matrix, b: Matrix) -> Matrix:
    """Return the matrix product a b."""
    return apply_transposed(b, a[0]), apply_transposed(b, a[1]), apply_transposed(b, a[2])


def solve(matrix: Matrix, v: Vector) -> Vector:
    """Return the x for which a positive definite matrix times x is v; zero if it is singular."""
    a, b, c = matrix
    adjugate = (cross(b, c), cross(c, a), cross(a, b))
    determinant = dot(a, adjugate[0])
    return scale(apply(adjugate, v), 1.0 / determinant) if determinant > 1e-200 else ZERO


def multiply(p: Wxyz, q: Wxyz) -> Wxyz:
    """Return Hamilton's product p q."""
    pw, px, py, pz = p
    qw, qx, qy, qz = q
    return (
        (pw * qw - px * qx) - (py * qy + pz * qz),
        (pw * qx + px * qw) + (py * qz - pz * qy),
        (pw * qy - px * qz) + (py * qw + pz * qx),
        (pw * qz + px * qy) - (py * qx - pz * qw),
    )


def conjugate(q: Wxyz) -> Wxyz:
    """Return q*, the inverse of a unit quaternion."""
    return q[0], -q[1], -q[2], -q[3]


def normalize(q: Wxyz) -> Wxyz:
    """Return q at unit length."""
    w, x, y, z = q
    factor = 1.0 / math.sqrt(w * w + x * x + y * y + z * z)
    return w * factor, x * factor, y * factor, z * factor


def same_side(q: Wxyz, reference: Wxyz) -> Wxyz:
    """Return whichever of q and -q is nearer to `reference`."""
    w, x, y, z = q
    if w * reference[0] + x * reference[1] + y * reference[2] + z * reference[3] < 0.0:
        return -w, -x, -y, -z
    return q


def rotate(q: Wxyz, v: Vector) -> Vector:
    """Return q v q* for a unit q."""
    w, x, y, z = q
    vx, vy, vz = v
    tx = 2.0 * (y * vz - z * vy)
    ty = 2.0 * (z * vx - x * vz)
    tz = 2.0 * (x * vy - y * vx)
    return (
        vx + w * tx + (y * tz - z * ty),
        vy + w * ty + (z * tx - x * tz),
        vz + w * tz + (x * ty - y * tx),
    )


def from_rotvec(rotvec: Vector) -> Wxyz:
    """Return exp(rotvec / 2), the turn by the vector's length about its direction."""
    x, y, z = rotvec
    square = x * x + y * y + z * z
    if square < _SHORT_SERIES_LIMIT:
        w = 1.0 + square * (-1 / 8 + square * (1 / 384))
        k = 0.5 + square * (-1 / 48 + square * (1 / 3840))
    elif square < _SERIES_LIMIT:
        h = 0.25 * square
        w = 1.0 + h * (-1 / 2 + h * (1 / 24 + h * (-1 / 720 + h * (1 / 40320))))
        k = 0.5 + h * (-1 / 12 + h * (1 / 240 + h * (-1 / 10080 + h * (1 / 725760))))
    else:
        angle = math.sqrt(square)
        w = math.cos(0.5 * angle)
        k = math.sin(0.5 * angle) / angle
    return w, x * k, y * k, z * k


def to_rotvec(q: Wxyz) -> Vector:
    """Return the rotation vector of q, the short way round."""
    w, x, y, z = same_side(q, IDENTITY)
    sine = length((x, y, z))
    return scale((x, y, z), 2.0 * math.atan2(sine, w) / sine if sine > 0.0 else 2.0 / w)


def about_z(angle: float) -> Wxyz:
    """Return the turn by `angle` about the z axis."""
    return math.cos(0.5 * angle), 0.0, 0.0, math.sin(0.5 * angle)


def to_matrix(q: Wxyz) -> Matrix:
    """Return the rows of a unit quaternion's rotation matrix."""
    w, x, y, z = q
    return (
        (1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y - w * z), 2.0 * (x * z + w * y)),
        (2.0 * (x * y + w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z - w * x)),
        (2.0 * (x * z - w * y), 2.0 * (y * z + w * x), 1.0 - 2.0 * (x * x + y * y)),
    )


def from_matrix(matrix: Matrix) -> Wxyz:
    """Return the unit quaternion of a rotation matrix, with w >= 0."""
    (r11, r12, r13), (r21, r22, r23), (r31, r32, r33) = matrix
    # Each branch is q times four times its largest part, so half turns keep their signs.
    trace = r11 + r22 + r33
    if trace >= max(r11, r22, r33):
        q = (1.0 + trace, r32 - r23, r13 - r31, r21 - r12)
    elif r11 >= max(r22, r33):
        q = (r32 - r23, 1.0 + r11 - r22 - r33, r12 + r21, r13 + r31)
    elif r22 >= r33:
        q = (r13 - r31, r12 + r21, 1.0 - r11 + r22 - r33, r23 + r32)
    else:
        q = (r21 - r12, r13 + r31, r23 + r32, 1.0 - r11 - r22 + r33)
    return same_side(normalize(q), IDENTITY)
