"""The engineering designs of the RE and CRE suites (Tanabe and Ishibuchi 2020, doi:10.1016/j.asoc.2020.106078).

Each function takes one array per variable, and returns the objectives and the constraints, which hold where >= 0.
Where the authors' code and their supplement differ, this follows the code, oddities included, since published
results come from it.
"""

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.suites import car_side_impact

Responses = tuple[list[Array], list[Array]]
ROOT_2 = np.sqrt(2.0)


def four_bar_truss(a: Array, b: Array, c: Array, d: Array) -> Responses:
    volume = 200 * (2 * a + ROOT_2 * b + np.sqrt(c) + d)
    return [volume, 0.02 * (1 / a + ROOT_2 / b - ROOT_2 / c + 1 / d)], []


def concrete_beam(steel: Array, width: Array, depth: Array) -> Responses:
    strength = steel * (depth - 7.735 * steel / width)
    return [29.4 * steel + 0.6 * width * depth], [strength - 180, 4 - depth / width]


def pressure_vessel(shell_sixteenths: Array, head_sixteenths: Array, radius: Array, length: Array) -> Responses:
    shell, head = shell_sixteenths / 16, head_sixteenths / 16
    cost = shell * length * (0.6224 * radius + 3.1661 * shell) + radius * (1.7781 * head * radius + 19.84 * shell**2)
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return [cost], [shell - 0.0193 * radius, head - 0.00954 * radius, volume - 1_296_000]


def hatch_cover(flange: Array, height: Array) -> Responses:
    bending, shear, sag = 4500 / (flange * height), 1800 / height, 562 / (700 * flange * height**2)
    usage = bending / 700, shear / 450, sag / 1.5, bending / (7000 * flange**2)
    return [flange + 120 * height], [1 - share for share in usage]


def coil_spring(coils: Array, diameter: Array, wire: Array) -> Responses:
    index = diameter / wire
    compliance = 8 * coils * index**3 / (11.5e6 * wire)
    stress = 8000 * ((index - 0.25) / (index - 1) + 0.615 / index) * index / (np.pi * wire**2)
    free_length = 1000 * compliance + 1.05 * (coils + 2) * wire
    # The fifth constraint compares the free length with its own definition.
    slack = [189_000 - stress, 14 - free_length, index - 3, 6 - 300 * compliance, 0 * index, 1.25 - 700 * compliance]
    return [(np.pi * wire / 2) ** 2 * diameter * (coils + 2)], slack


def two_bar_truss(long_area: Array, short_area: Array, height: Array) -> Responses:
    long, short = np.sqrt(16 + height**2), np.sqrt(1 + height**2)
    volume, stress = long_area * long + short_area * short, 20 * long / (long_area * height)
    return [volume, stress], [0.1 - volume, 1e5 - stress, 1e5 - 80 * short / (short_area * height)]


def welded_beam(weld: Array, seam: Array, height: Array, width: Array) -> Responses:
    load, span, young, rigidity = 6000, 14, 30e6, 12e6
    cost = 1.10471 * weld**2 * seam + 0.04811 * height * width * (span + seam)
    sag = 4 * load * span**3 / (young * width * height**3)
    throat, offset = ROOT_2 * weld * seam, (weld + height) ** 2 / 4
    arm, polar_moment = np.sqrt(seam**2 / 4 + offset), 2 * throat * (seam**2 / 12 + offset)
    direct, twisting = load / throat, load * (span + seam / 2) * arm / polar_moment
    shear = np.sqrt(direct**2 + direct * twisting * seam / arm + twisting**2)
    bending = 6 * load * span / (width * height**2)
    buckling = 4.013 * young * height * width**3 / (6 * span**2) * (1 - height / (4 * span) * np.sqrt(young / rigidity))
    return [cost, sag], [13_600 - shear, 30_000 - bending, width - weld, buckling - load]


def disc_brake(inner: Array, outer: Array, force: Array, surfaces: Array) -> Responses:
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    torque = force * surfaces * cubes / squares
    pressure, heat = force / (3.14 * squares), 2.22e-3 * force * cubes / squares**2
    slack = [outer - inner - 20, 0.4 - pressure, 1 - heat, 0.0266 * torque - 900]
    return [4.9e-5 * squares * (surfaces - 1), 9.82e6 / torque], slack


def crashworthiness(a: Array, b: Array, c: Array, d: Array, e: Array) -> Responses:
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    deceleration = (
        6.5856
        + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e)
        + b * (0.3628 * d - 1.0427)
        + c * (0.9738 - 0.3437 * c)
        + d * (0.8364 + 0.1764 * d)
    )
    intrusion = (
        -0.0551
        + a * (0.0181 - 0.0073 * b)
        + b * (0.1024 - 0.0241 * b + 0.024 * c - 0.0118 * d)
        + c * (0.0421 - 0.0204 * d - 0.008 * e)
        + 0.0109 * d**2
    )
    return [mass, deceleration, intrusion], []


def speed_reducer(face: Array, module: Array, teeth: Array, *shafts: Array) -> Responses:
    lengths, diameters, pitch = np.array(shafts[:2]), np.array(shafts[2:]), module * teeth
    gears = 0.7854 * face * module**2 * (10 / 3 * teeth**2 + 14.933 * teeth - 43.0934)
    weight = gears + sum(diameters**2 * (7.477 * diameters + 0.7854 * lengths - 1.508 * face))
    stresses = 10 * np.sqrt((745 * lengths / pitch) ** 2 + [[1.69e7], [1.575e8]]) / diameters**3
    return [weight, stresses[0]], [
        1 / 27 - 1 / (face * module * pitch),
        1 / 397.5 - 1 / (face * pitch**2),
        *(1 / 1.93 - lengths**3 / (pitch * diameters**4)),
        40 - pitch,
        12 - face / module,
        face / module - 5,
        *(lengths - [[1.5], [1.1]] * diameters - 1.9),
        *([[1300], [1100]] - stresses),
    ]


def gear_train(a: Array, b: Array, c: Array, d: Array) -> Responses:
    error = np.abs(6.931 - c * d / (a * b))
    return [error, np.max([a, b, c, d], axis=0)], [0.5 - error / 6.931]


def rocket_injector(a: Array, h: Array, o: Array, t: Array) -> Responses:
    """The variables are the flow's angle, the areas for hydrogen and oxygen, and the tip's thickness."""
    face_temperature = (
        0.692
        + a * (0.477 - 0.167 * a - 0.0129 * h - 0.0634 * o - 0.0521 * t)
        + h * (-0.687 + 0.0796 * h - 0.0257 * o + 0.00156 * t)
        + o * (-0.08 + 0.0877 * o + 0.00198 * t)
        + t * (-0.065 + 0.0184 * t)
    )
    combustion_length = (
        0.153
        + a * (-0.322 + 0.175 * a + 0.0185 * h - 0.251 * o + 0.0134 * t)
        + h * (0.396 - 0.0701 * h + 0.179 * o + 0.0296 * t)
        + o * (0.424 + 0.015 * o + 0.0752 * t)
        + t * (0.0226 + 0.0192 * t)
    )
    tip_temperature = (
        0.37
        + a * (-0.205 - 0.135 * a + 0.0141 * h + 0.208 * o + 0.353 * t)
        + a * (0.202 * a * h - 0.281 * o * (a + h) - 0.342 * h**2 - 0.184 * t**2)
        + h * (0.0307 + 0.0998 * h + o * (-0.0301 - 0.245 * h + 0.281 * o))
        + o * (0.108 - 0.226 * o - 0.0497 * t)
        + t * (1.019 - 0.423 * t)
    )
    return [face_temperature, combustion_length, tip_temperature], []


def car_side(*gauges: Array) -> Responses:
    objectives, responses_and_limits = car_side_impact.responses(*gauges)
    return objectives, [limit - response for response, limit in responses_and_limits]


def ship(length: Array, beam: Array, depth: Array, draft: Array, knots: Array, block: Array) -> Responses:
    displacement, froude = 1.025 * length * beam * draft * block, 0.5144 * knots / np.sqrt(9.8065 * length)
    admiralty = np.polyval([4977.06, -8105.61, 4456.51], block) + froude * np.polyval(
        [-10847.2, 12817, -6960.32], block
    )
    power = displacement ** (2 / 3) * knots**3 / admiralty
    steel = 0.034 * length**1.7 * beam**0.7 * depth**0.4 * block**0.5
    outfit = length**0.8 * beam**0.6 * depth**0.3 * block**0.1
    empty = steel + outfit + 0.17 * power**0.9
    deadweight = displacement - empty
    # The suite multiplies by the speed where physics would divide, which makes the cargo negative.
    days_at_sea, fuel_per_day = 5000 / 24 * knots, 0.00456 * power + 0.2
    cargo = deadweight - fuel_per_day * (days_at_sea + 5) - 2 * np.sqrt(deadweight)
    trips = 350 / (days_at_sea + cargo / 4000 + 1)
    capital = 0.26 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8)
    cost = capital + 40_000 * deadweight**0.3 + trips * (105 * fuel_per_day * days_at_sea + 6.3 * deadweight**0.8)
    metacentric_height = 0.53 * draft + (0.085 - 0.002 / block) * beam**2 / draft - 1 - 0.52 * depth
    return [cost / (cargo * trips), empty, -cargo * trips], [
        length / beam - 6,
        15 - length / depth,
        19 - length / draft,
        0.45 * deadweight**0.31 - draft,
        0.7 * (depth + 1) - draft,
        500_000 - deadweight,
        deadweight - 3000,
        0.32 - froude,
        metacentric_height - 0.07 * beam,
    ]


def water_resources(storage: Array, treatment: Array, overflow: Array) -> Responses:
    product = storage * treatment
    costs = [
        61_704.67 + 106_780.37 * (treatment + overflow),
        3000 * storage,
        305_700 * 2289 / (0.06 * 2289) ** 0.65 * treatment,
        572_250 * np.exp(2.74 - 39.75 * treatment + 9.9 * overflow),
        34.75 / product + 123_500 * overflow - 2000,
    ]
    return costs, [
        1.08 - 0.00139 / product - 4.94 * overflow,
        1.0986 - 0.000306 / product - 1.082 * overflow,
        45_948.98 - 12.307 / product - 49_408.24 * overflow,
        16_696.71 - 2.098 / product - 8046.33 * overflow,
        10_705.04 - 2.138 / product - 7883.39 * overflow,
        2136.54 - 0.417 * product - 1721.26 * overflow,  # The suite multiplies here.
        604.48 - 0.164 / product - 631.13 * overflow,
    ]


def car_cab(*variables: Array) -> Responses:
    """Seven gauges, then what is uncertain: two materials, and the barrier's height and position."""
    a, b, c, d, e, f, g, pillar, floor, height, position = variables
    weight = 1.98 + 4.9 * a + 6.67 * b + 6.98 * c + 4.01 * d + 1.75 * e + 1e-5 * f + 2.73 * g
    abdomen = 1.16 - 0.3717 * b * d - 0.484 * c * floor + height * (0.01343 * f - 0.00931 * b)
    upper_chest = (
        (0.261 - b * (0.0159 * a + 0.019 * g) + 0.0144 * c * e + 0.08045 * f * floor)
        + pillar * (0.00139 * position - 0.188 * a)
        + height * (0.87570001 * e + 1.575e-5 * position)
    )
    middle_chest = (
        (0.214 + e * (0.00817 - 0.00364 * f) + b * (0.03099 * f - 0.018 * (g + b)))
        + pillar * (0.0208 * c - 0.131 * a + 0.00121 * position)
        + floor * (0.121 * c - 0.0704 * a)
        + height * (0.0007715 * e - 0.0005354 * f + 0.00184 * floor)
    )
    lower_chest = 0.74 + b * (0.227 * b - 0.61) + c * (0.001232 * height - 0.163 * pillar) - 0.166 * g * floor
    three_ribs = (
        (109.2 + 6.768 * c - b * (9.257 * a + 9.9) + 6.63 * f * floor)
        + pillar * (22 * floor - 12.9 * a - 11 * b - 17.75 * g)
        + height * (0.1792 + 0.1107 * c - 0.0008 * e + 0.32 * floor)
    )
    pubis = 4.72 - 0.5 * d - 0.19 * b * c + height * (0.009325 * f - 0.0122 * d) + 0.000191 * position**2
    pillar_speed = 10.58 - b * (0.674 * a + 1.95 * pillar) + height * (0.02054 * c - 0.0198 * d + 0.028 * f)
    door_speed = (
        16.45 - 0.489 * c * g - 0.843 * e * f + floor * (0.0432 * height - 0.0556 * position) - 0.000786 * position**2
    )
    chest = upper_chest / 0.32, middle_chest / 0.32, lower_chest / 0.32
    usage = abdomen, *chest, three_ribs / 96, pubis / 4, pillar_speed / 9.9, door_speed / 15.7
    return [weight, *(np.maximum(share, 0) for share in usage)], []
