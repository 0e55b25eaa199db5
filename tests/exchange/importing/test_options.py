import argparse

import pytest

from foundryplanner.exchange.importing.options import ImportOptions, add_import_arguments, import_options


def parse(text):
    parser = argparse.ArgumentParser()
    add_import_arguments(parser)
    return import_options(parser.parse_args(text.split()))


def test_each_option_arrives():
    assert parse("") == ImportOptions()
    text = "--decimal , --date-order mdy --encoding gbk --yield 62,5% --weight-unit lb --hidden-rows skip"
    text += " --skip-bad-rows --sheet A --sheet B --header-row 0 --column item=C"
    assert parse(text) == ImportOptions(",", "mdy", "gbk", 62.5, "lb", "skip", True, ("A", "B"), 0, ("item=C",))


@pytest.mark.parametrize("text", ["--yield 0.6", "--yield 101", "--yield nan", "--encoding none", "--header-row x"])
def test_a_bad_value_is_refused(text, capsys):
    with pytest.raises(SystemExit):
        parse(text)
    assert text.split()[1] in capsys.readouterr().err
