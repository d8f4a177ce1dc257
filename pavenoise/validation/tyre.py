"""The tyre solver's shell and boundary elements against closed forms."""

from itertools import product

import numpy as np
from scipy.linalg import eigh

from pavenoise.core.arrays import Complexes, Floats
from pavenoise.lab.mixes.absorption import PAPER_AIR, Layer, absorption, porous_layer
from pavenoise.lab.tyre.bem import Radiator, wavenumber_at
from pavenoise.lab.tyre.case import Resolution, tyre_case
from pavenoise.lab.tyre.ground import Ground, ground_at
from pavenoise.lab.tyre.harmonics import Quarter
from pavenoise.lab.tyre.influence import Mirrors
from pavenoise.lab.tyre.levels import a_weighting_db, level_db
from pavenoise.lab.tyre.panels import Panels, sphere_octant
from pavenoise.lab.tyre.shell import Shell, Wall
from pavenoise.lab.tyre.sound import Sound
from pavenoise.lab.tyre.structure import Structure
from pavenoise.validation.check import Check

RADIUS_M, THICKNESS_M, MODULUS_PA, DENSITY_KG_M3 = 0.5, 0.005, 2e10, 2000.0
RING_WIDTH_M = 0.02
# The first zero of the spherical Bessel function j₁.
DIPOLE_RESONANCE_KA = 4.493409
_RHO_C = PAPER_AIR.impedance_pa_s_m
_ON_ROAD = Mirrors(x=True, y=True, road=True)


def checks() -> list[Check]:
    return [*_rings(), *_spheres(), *_roads(), *_reciprocity(), *_whole_tyre(), *_weighting()]


def thin_shell(spherical: bool, pressure_pa: float, poisson: float = 0.0) -> Shell:
    """A ring, or a sphere from its equator to its pole, of one isotropic material."""

    def wall(s: Floats) -> Wall:
        ones, turn = np.ones_like(s), s / RADIUS_M * spherical
        elastic = MODULUS_PA / (1 - poisson**2) * np.multiply.outer([1, 1, poisson, (1 - poisson) / 2], ones)
        tension = pressure_pa * RADIUS_M * ones
        return Wall(
            radius_m=RADIUS_M * np.cos(turn),
            turn=turn,
            curvature=ones * spherical / RADIUS_M,
            pressure_pa=pressure_pa,
            meridian_tension=tension / 2 * spherical,
            hoop_tension=tension / (1 + spherical),
            membrane=elastic * THICKNESS_M,
            bending=elastic * THICKNESS_M**3 / 12,
            transverse_shear=5 / 6 * elastic[3] * THICKNESS_M,
            mass_kg_m2=ones * DENSITY_KG_M3 * THICKNESS_M,
            rotary_inertia=ones * DENSITY_KG_M3 * THICKNESS_M**3 / 12,
        )

    return Shell(wall, np.pi / 2 * RADIUS_M, 16) if spherical else Shell(wall, RING_WIDTH_M / 2, 2)


def free_frequencies_hz(quarter: Quarter) -> Floats:
    squares = eigh(quarter.stiffness.toarray(), quarter.mass.toarray(), eigvals_only=True)
    return np.asarray(np.sqrt(np.abs(squares)) / (2 * np.pi))


def _rings() -> list[Check]:
    checked, mass = [], DENSITY_KG_M3 * THICKNESS_M
    bending = MODULUS_PA * THICKNESS_M**3 / 12
    for pressure_kpa in (0, 724):
        # The lowest is the ring moving as a whole.
        got = free_frequencies_hz(Quarter(thin_shell(False, 1000 * pressure_kpa), 8, clamped=False))
        for n in (2, 4, 8):
            stiffness = bending * (n**2 - 1) / RADIUS_M**4 + 1000 * pressure_kpa / RADIUS_M
            exact = np.sqrt(n**2 * (n**2 - 1) / (n**2 + 1) * stiffness / mass) / (2 * np.pi)
            name = f"Ring at {pressure_kpa} kPa, {n} waves, Hz"
            checked.append(Check(name, exact, got[n - 1], 0.02 * exact, "Inextensional ring, closed form"))
    lower = (7.9 - np.sqrt(7.9**2 - 16 * 0.91)) / 2
    exact = np.sqrt(lower * MODULUS_PA / 0.91 / DENSITY_KG_M3) / RADIUS_M / (2 * np.pi)
    got = free_frequencies_hz(Quarter(thin_shell(True, 0, 0.3), 0, clamped=False))
    return [
        *checked,
        Check("Spherical shell, first mode, Hz", exact, got[0], 0.02 * exact, "Lamb's closed form"),
    ]


def ball(radius_m: float, divisions: int, height_m: float = 0) -> Panels:
    """The quarter of a sphere with x, y ≥ 0."""
    return Panels(sphere_octant(radius_m, divisions).mirrored(2).corners + np.array([0, 0, height_m]))


def within_ball(radius_m: float, height_m: float = 0) -> Floats:
    spread = (np.random.default_rng(0).random((8, 3)) - [0, 0, 0.5]) * [0.45, 0.45, 0.9]
    return np.asarray(radius_m * spread + [0, 0, height_m])


def sphere_pressure_pa(order: int, wavenumber: float, radius_m: float, points: Floats) -> Complexes:
    """The exact field of a sphere that pulsates (order 0) or oscillates along z (order 1) at 1 m/s."""
    r = np.linalg.norm(points, axis=1)
    ka, outgoing = wavenumber * radius_m, _RHO_C * radius_m / r * np.exp(-1j * wavenumber * (r - radius_m))
    if order == 0:
        return np.asarray(outgoing * 1j * ka / (1 + 1j * ka))
    near = 1j * ka * (radius_m / r + 1j * ka) / (2 - ka**2 + 2j * ka)
    return np.asarray(outgoing * near * points[:, 2] / r)


def heard_pa(
    radiator: Radiator, frequency_hz: float, velocity: Floats, points: Floats, ground: Ground | None = None
) -> Complexes:
    return radiator.solve(frequency_hz, ground).transfer(radiator.listeners(points)) @ velocity


def _level(name: str, exact: Complexes, got: Complexes, source: str) -> Check:
    """The listener at which the two differ most."""
    worst = np.abs(level_db(got) - level_db(exact)).argmax()
    return Check(f"{name}, dB", level_db(exact)[worst], level_db(got)[worst], 0.2, source)


def _spheres() -> list[Check]:
    panels, points = ball(RADIUS_M, 8), np.array([[0.3, 0.2, 0.7], [1.0, 0.5, 2.0]])
    radiator, checked = Radiator(panels, within_ball(RADIUS_M), Mirrors(x=True, y=True)), []
    for order, ka in ((0, 1), (0, np.pi), (1, 1), (1, DIPOLE_RESONANCE_KA)):
        wavenumber = ka / RADIUS_M
        got = heard_pa(radiator, wavenumber / wavenumber_at(1), panels.normals[:, 2] ** order, points)
        name = f"{('Pulsating', 'Oscillating')[order]} sphere at ka = {ka:.3g}"
        name += "" if ka == 1 else ", an interior resonance"
        checked.append(
            _level(name, sphere_pressure_pa(order, wavenumber, RADIUS_M, points), got, "Closed form")
        )
    return checked


def _roads() -> list[Check]:
    radius_m, height_m, frequency_hz = 0.01, 0.15, 630.0
    panels, wavenumber = ball(radius_m, 6, height_m), wavenumber_at(frequency_hz)
    radiator = Radiator(panels, within_ball(radius_m, height_m), _ON_ROAD, porous=True)
    points = np.array([[0.2, 0.3, 0.1], [0.65, 0, 0.2], [0.1, 0, 0.02]])

    def over(layer: Layer | Ground | None) -> Complexes:
        ground = ground_at(layer, frequency_hz) if isinstance(layer, Layer) else layer
        return heard_pa(radiator, frequency_hz, np.ones(len(panels)), points, ground)

    def with_image(depth_m: float) -> Complexes:
        sources = (np.array([0, 0, z]) for z in (height_m, -height_m - 2 * depth_m))
        return np.asarray(sum(sphere_pressure_pa(0, wavenumber, radius_m, points - at) for at in sources))

    layer, image = porous_layer(0.25, 0.04), "The source and its image, closed form"
    head_on = ground_at(layer, 800).reflection(wavenumber_at(800), np.zeros(1, complex))[0]
    return [
        _level("Source over a rigid road", with_image(0), over(None), image),
        _level(
            "Source over 40 mm of air as the road", with_image(0.04), over(Ground(wavenumber, 1, 0.04)), image
        ),
        _level(
            "Source over a road with its pores all but shut",
            with_image(0),
            over(Layer(0.01, 0.04, 1e7, 3)),
            image,
        ),
        Check(
            "The road's absorption head on at 800 Hz",
            float(absorption(800, [layer])),
            1 - abs(head_on) ** 2,
            1e-6,
            "The Lab's absorption model",
        ),
    ]


def _reciprocity() -> list[Check]:
    panels = ball(0.3, 8, 0.33)
    radiator = Radiator(panels, within_ball(0.3, 0.33), _ON_ROAD, porous=True)
    solution = radiator.solve(500, ground_at(porous_layer(0.25, 0.04), 500))
    top, underside = (
        patch.astype(complex) for patch in (panels.centres[:, 2] > 0.55, panels.centres[:, 2] < 0.07)
    )
    one_way, other_way = (
        np.array([(solution.surface(moving).pressure * still) @ panels.areas])
        for moving, still in ((top, underside), (underside, top))
    )
    name = "Reciprocity between two patches of a sphere over a porous road"
    return [_level(name, one_way, other_way, "The same solve with source and listener exchanged")]


def buried_source(points: Floats, normals: Floats, wavenumber: float, at: Floats) -> tuple[Complexes, Floats]:
    """The pressure and normal velocity of a point source and its seven mirror images."""
    offset = points - at * np.array(list(product((1, -1), repeat=3)))[:, None]
    r = np.linalg.norm(offset, axis=2)
    pressure = np.exp(-1j * wavenumber * r) / r
    outward = pressure * (1 + 1 / (1j * wavenumber * r)) / _RHO_C
    return pressure.sum(axis=0), (outward * (offset * normals).sum(axis=2) / r).sum(axis=0)


def _whole_tyre() -> list[Check]:
    case = tyre_case("445/50R22.5", resolution=Resolution(shell_mm=25, top_hz=400))
    structure = Structure(case)
    radiator = Sound(case, structure.shape, structure.respond()).radiator
    wavenumber, at, microphones = wavenumber_at(400), np.array([0.1, 0.05, 0.3]), case.microphones_m
    velocity = buried_source(radiator.panels.centres, radiator.panels.normals, wavenumber, at)[1]
    exact = buried_source(microphones, microphones, wavenumber, at)[0]
    got = heard_pa(radiator, 400, velocity, microphones)
    return [_level("A loaded tyre's skin moving with a point source inside it", exact, got, "Closed form")]


def _weighting() -> list[Check]:
    return [
        Check(
            f"A-weighting at {hz} Hz, dB",
            tabled,
            float(a_weighting_db(np.array(hz, float))),
            0.05,
            "IEC 61672-1",
        )
        for hz, tabled in ((10, -70.4), (100, -19.1))
    ]
