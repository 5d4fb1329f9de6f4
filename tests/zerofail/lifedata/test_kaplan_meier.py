import pytest

import zerofail
from zerofail.lifedata.kaplan_meier import kaplan_meier
from zerofail.lifedata.table import LifeTable


def test_kaplan_meier_counts_a_tied_survivor_as_at_risk():
    rows = [(1, True, 1), (2, False, 2), (2, True, 1), (3, True, 1), (4, False, 1)]
    table = LifeTable.of([zerofail.LifeRow(time=t, failed=f, count=c) for t, f, c in rows])
    assert kaplan_meier(table)[1] == pytest.approx([5 / 6, 2 / 3, 1 / 3])
