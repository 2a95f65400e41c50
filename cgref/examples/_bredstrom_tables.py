"""The numbers that Bredström, Jörnsten and Rönnqvist (2007) print: the columns of Tables 1 to 6, and Tables 8 to 10."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from cgref.applications.set_partitioning import SetPartitioning

Columns = Mapping[int, tuple[str, tuple[int, ...]]]
"""The cost and the rows, counted from 1, of each column by its id."""

_BY_ID = [rows for size in (3, 2, 1) for rows in combinations(range(1, 9), size)]
_COSTS = {
    9: "0.53", 21: "0.60", 24: "0.59", 25: "1.05", 27: "1.28", 35: "0.51", 46: "0.91", 49: "2.32", 50: "2.14",
    53: "1.45", 57: "0.47", 58: "0.22", 60: "0.48", 62: "0.67", 65: "0.45", 66: "0.64", 73: "0.46", 75: "0.39",
    82: "0.81",
}  # fmt: skip
FIRST: Columns = {j: (cost, _BY_ID[j - 1]) for j, cost in _COSTS.items()}
MODIFIED: Columns = {
    1: ("0.51", (2, 6, 8)), 2: ("0.39", (4, 5)), 3: ("0.46", (3, 7)), 4: ("0.60", (1, 7, 8)), 5: ("0.47", (1, 2)),
    6: ("0.53", (1, 3, 6)), 8: ("1.78", (1, 2, 4)), 10: ("1.65", (1, 2, 6)), 14: ("0.99", (1, 3, 5)),
    17: ("1.13", (1, 4, 7)), 19: ("1.56", (1, 5, 6)), 27: ("1.31", (2, 5, 7)), 30: ("1.20", (3, 4, 7)),
    31: ("1.01", (3, 4, 8)), 38: ("0.50", (8,)),
}  # fmt: skip


@dataclass(frozen=True)
class PrintedTable:
    """A run of the paper: its columns in the order of generation, and those of its integer solution."""

    number: int
    method: str
    ids: tuple[int, ...]
    integer: tuple[int, ...] = ()


FIRST_TABLES = (
    PrintedTable(1, "standard", (35, 9, 21, 25, 46, 53, 27, 50, 49, 75, 82, 73, 66, 57, 60, 62)),
    PrintedTable(2, "boxstep", (58, 35, 75, 73, 21, 65, 9, 57)),
    PrintedTable(3, "iq", (35, 58, 75, 21, 73, 65, 9, 60, 24, 57), (21, 24, 75)),
)
MODIFIED_TABLES = (
    PrintedTable(4, "standard", (1, 6, 4, 30, 27, 14, 2, 8, 5, 3)),
    PrintedTable(5, "boxstep", (1, 6, 4, 2, 3, 5)),
    PrintedTable(6, "iq", (1, 14, 17, 30, 2, 3, 4, 6, 27, 5, 31, 19, 38, 10), (2, 3, 10, 38)),
)
# The row "frac" is the same in each example's three tables, and zero for the other columns.
FIRST_FRACTIONS = {9: "0.33", 21: "0.33", 35: "0.67", 57: "0.33", 73: "0.67", 75: "1.00"}
MODIFIED_FRACTIONS = {1: "0.67", 2: "1.00", 3: "0.67", 4: "0.33", 5: "0.33", 6: "0.33"}


def instance_of(columns: Columns, ids: Iterable[int] | None = None) -> SetPartitioning:
    """Return the problem over some printed columns, or over all, with the paper's ids in their names."""
    chosen = sorted(columns if ids is None else ids)
    subsets = [[i - 1 for i in columns[j][1]] for j in chosen]
    return SetPartitioning([columns[j][0] for j in chosen], subsets, rows=8, names=[f"x{j}" for j in chosen])


def with_cost_of_38(cost: str) -> Columns:
    """Return the modified example with another cost for column 38."""
    return {**MODIFIED, 38: (cost, MODIFIED[38][1])}


class Printed(NamedTuple):
    """A line of Table 9. `values` and `generated` are in the order of `METHODS`."""

    rows: int
    columns: int
    lp: str
    optimum: int
    values: tuple[int | None, ...]
    generated: tuple[int, ...]


METHODS = ("iq", "standard", "boxstep")
TABLE_8 = {"aa": ("2", 200), "kl": ("0.2", 100), "nw": ("200", 100), "us": ("10", 100)}  # alpha and T_max
TABLE_9 = {
    "aa01": Printed(823, 8904, "55535.4", 56138, (56213, 56888, None), (1877, 1937, 1774)),
    "aa03": Printed(825, 8627, "49616.4", 49649, (49663, 49664, 49649), (1434, 2003, 1246)),
    "aa04": Printed(426, 7195, "25877.6", 26374, (26374, None, None), (1006, 1026, 779)),
    "aa05": Printed(801, 8304, "53735.9", 53839, (53839, 54087, 53839), (1420, 1850, 1265)),
    "aa06": Printed(646, 7292, "26977.2", 27040, (27063, 27091, None), (1556, 1499, 937)),
    "kl01": Printed(55, 7479, "1084", 1086, (1086, 1101, 1096), (140, 152, 134)),
    "kl02": Printed(71, 36699, "215.3", 219, (219, 221, None), (295, 225, 152)),
    "nw03": Printed(59, 43749, "24447", 24492, (24492, 32823, 24492), (315, 228, 147)),
    "nw04": Printed(36, 87482, "16310.67", 16862, (16956, None, None), (460, 154, 300)),
    "nw06": Printed(50, 6774, "7640", 7810, (7810, 7810, None), (189, 135, 91)),
    "nw11": Printed(39, 8820, "116254.5", 116256, (116265, 116265, 116265), (106, 115, 96)),
    "nw13": Printed(51, 16043, "50132", 50146, (50146, 50298, 50158), (258, 170, 129)),
    "nw17": Printed(61, 118607, "10875.7", 11115, (11115, 13998, 11115), (630, 254, 89)),
    "nw18": Printed(124, 10757, "338864.3", 340160, (340160, 365090, 341282), (552, 294, 555)),
    "nw20": Printed(22, 685, "16626", 16812, (16812, None, 17634), (49, 53, 38)),
    "nw21": Printed(25, 577, "7380", 7408, (7408, 7442, None), (41, 53, 23)),
    "nw22": Printed(23, 619, "6942", 6984, (6984, 7158, 7158), (49, 58, 21)),
    "nw23": Printed(19, 711, "12317", 12534, (12534, 18760, None), (51, 39, 42)),
    "nw24": Printed(19, 1366, "5843", 6314, (6314, 6396, None), (34, 58, 17)),
    "nw25": Printed(20, 1217, "5852", 5960, (5960, 7448, None), (49, 54, 32)),
    "nw26": Printed(23, 771, "6743", 6796, (6796, 6842, 6942), (41, 58, 27)),
    "nw27": Printed(22, 1355, "9877.5", 9933, (9933, 9972, None), (30, 70, 19)),
    "nw28": Printed(18, 1210, "8169", 8298, (8298, 8298, None), (17, 43, 27)),
    "nw29": Printed(18, 2540, "4185.9", 4274, (4274, 4432, 4274), (94, 52, 50)),
    "nw30": Printed(26, 2653, "3726.8", 3942, (3942, 5468, 4342), (46, 64, 35)),
    "nw31": Printed(26, 2662, "7980", 8038, (8038, 8144, 8038), (56, 67, 52)),
    "nw32": Printed(19, 294, "14570", 14877, (14877, None, None), (34, 34, 29)),
    "nw33": Printed(23, 3068, "6484", 6678, (6724, 6678, 6682), (35, 74, 34)),
    "nw34": Printed(20, 899, "10453.5", 10488, (10488, 10488, 10488), (28, 58, 26)),
    "nw35": Printed(23, 1709, "7206", 7216, (7216, 10796, None), (53, 66, 19)),
    "nw36": Printed(20, 1783, "7260", 7314, (7314, 7506, 7328), (94, 67, 71)),
    "nw37": Printed(19, 770, "9961.5", 10068, (10524, 11244, 10068), (27, 45, 26)),
    "nw38": Printed(23, 1220, "5553", 5558, (5558, 5592, 5558), (72, 60, 36)),
    "nw39": Printed(25, 677, "9868.5", 10080, (10080, 10512, None), (27, 56, 20)),
    "nw40": Printed(19, 404, "10658.3", 10809, (10809, None, 11049), (24, 40, 19)),
    "nw41": Printed(17, 197, "10972.5", 11307, (11307, 12102, None), (17, 33, 15)),
    "nw42": Printed(23, 1079, "7485", 7656, (7666, 7666, 7666), (46, 64, 31)),
    "nw43": Printed(18, 1072, "8897", 8904, (8904, 8904, 8904), (48, 57, 33)),
    "us01": Printed(145, 1053137, "9963.07", 10036, (10036, 10417, None), (353, 393, 292)),
    "us04": Printed(163, 28016, "17731.7", 17854, (17854, 19128, 17854), (179, 359, 247)),
}
TABLE_9_TOTALS = (11832, 12117, 8975)
TABLE_10 = {"feasible": (40, 35, 23), "optimal": (32, 5, 11)}
