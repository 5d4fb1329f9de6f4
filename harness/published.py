"""Inputs and figures from the sources, shared by the tests and the validation table."""

# Kwon (2014), section 4.
KWON = {"shape": 1.5, "design_life": 1000, "reliability": 0.95, "confidence": 0.9}
KWON_PRIOR = {"kind": "earlier_tests", "data": [{"time": 800, "failed": False, "count": 25}]}
KWON_SHAPES = (1.3, 1.4, 1.5, 1.6, 1.7)
# Table 1: test times for 1 to 30 units.
KWON_TABLE = [
    (12325.9, 10417.3, 9000.4, 7917.0, 7067.7),
    (7232.0, 6349.4, 5669.9, 5133.6, 4701.1),
    (5294.2, 4752.8, 4327.0, 3984.4, 3703.6),
    (4243.2, 3870.0, 3571.8, 3328.7, 3127.0),
    (3573.9, 3299.8, 3078.1, 2895.4, 2742.3),
    (3106.3, 2896.9, 2725.8, 2583.6, 2463.5),
    (2758.9, 2594.8, 2459.6, 2346.3, 2249.9),
    (2489.6, 2358.8, 2250.1, 2158.4, 2079.9),
    (2274.0, 2168.5, 2080.2, 2005.2, 1940.7),
    (2096.9, 2011.3, 1939.1, 1877.4, 1824.1),
    (1948.7, 1878.9, 1819.7, 1768.9, 1724.6),
    (1822.5, 1765.7, 1717.2, 1675.2, 1638.6),
    (1713.7, 1667.6, 1627.9, 1593.5, 1563.2),
    (1618.8, 1581.6, 1549.5, 1521.4, 1496.5),
    (1535.1, 1505.5, 1479.8, 1457.2, 1437.0),
    (1460.7, 1437.7, 1417.5, 1399.5, 1383.5),
    (1394.2, 1376.8, 1361.3, 1347.5, 1335.0),
    (1334.2, 1321.7, 1310.4, 1300.2, 1290.9),
    (1279.9, 1271.6, 1264.0, 1257.0, 1250.5),
    (1230.3, 1225.9, 1221.5, 1217.4, 1213.3),
    (1185.0, 1183.9, 1182.5, 1180.8, 1179.0),
    (1143.4, 1145.2, 1146.3, 1147.0, 1147.1),
    (1104.9, 1109.4, 1112.9, 1115.5, 1117.5),
    (1069.3, 1076.2, 1081.7, 1086.3, 1089.9),
    (1036.3, 1045.3, 1052.7, 1058.9, 1064.1),
    (1005.5, 1016.4, 1025.5, 1033.2, 1039.8),
    (976.7, 989.4, 1000.0, 1009.2, 1017.0),
    (949.8, 964.0, 976.1, 986.5, 995.4),
    (924.5, 940.1, 953.5, 965.1, 975.1),
    (900.7, 917.6, 932.2, 944.8, 955.8),
]

# Proschan's (1963) air conditioners, censored as in Lee, Kim and Kang.
PROSCHAN_FAILURES = [21, 14, 24, 27, 23, 12]
PROSCHAN_TIMES = [1361, 1177, 2004, 1416, 1866, 1064]
PROSCHAN = {
    "populations": [
        {"name": f"plane {index + 1}", "failures": failures, "total_time": PROSCHAN_TIMES[index]}
        for index, failures in enumerate(PROSCHAN_FAILURES)
    ],
    "base": {"a": 3, "b": 200},
}
PROSCHAN_MLE = [64.810, 84.071, 83.500, 52.444, 81.130, 88.667]
PROSCHAN_BASELINE = [67.870, 86.062, 84.769, 55.724, 82.640, 90.286]
# The exact posterior means, which the paper's columns are not, by the concentration's prior.
PROSCHAN_MEANS = {
    1: [73.213, 76.051, 76.173, 69.663, 75.793, 76.574],
    0.01: [73.853, 73.978, 73.979, 73.720, 73.963, 74.003],
}

# Coolen and Coolen-Schrijner, "Bayesian Reliability Demonstration", Table 1: demands, probability
# and tests. The row for 0.999 is corrected: the printed one takes 55,458 tests, not 54,936.
COOLEN_FAILURE_FREE = [
    ((1, 2, 4, 9), 0.9, [70, 98, 139, 207]),
    ((1, 2, 4, 9), 0.95, [144, 204, 287, 429]),
    ((1, 2, 4, 9), 0.99, [737, 1042, 1474, 2209]),
    ((1, 2, 4, 9), 0.995, [1479, 2091, 2956, 4433]),
    ((1, 2, 4, 9), 0.999, [7410, 10479, 14819, 22228]),
    ((10, 20, 40, 90), 0.9, [699, 985, 1387, 2067]),
]
# Their Table 2: test costs, failure cost, component cost; tests, components, expected cost.
# The third row is corrected: the paper prints 3 components beside the optimal tests for 2.
COOLEN_REDUNDANCY = [
    ((1, 1, 1), 1e4, 300, [47, 68, 86], 3, 1206.59),
    ((1, 1, 1), 1e4, 1000, [47, 68, 86], 3, 3306.59),
    ((1, 1, 1), 1e4, 3000, [201, 347, 489], 2, 7536.95),
    ((20, 50, 50), 1e4, 300, [8, 9, 10], 5, 3005.87),
    ((20, 50, 50), 1e4, 1000, [12, 12, 15], 4, 6080.00),
    ((20, 50, 50), 1e4, 3000, [26, 28, 35], 3, 13166.82),
    ((20, 50, 50), 1e6, 300, [14, 14, 16], 8, 4502.71),
    ((20, 50, 50), 1e6, 1000, [20, 21, 23], 6, 9212.91),
    ((20, 50, 50), 1e6, 3000, [41, 43, 51], 4, 19447.46),
]


def tasks(demands, costs=None):
    return [
        {"name": f"task {index + 1}", "demands": each, "test_cost": costs[index] if costs else 1}
        for index, each in enumerate(demands)
    ]


def coolen_redundancy(test_costs, failure_cost, component_cost):
    return {
        "tasks": tasks((1, 3, 6), test_costs),
        "probability": 0.95,
        "required_components": 2,
        "component_cost": component_cost,
        "failure_cost": failure_cost,
    }
