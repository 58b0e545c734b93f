def gear(x):
    if x[0] > 0.9:
        return None
    life = x[0] ** 0.5 * (2 if x[2] == "steel" else 1) + x[1] / 20
    return {"cost": x[0] + x[1] / 10, "life": life, "constraints": {"thin": 0.1 - x[0]}, "extras": {"mass": 2 * x[0]}}
