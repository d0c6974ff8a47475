"""Frequency responses whose resonances move with the tolerances: a benchmark for surrogates.

Each model maps (n, d) points to (n, k) complex values, with the time convention exp(+jwt).
`passes` maps those values to (n,) booleans, and `margin` to the (n,) distances from the mask in dB.
"""

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

C0 = 299_792_458.0


class Problem(NamedTuple):
    """Random inputs, the frequencies in Hz, the response there, and its mask."""

    inputs: list[Any]
    axis: Any
    model: Callable[[Any], Any]
    margin: Callable[[Any], Any]

    def passes(self, values: Any) -> Any:
        """Whether each curve keeps to the mask."""
        return self.margin(values) > 0


def _normal(mean: float, percent: float) -> Any:
    """A normal input whose standard deviation is a percentage of its mean."""
    return stats.norm(mean, abs(mean) * percent / 100)


def _uniform(mean: float, percent: float) -> Any:
    """A uniform input within plus or minus a percentage of its mean."""
    half = abs(mean) * percent / 100
    return stats.uniform(mean - half, 2 * half)


def _db(values: Any) -> Any:
    return 20 * np.log10(np.abs(values))


def _columns(points: Any) -> Any:
    """The inputs as (n, 1) columns, which broadcast against an axis."""
    return np.asarray(points, dtype=float).T[:, :, None]


def ladder() -> Problem:
    """S11 of a 5th-order Chebyshev LC band-pass (100 MHz, 10% wide, coil Q 200); 2% parts."""
    f = np.linspace(85e6, 115e6, 151)
    s, w0, z0 = 2j * np.pi * f, 2 * np.pi * 100e6, 50.0
    nominal = []
    for i, g in enumerate([0.7563, 1.3049, 1.5773, 1.3049, 0.7563]):  # 0.01 dB ripple
        coil = g * z0 / (0.1 * w0) if i % 2 == 0 else 0.1 * z0 / (g * w0)
        nominal += [coil, 1 / (w0**2 * coil)]

    def model(points: Any) -> Any:
        y, z = _columns(points), z0
        for i in reversed(range(5)):
            coil, capacitor = (s + w0 / 200) * y[2 * i], s * y[2 * i + 1]
            z = z + coil + 1 / capacitor if i % 2 == 0 else 1 / (1 / z + 1 / coil + capacitor)
        return (z - z0) / (z + z0)

    band = np.abs(f - 100e6) < 3.5e6
    inputs = [_uniform(value, 2) for value in nominal]
    return Problem(inputs, f, model, lambda v: -10 - _db(v[:, band]).max(axis=1))


def cavity() -> Problem:
    """S21 of four coupled cavities (10 GHz, 40 MHz wide, Q 8000) with two transmission zeros.

    Inputs: a common drift and four detunings in MHz, four couplings, and two port couplings.
    """
    f = np.linspace(9.92e9, 10.08e9, 161)

    def model(points: Any) -> Any:
        drift, *y = _columns(points)
        m12, m23, m34, m14, source, load = y[4:]
        centres = [10e9 + 1e6 * (drift + detuning) for detuning in y[:4]]
        a, b, c, d = (250 * (f / f0 - f0 / f - 1j / 8000) for f0 in centres)
        a, d = a - 1j * source**2, d - 1j * load**2
        inner = b * c - m23**2  # eliminate cavities 2 and 3
        a, d = a - m12**2 * c / inner, d - m34**2 * b / inner
        through = m14 + m12 * m23 * m34 / inner
        return 2j * source * load * through / (a * d - through**2)

    def margin(values: Any) -> Any:
        level, offset = _db(values), np.abs(f - 10e9)
        passband, stopband = level[:, offset < 10.5e6], level[:, offset > 44e6]
        return np.minimum(passband.min(axis=1) + 1, -20 - stopband.max(axis=1))

    inputs = [stats.uniform(-15, 30)] + [stats.norm(0, 2) for _ in range(4)]
    inputs += [_normal(m, 2) for m in (0.870, 0.768, 0.870, -0.171, 1.024, 1.024)]
    return Problem(inputs, f, model, margin)


def antenna() -> Problem:
    """S11 of a patch (2.45 GHz, Q 150) behind 1.5 m of cable, which is a delay and not rational.

    Inputs: patch length, permittivity, Q, resistance, probe inductance, cable length.
    """
    f = np.linspace(2.35e9, 2.55e9, 201)

    def model(points: Any) -> Any:
        length, permittivity, q, resistance, probe, cable = _columns(points)
        f0 = C0 / (2 * length * np.sqrt(permittivity))
        z = 2j * np.pi * f * probe + resistance / (1 + 1j * q * (f / f0 - f0 / f))
        return (z - 50) / (z + 50) * np.exp(-2 * cable * (0.03 + 2j * np.pi * f / (0.7 * C0)))

    band = np.abs(f - 2.45e9) < 30.5e6
    inputs = [_normal(32.47e-3, 0.4), _uniform(3.55, 3), _normal(150, 5), _normal(52, 8)]
    inputs += [_normal(0.6e-9, 10), stats.norm(1.5, 1e-3)]
    return Problem(inputs, f, model, lambda v: -15 - _db(v[:, band]).min(axis=1))


def etalon() -> Problem:
    """S21 of a Fabry-Perot at 100 GHz: an air gap between mirrors of two alumina plates each.

    Inputs: the seven thicknesses, and the plates' permittivity and loss tangent.
    """
    f = np.linspace(94e9, 106e9, 201)

    def model(points: Any) -> Any:
        *thicknesses, permittivity, loss = _columns(points)
        plate = np.sqrt(permittivity * (1 - 1j * loss))
        e = h = 1.0
        for i, thickness in reversed(list(enumerate(thicknesses))):
            index = plate if i % 2 == 0 else 1.0
            phase = 2 * np.pi * f / C0 * index * thickness
            cos, sin = np.cos(phase), 1j * np.sin(phase)
            e, h = cos * e + sin / index * h, sin * index * e + cos * h
        return 2 / (e + h)

    wavelength = C0 / 100e9
    plate, air = _normal(wavelength / 4 / np.sqrt(9.8), 2), _normal(wavelength / 4, 2)
    inputs = [plate, air, plate, _normal(wavelength, 1), plate, air, plate]
    inputs += [_uniform(9.8, 2), _uniform(3e-4, 50)]
    band = np.abs(f - 100e9) < 1.25e9
    return Problem(inputs, f, model, lambda v: _db(v[:, band]).max(axis=1) + 1)


def ring() -> Problem:
    """Through port of a ring at 193.4 THz: a comb, whose lines enter and leave the sweep.

    Inputs: effective index, group index, power coupling, and round-trip power loss.
    """
    f0, length = 193.4e12, 200 * C0 / 193.4e12 / 2.4
    f = f0 + np.linspace(-600e9, 600e9, 201)

    def model(points: Any) -> Any:
        effective, group, coupling, loss = _columns(points)
        phase = 2 * np.pi * length / C0 * (effective * f0 + group * (f - f0))
        trip, t = np.sqrt(1 - loss) * np.exp(-1j * phase), np.sqrt(1 - coupling)
        return (t - trip) / (1 - t * trip)

    channel = np.abs(f - f0) < 100e9
    inputs = [_normal(2.4, 0.06), _normal(4.2, 0.5), _normal(0.18, 8), _uniform(0.15, 20)]
    return Problem(inputs, f, model, lambda v: -12 - _db(v[:, channel]).min(axis=1))


def chain() -> Problem:
    """Receptance between the ends of five grounded, weakly coupled masses, whose modes veer.

    Inputs: five ground springs, four coupling springs, and the damping (about 1% of critical).
    """
    f = np.linspace(12.0, 22.0, 201)
    w = 2 * np.pi * f

    def model(points: Any) -> Any:
        y = _columns(points)
        ground, links, damper = y[:5], y[5:9], y[9]
        own = ground - w**2 + 1j * w * damper  # the masses are 1 kg
        stiffness, transfer = own[4], 1.0
        for i in reversed(range(4)):
            ratio = links[i] / (links[i] + stiffness)
            stiffness, transfer = own[i] + ratio * stiffness, transfer * ratio
        return transfer / stiffness

    band = np.abs(f - 19.5) < 0.51
    inputs = [_uniform(1e4, 15) for _ in range(5)] + [_normal(1e3, 5) for _ in range(4)]
    inputs += [_uniform(2.0, 20)]
    return Problem(inputs, f, model, lambda v: -86 - _db(v[:, band]).max(axis=1))


def cavity_noisy() -> Problem:
    """The cavities with complex white noise of 0.001 RMS, which is fixed for each point."""
    problem, level = cavity(), 1e-3

    def model(points: Any) -> Any:
        points = np.asarray(points, dtype=float)
        shape = (2, len(problem.axis))
        generators = (np.random.default_rng(zlib.crc32(point.tobytes())) for point in points)
        draws = np.array([generator.normal(size=shape) for generator in generators])
        return problem.model(points) + level * (draws[:, 0] + 1j * draws[:, 1]) / np.sqrt(2)

    return problem._replace(model=model)


def transformer() -> Problem:
    """The smooth control: S11 of a three-section quarter-wave transformer from 50 to 100 ohms.

    Inputs: three impedances, three lengths, the permittivity, and the load.
    """
    f = np.linspace(1e9, 5e9, 101)

    def model(points: Any) -> Any:
        y = _columns(points)
        z = y[7]
        for i in reversed(range(3)):
            phase = 2 * np.pi * f / C0 * np.sqrt(y[6]) * y[3 + i]
            cos, sin = np.cos(phase), 1j * np.sin(phase)
            z = y[i] * (z * cos + y[i] * sin) / (y[i] * cos + z * sin)
        return (z - 50) / (z + 50)

    band = np.abs(f - 3e9) < 1.3e9
    inputs = [_normal(z, 2) for z in (57.5, 70.7, 87.0)] + [_normal(15e-3, 1) for _ in range(3)]
    inputs += [_uniform(2.77, 4), _uniform(100, 2)]
    return Problem(inputs, f, model, lambda v: -22 - _db(v[:, band]).max(axis=1))


def crystal() -> Problem:
    """S21 of a quartz crystal in series (10 MHz, Q 50,000): a peak, and a notch beside it.

    Inputs: the series frequency's offset in ppm, both capacitances, the resistance, and the load.
    """
    f = np.linspace(9.996e6, 10.012e6, 321)
    s = 2j * np.pi * f

    def model(points: Any) -> Any:
        offset, motional, holder, resistance, load = _columns(points)
        coil = 1 / ((2e7 * np.pi * (1 + 1e-6 * offset)) ** 2 * motional)
        z = 1 / (s * holder + 1 / (resistance + s * coil + 1 / (s * motional)))
        return 2 * load / (2 * load + z)

    band = np.abs(f - 10e6) < 210
    inputs = [stats.norm(0, 30), _normal(6e-15, 4), _normal(4e-12, 5), _uniform(53, 30)]
    inputs.append(_uniform(200, 2))
    return Problem(inputs, f, model, lambda v: _db(v[:, band]).min(axis=1) + 4)


def absorber() -> Problem:
    """Receptance of a machine with a tuned mass damper, on a sweep that is spaced by decades.

    Inputs: two masses, two springs and two dampers.
    """
    f = np.geomspace(3, 300, 241)
    s = 2j * np.pi * f

    def model(points: Any) -> Any:
        mass, added, spring, tuned, damper, tuned_damper = _columns(points)
        link = tuned + s * tuned_damper
        own = added * s**2
        return 1 / (mass * s**2 + damper * s + spring + link * own / (link + own))

    inputs = [_normal(100, 3), _normal(5, 2), _normal(3.5e6, 6), _normal(1.6e5, 6)]
    inputs += [stats.lognorm(0.2, scale=300), stats.lognorm(0.2, scale=60)]
    return Problem(inputs, f, model, lambda v: -103 - _db(v).max(axis=1))


def cabled_filter() -> Problem:
    """S21 of three coupled resonators (2 GHz, 1% wide) behind cables, which turn it ten times.

    Inputs: three detunings in MHz, two couplings, the ports' coupling, and the cables' delay.
    """
    f = np.linspace(1.96e9, 2.04e9, 201)

    def model(points: Any) -> Any:
        *detunings, m12, m23, port, delay = _columns(points)
        a, b, c = ((f - 2e9 - 1e6 * detuning) / 1e7 - 0.05j for detuning in detunings)
        a, c = a - 1j * port**2, c - 1j * port**2
        through = 2j * port**2 * m12 * m23 / (a * b * c - a * m23**2 - c * m12**2)
        return through * np.exp(-2j * np.pi * f * delay)

    band = np.abs(f - 2e9) < 6.1e6
    inputs = [stats.norm(0, 3) for _ in range(3)] + [_normal(1.03, 3), _normal(1.03, 3)]
    inputs += [_normal(1.08, 3), stats.norm(125e-9, 5e-12)]
    return Problem(inputs, f, model, lambda v: _db(v[:, band]).min(axis=1) + 2)


def clipped_varactor() -> Problem:
    """S11 of a tank that a varactor tunes, whose bias saturates: its pole has a kink.

    Inputs: the coil, the fixed capacitor, the bias, and the loss resistance.
    """
    f = np.linspace(400e6, 470e6, 141)
    s = 2j * np.pi * f

    def model(points: Any) -> Any:
        coil, fixed, bias, loss = _columns(points)
        varactor = 4e-12 / np.sqrt(1 + np.minimum(bias, 3.0) / 0.7)
        z = 1 / (1 / loss + 1 / (s * coil) + s * (fixed + varactor))
        return (z - 4000) / (z + 4000)

    band = np.abs(f - 434e6) < 5.1e6
    inputs = [_normal(20e-9, 1), _normal(4.9e-12, 1), stats.norm(2.8, 0.4), _uniform(4000, 20)]
    return Problem(inputs, f, model, lambda v: -10 - _db(v[:, band]).min(axis=1))


def comb() -> Problem:
    """S21 of a long etalon, with 16 lines in the sweep: more than the highest order has poles.

    Inputs: its phase, its length, and the mirrors' reflectance.
    """
    f = np.linspace(100e9, 116e9, 481)

    def model(points: Any) -> Any:
        phase, length, reflectance = _columns(points)
        trip = np.exp(-1j * (phase + 2 * np.pi * length * (f - 108e9) / 1e9))
        return (1 - reflectance) / (1 - reflectance * trip)

    band = np.abs(f - 108e9) < 0.07e9
    inputs = [stats.norm(0, 0.5), _normal(1, 0.2), _uniform(0.7, 5)]
    return Problem(inputs, f, model, lambda v: _db(v[:, band]).max(axis=1) + 1)


def low_pass() -> Problem:
    """A smooth control, on which a grid is at its best: a damped LC low-pass with three parts."""
    f = np.linspace(1e3, 30e3, 101)
    s = 2j * np.pi * f

    def model(points: Any) -> Any:
        resistor, coil, capacitor = _columns(points)
        return 1 / (1 + s * resistor * capacitor + s**2 * coil * capacitor)

    inputs = [_uniform(100, 5), _uniform(1.6e-3, 10), _uniform(160e-9, 10)]
    return Problem(inputs, f, model, lambda v: 1.6 - _db(v).max(axis=1))


def cantilever() -> Problem:
    """Tip mobility of a steel beam with a mass at its tip: three modes, and not rational.

    Inputs: the length, the thickness, Young's modulus, the loss factor, and the mass ratio.
    """
    f = np.linspace(10, 800, 396)

    def model(points: Any) -> Any:
        length, thickness, modulus, loss, ratio = _columns(points)
        stiffness, density = modulus * (1 + 1j * loss) * thickness**3 / 12, 7850 * thickness
        k = length * ((2 * np.pi * f) ** 2 * density / stiffness) ** 0.25
        bending = np.sin(k) * np.cosh(k) - np.cos(k) * np.sinh(k)
        modes = 1 + np.cos(k) * np.cosh(k) - ratio * k * bending
        return 2j * np.pi * f * length**3 / (stiffness * k**3) * bending / modes

    band = np.abs(f - 215) < 5.1
    inputs = [_normal(0.3, 0.5), _normal(4e-3, 1.5), _normal(210e9, 2), _uniform(0.04, 25)]
    inputs.append(_uniform(0.05, 30))
    return Problem(inputs, f, model, lambda v: -45 - _db(v[:, band]).max(axis=1))


def fano() -> Problem:
    """Transmission of a metasurface near 1550 nm, where a dark mode cuts into a bright one.

    Inputs: a common drift and the dark mode's detuning in THz, their coupling, and two widths.
    """
    f = np.linspace(188e12, 199e12, 221)

    def model(points: Any) -> Any:
        drift, detuning, coupling, bright, dark = _columns(points)
        offset = (f - 193.4e12) / 1e12 - drift
        inner = 1j * (offset - detuning) + dark
        return 1 - 0.9 * bright / (1j * offset + bright + coupling**2 / inner)

    band = np.abs(f - 193.4e12) < 0.51e12
    inputs = [stats.norm(0, 0.4), stats.norm(0, 0.15), _normal(0.8, 10), _normal(2, 5)]
    inputs.append(stats.lognorm(0.3, scale=0.04))
    return Problem(inputs, f, model, lambda v: _db(v[:, band]).max(axis=1) + 1.5)


# The constants were chosen on the first group. The second was watched meanwhile, and led to the
# covariances, the probes, and the rule that leaves a good grid alone. The third changed nothing.
_GROUPS = {
    "tuning": (cavity, antenna, chain),
    "watched": (ladder, etalon, ring, cavity_noisy, transformer, clipped_varactor, low_pass),
    "held out": (crystal, absorber, cabled_filter, cantilever, fano, comb),
}
PROBLEMS = {make.__name__: make() for group in _GROUPS.values() for make in group}
GROUP_OF = {make.__name__: title for title, group in _GROUPS.items() for make in group}


def sample(problem: Problem, size: int, seed: int) -> Any:
    """Return (size, d) random points."""
    rng = np.random.default_rng(seed)
    return np.column_stack([x.rvs(size, random_state=rng) for x in problem.inputs])
