import pulp

config = {"roll": 100, "widths": [45, 36, 31], "ordered": [2, 1, 2]}


def main():
    widths, ordered = config["widths"], config["ordered"]
    rolls = range(sum(w * k for w, k in zip(widths, ordered)) // config["roll"] + 2)
    p = pulp.LpProblem("cut")
    used = [pulp.LpVariable(f"u{r}", cat="Binary") for r in rolls]
    cut = [[pulp.LpVariable(f"c{r}_{i}", 0, cat="Integer") for i in range(len(widths))] for r in rolls]
    p += pulp.lpSum(used)
    for r in rolls:
        p += pulp.lpDot(widths, cut[r]) <= config["roll"] * used[r]
    for i, count in enumerate(ordered):
        p += pulp.lpSum(cut[r][i] for r in rolls) >= count
    for r in rolls[1:]:
        p += used[r] <= used[r - 1]
    p.solve(pulp.PULP_CBC_CMD(msg=False))


main()
