from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, to_excel

from recon.files.excel.numbers import format_number, format_text

AFTERNOON = to_excel(datetime(2026, 3, 7, 14, 5, 9, 250_000))


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (31, '"Inv. "00000', "Inv. 00031"),
        (31, r"\V\-000", "V-031"),
        (1987012, '0000"/"000', "1987/012"),
        (123456, "00-00", "1234-56"),
        (4, "00;@", "04"),
        (-4, "00;@", "-04"),
        (3.2, "#,##0.000", "3.200"),
        (1234567.891, "#,##0.0", "1,234,567.9"),
        (12, "0,000", "0,012"),
        (2_500_000, '0.0,," M"', "2.5 M"),
        (2.675, "0.00", "2.68"),
        (0.5, "0", "1"),
        (-0.004, "0.00", "0.00"),
        (0.25, "#.###", ".25"),
        (12.5, ".00", "12.50"),
        (0.125, "0.0%", "12.5%"),
        (1.75, "# ?/?", "1 3/4"),
        (0.3, "?/8", "2/8"),
        (2, "# ??/??", "2"),
        (12345, "0.00E+00", "1.23E+04"),
        (0.00099999, "0.0E+0", "1.0E-3"),
        (12345, "##0.0E+0", "12.3E+3"),
        (-7, "0;[Red](0)", "(7)"),
        (0, '0;-0;"none"', "none"),
        (7, ";;;", ""),
        (7, '[<100]"A"00;"B"0', "A07"),
        (700, '[<100]"A"00;"B"0', "B700"),
        (9.5, "#,##0.00\\ [$€-407]", "9.50 €"),
        (1200, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)', "1,200"),
        (12, '"US "General', "US 12"),
        (12.0, "@", "12"),
        (0.1 + 0.2, "General", "0.3"),
        (202600000000123, "General", "202600000000123"),
        (AFTERNOON, "dd/mm/yyyy", "07/03/2026"),
        (AFTERNOON, "d\\-mmm\\-yy;@", "7-Mar-26"),
        (AFTERNOON, "[$-409]dddd, mmmm d", "Saturday, March 7"),
        (AFTERNOON, 'YYYY"/"M hh:mm:ss.00', "2026/3 14:05:09.25"),
        (AFTERNOON, "h:mm AM/PM", "2:05 PM"),
        (1.5, "[h]:mm", "36:00"),
        (1, "yyyy-mm-dd", "1900-01-01"),
    ],
)
def test_a_number_reads_as_its_format_shows_it(value, code, shown):
    assert format_number(value, code, WINDOWS_EPOCH) == shown


def test_dates_count_from_the_workbooks_own_epoch():
    assert format_number(366, "yyyy-mm-dd", MAC_EPOCH) == "1905-01-01"


@pytest.mark.parametrize(("code", "shown"), [('"P-"@', "P-7a"), ("0000", "7a"), ('0;0;0;@" bis"', "7a bis")])
def test_text_reads_as_its_format_shows_it(code, shown):
    assert format_text("7a", code) == shown


@given(st.integers(-(10**12), 10**12), st.integers(0, 3))
def test_grouped_decimals_agree_with_python(number, decimals):
    value, code = number / 10**decimals, "#,##0" + "." * bool(decimals) + "0" * decimals
    assert format_number(value, code, WINDOWS_EPOCH) == f"{value:,.{decimals}f}"


@settings(max_examples=400)
@given(
    st.floats(allow_nan=False, allow_infinity=False) | st.integers(-9, 99_999),
    st.lists(st.sampled_from([*'0#?.,%/; "\\_*@18ymdhse[]', "E+", "[>5]", "[h]", "General", "A/P"])).map("".join),
)
def test_any_format_gives_text_or_is_a_date_out_of_range(value, code):
    try:
        assert isinstance(format_number(value, code, WINDOWS_EPOCH), str)
    except OverflowError:
        assert set(code.lower()) & set("ymdhs") and not 0 <= value < 2_900_000
