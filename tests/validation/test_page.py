import re
from decimal import Decimal

import pytest
from validation.experiments import shipped_table
from validation.remake import PAGE, TABLE, table

from fepost.criteria import measured_errors

NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
PRINTED = dict(TABLE.findall(PAGE.read_text("utf-8")))


def assert_agree(computed, printed_text):
    """To one unit of the last printed digit, since rounding may fall either way on another processor."""
    remedy = "Check the change, then run: python tests/validation/remake.py"
    assert NUMBER.sub("#", computed) == NUMBER.sub("#", printed_text), remedy
    for ours, printed in zip(NUMBER.findall(computed), NUMBER.findall(printed_text), strict=True):
        assert abs(Decimal(ours) - Decimal(printed)) <= Decimal(10) ** Decimal(printed).as_tuple().exponent, remedy


@pytest.mark.parametrize("name", PRINTED)
def test_the_page_agrees_with_the_code(name):
    assert_agree(table(name), PRINTED[name])


def test_so_do_the_errors_that_reports_quote():
    assert_agree(shipped_table(), measured_errors.TABLE.read_text("ascii"))
