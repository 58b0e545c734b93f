"""Stands in for a solver of your own: a toy heat sink that reads a JSON file and prints JSON."""

import json
import math
import sys

METALS = {"aluminium": (205, 2700), "copper": (390, 8960)}  # W/(m K), kg/m³
WIDTH = DEPTH = 0.08

with open(sys.argv[1]) as file:
    design = json.load(file)
fins, air, (conductivity, density) = design["fins"], design["air_m_s"], METALS[design["metal"]]
height, base, thickness = (design[name] / 1000 for name in ("height_mm", "base_mm", "thickness_mm"))
gap = (WIDTH - fins * thickness) / (fins - 1)
if height > 130 * thickness:
    sys.exit("meshing failed: the fins are too slender")
transfer = 18 * math.sqrt(air) * (1 - math.exp(-gap / 0.003))
reach = height * math.sqrt(2 * transfer / (conductivity * thickness))
conductance = transfer * 2 * fins * height * DEPTH * math.tanh(reach) / reach
watts = 50 / (1 / conductance + 0.06 / (conductivity * base))
grams = 1000 * density * DEPTH * (fins * thickness * height + base * WIDTH)
pascals = 0.6 * (air * (gap + thickness) / gap) ** 2 * (1 + 0.03 * DEPTH / gap)
print(json.dumps({"watts": watts, "grams": grams, "pascals": pascals}))
