"""CNOSSOS-EU's direct path over flat ground in plain numpy, in decibels, one path at a time.

It shares no code or short cut with the compiled kernel, so it checks the kernel as well as timing it.
"""

from itertools import pairwise

import numpy as np
import shapely

HZ = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])
WAVELENGTH, K = 340 / HZ, 2 * np.pi * HZ / 340


class Town:
    """Footprints that do not overlap, with their heights, and zones of ground on a hard plain."""

    def __init__(self, footprints, heights, zones, zone_g):
        self.shapes = np.concatenate([footprints, zones])
        self.values, self.buildings = np.concatenate([heights, zone_g]), len(footprints)
        self.tree = shapely.STRtree(self.shapes)

    def cut(self, source, receiver):
        """Steps of (from, to, z, G) and the roof edges; None for a source in a building."""
        ray = shapely.LineString([source, receiver])
        met = self.tree.query(ray, predicate="intersects")
        parts, which = shapely.get_parts(shapely.intersection(ray, self.shapes[met]), return_index=True)
        spans = [np.hypot(*(shapely.get_coordinates(part) - source).T) for part in parts]
        spans = [(span.min(), span.max(), shape) for span, shape in zip(spans, met[which], strict=True)]
        roofs = [(a, b, self.values[shape]) for a, b, shape in spans if shape < self.buildings]
        if any(a == 0 for a, _, _ in roofs):
            return None
        x = np.unique([0, ray.length, *(end for a, b, _ in spans for end in (a, b))])
        middle, z, g = (x[1:] + x[:-1]) / 2, np.zeros(len(x) - 1), np.zeros(len(x) - 1)
        for a, b, shape in spans:
            (z if shape < self.buildings else g)[(middle > a) & (middle < b)] = self.values[shape]
        edges = [(end, height) for a, b, height in roofs for end in (a, b)]
        return np.column_stack([x[:-1], x[1:], z, g * (z == 0)]), np.array(edges).reshape(-1, 2)


def pieces(line, receiver, radius_m):
    """The kernel's own point sources, so that the two follow the same paths."""
    done, length = 0.0, line.length
    while done < length - 1e-6:
        away = np.hypot(*(shapely.get_coordinates(line.interpolate(done))[0] - receiver))
        if away > radius_m + 1:
            done += away - radius_m
            continue
        step = (length - done) / np.ceil((length - done) / max(away / 9, 1))
        middle = shapely.get_coordinates(line.interpolate(done + step / 2))[0]
        done += step
        if np.hypot(*(middle - receiver)) <= radius_m:
            yield middle, step


def stretch(steps, start, end):
    x1, x2 = (np.clip(steps[:, side], start[0], end[0]) - start[0] for side in (0, 1))
    span = end[0] - start[0]
    i0, i1 = steps[:, 2] @ (x2 - x1), steps[:, 2] @ (x2**2 - x1**2) / 2
    a = 12 * (i1 - i0 * span / 2) / span**3
    b, n = i0 / span - a * span / 2, np.hypot(1, a)
    zs, zr = max((start[1] - b) / n, 0), max((end[1] - a * span - b) / n, 0)
    down = np.array([2 * a, -2]) / n
    dp = abs(span + a * (end[1] - start[1])) / n
    return (zs, zr, dp, steps[:, 3] @ (x2 - x1) / span), start + zs * down, end + zr * down


def ground_db(zs, zr, dp, g_path, favourable, from_road):
    heights = max(zs + zr, 1e-6)
    tau = dp / (30 * heights)
    g_m = g_path * min(tau, 1) if from_road else g_path
    g_w, bound = g_path if favourable else g_m, -3 * (1 - g_m)
    if favourable:
        bound *= 1 if tau <= 1 else 1 + 2 * (1 - 1 / tau)
        zs, zr = (z + 2e-4 * (z / heights) ** 2 * dp**2 / 2 + 6e-3 * dp / heights for z in (zs, zr))
    if g_path < 1e-9:
        return np.full(8, bound)
    w = 0.0185 * HZ**2.5 * g_w**2.6 / (HZ**1.5 * g_w**2.6 + 1300 * HZ**0.75 * g_w**1.3 + 1.16e6)
    cf = dp * (1 + 3 * w * dp * np.exp(-np.sqrt(w * dp))) / (1 + w * dp)
    qs, qr = (z**2 - np.sqrt(2 * cf / K) * z + cf / K for z in (zs, zr))
    return np.maximum(-10 * np.log10(4 * K**2 / dp**2 * qs * qr), bound)


def boundary_db(steps, edges, source, receiver, favourable):
    gamma = max(1000, 8 * np.hypot(*(receiver - source)))

    def ray(m, n):
        chord = np.hypot(*(n - m))
        return 2 * gamma * np.arcsin(chord / (2 * gamma)) if favourable else chord

    def difference(m, over, n):
        detour = sum(ray(a, b) for a, b in pairwise([m, *over, n]))
        above = m + (n - m) * (over[0][0] - m[0]) / (n[0] - m[0])
        if len(over) == 1 and m[0] <= over[0][0] <= n[0] and over[0][1] < above[1]:
            return 2 * ray(m, above) + 2 * ray(above, n) - detour - ray(m, n)
        return detour - ray(m, n)

    chain, ahead = [source], np.vstack([edges, receiver])
    while len(ahead := ahead[ahead[:, 0] > chain[-1][0] + 1e-7]):
        dx, dz = (ahead - chain[-1]).T
        angle = np.arctan2(dz, dx) + favourable * np.arcsin(np.hypot(dx, dz) / (2 * gamma))
        chain.append(ahead[np.argmax(angle + 1e-12 * dx)])
    over, blocked = chain[1:-1], len(chain) > 2
    open_db = 0 if blocked else ground_db(*stretch(steps, source, receiver)[0], favourable, True)
    if not len(edges):
        return open_db
    over = over or [max(edges, key=lambda edge: difference(source, [edge], receiver))]
    before, source_image, _ = stretch(steps, source, over[0])
    after, _, receiver_image = stretch(steps, over[-1], receiver)
    e = sum(ray(a, b) for a, b in pairwise(over))
    several = (1 + (5 * WAVELENGTH / e) ** 2) / (1 / 3 + (5 * WAVELENGTH / e) ** 2) if e > 0.3 else 1

    def dif_db(m, n):
        return 10 * np.log10(np.maximum(3 + 40 * several * difference(m, over, n) / WAVELENGTH, 1))

    direct = dif_db(source, receiver)
    total = np.minimum(direct, 25)
    for ground, image in (
        (ground_db(*before, favourable, True), dif_db(source_image, receiver)),
        (ground_db(*after, favourable, False), dif_db(source, receiver_image)),
    ):
        inside = 1 + (10 ** (-ground / 20) - 1) * 10 ** (-(image - direct) / 20)
        total = total + np.where(inside > 0, -20 * np.log10(np.maximum(inside, 1e-30)), ground)
    delta, star = difference(source, over, receiver), difference(source_image, over, receiver_image)
    return np.where(blocked | (delta > -WAVELENGTH / 20) & (delta > WAVELENGTH / 4 - star), total, open_db)


def transfer(town, lines, receiver, radius_m, air_db_per_km):
    """Σ l·10^(−A/10) as (line, condition, band), and the number of paths."""
    sums, paths = np.zeros((len(lines), 2, 8)), 0
    for number, line in enumerate(lines):
        for middle, length in pieces(line, receiver, radius_m):
            paths += 1
            if (cut := town.cut(middle, receiver)) is None:
                continue
            start, end = np.array([0, 0.05]), np.array([np.hypot(*(receiver - middle)), 4.0])
            d = np.hypot(*(end - start))
            free_db = 20 * np.log10(d) + 11 + air_db_per_km * d / 1000
            for favourable in (False, True):
                lost_db = free_db + boundary_db(*cut, start, end, favourable)
                sums[number, int(favourable)] += length * 10 ** (-lost_db / 10)
    return sums, paths
