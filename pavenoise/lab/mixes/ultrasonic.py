"""What an ultrasonic pulse through a core says about it (Biligiri and Kaloush)."""

from dataclasses import dataclass

from pavenoise.core.ranges import require

HEIGHT_RANGE_MM = (5.0, 1000.0)
PULSE_TIME_RANGE_US = (0.5, 3000.0)
DENSITY_RANGE_KG_M3 = (1000.0, 3500.0)
VELOCITY_RANGE_M_S = (500.0, 7000.0)
POISSON_RATIO_RANGE = (0.0, 0.49)
DEFAULT_POISSON_RATIO = 0.35

# The paper's Table 2, after Rochat and Hastings: lowest and highest value in cgs rayls.
TYPICAL_EFR_CGS_RAYLS = {
    "open graded asphalt": (2000, 4200),
    "rubber friction course": (6000, 6100),
    "bonded wearing course": (12_300, 12_300),
    "old dense asphalt": (14_500, 14_500),
    "concrete": (20_000, 20_000),
}


def effective_flow_resistivity(density_kg_m3: float, velocity_m_s: float) -> float:
    """The paper's EFR in cgs rayls, as its Tables 3 and 4 compute it: 0.98·density in g/cm³·velocity in m/s.

    It is about a hundredth of the impedance in those units, and is no airflow resistance.
    """
    return 0.98 * density_kg_m3 / 1000 * velocity_m_s


def place_among_typical(efr_cgs_rayls: float) -> str:
    """Such as "between rubber friction course and bonded wearing course"."""
    below = None
    for name, (low, high) in TYPICAL_EFR_CGS_RAYLS.items():
        if efr_cgs_rayls < low:
            return f"between {below} and {name}" if below else f"below {name}"
        if efr_cgs_rayls <= high:
            return f"in the range of {name}"
        below = name
    return f"above {below}"


@dataclass(frozen=True)
class Core:
    height_mm: float
    pulse_time_us: float
    density_kg_m3: float
    poisson_ratio: float = DEFAULT_POISSON_RATIO

    def __post_init__(self) -> None:
        require("Height", self.height_mm, *HEIGHT_RANGE_MM, "mm")
        require("Pulse time", self.pulse_time_us, *PULSE_TIME_RANGE_US, "µs")
        require("Density", self.density_kg_m3, *DENSITY_RANGE_KG_M3, "kg/m³", "2.3 g/cm³ is 2,300 kg/m³.")
        require("Poisson's ratio", self.poisson_ratio, *POISSON_RATIO_RANGE)
        require(
            "Velocity, height over pulse time,",
            round(self.velocity_m_s),
            *VELOCITY_RANGE_M_S,
            "m/s",
            "Check that the height is in mm and the time in µs.",
        )

    @property
    def velocity_m_s(self) -> float:
        return 1000 * self.height_mm / self.pulse_time_us

    @property
    def modulus_unconfined_gpa(self) -> float:
        """Equation 2, E = ρv²: the core is free to swell sideways."""
        return self.density_kg_m3 * self.velocity_m_s**2 / 1e9

    @property
    def modulus_confined_gpa(self) -> float:
        """Equation 1, E = ρv²·(1 + μ)(1 − 2μ)/(1 − μ): it is not."""
        ratio = self.poisson_ratio
        return self.modulus_unconfined_gpa * (1 + ratio) * (1 - 2 * ratio) / (1 - ratio)

    @property
    def impedance_pa_s_m(self) -> float:
        return self.density_kg_m3 * self.velocity_m_s

    @property
    def efr_cgs_rayls(self) -> float:
        return effective_flow_resistivity(self.density_kg_m3, self.velocity_m_s)
