import ast
import string
from pathlib import Path

import pytest

import foundryplanner
from foundryplanner import i18n
from tests.books import MONDAY


@pytest.fixture(scope="module")
def source_texts():
    return {
        argument.value: path.name
        for path in Path(foundryplanner.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("_", "N_", "ngettext")
        for argument in node.args
        if isinstance(argument, ast.Constant) and isinstance(argument.value, str)
    }


def fields(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name is not None}


def test_every_text_is_translated(source_texts):
    translated = i18n.translations("pt_BR")
    assert [f"{file}: {text}" for text, file in source_texts.items() if not translated.get(text)] == []


def test_no_translation_is_left_over(source_texts):
    assert sorted(set(i18n.translations("pt_BR")) - set(source_texts)) == []


def test_translations_keep_their_fields():
    assert [text for text, other in i18n.translations("pt_BR").items() if fields(text) != fields(other)] == []


def test_english_numbers_and_dates():
    assert [i18n.number(1495.18), i18n.number(1200), i18n.number(-0.001, 1)] == ["1,495.18", "1,200", "0.0"]
    assert [i18n.short_date(MONDAY), i18n.day_name(MONDAY)] == ["1 Mar 2027", "Mon 1 Mar"]


def test_portuguese_numbers_and_dates(portuguese):
    assert [i18n.number(1495.18), i18n.percent(0.003, 1)] == ["1.495,18", "0,3%"]
    assert [i18n.short_date(MONDAY), i18n.day_name(MONDAY)] == ["01/03/2027", "seg 01/03"]


@pytest.mark.parametrize(("value", "expected"), [("pt_BR.UTF-8", "pt_BR"), ("pt_PT", "pt_BR"), ("de_DE", "en")])
def test_the_language_follows_the_system(monkeypatch, value, expected):
    for name in (i18n.LANGUAGE_VARIABLE, "LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", value)
    assert i18n.system_language() == expected
