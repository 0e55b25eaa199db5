import json

import pytest

from foundryplanner.exchange.plan_json import Expected, read_plan, save_plan
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Assembly, Heat, Plan, Pour, Shipment
from foundryplanner.model.rules.shop import Shop
from tests.books import day, small_book

PLAN = Plan(
    (Heat(day(0), "F1", 7.5, "GG25", (Pour("BODY", 1),)),),
    (Assembly(day(1), "BOMBA-Ç", 4),),
    (Shipment(day(0), "4713", day(-3), "BODY", 1),),
    "preview",
    0.25,
    -12.0,
    "annealing",
    "3f9a",
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.json"


def test_a_plan_comes_back_as_it_was_written(path):
    shop = Shop(small_book())
    expected = dict.fromkeys(shop.deliveries, Expected("It was overdue.", day(0), 1, True))
    save_plan(path, PLAN, evaluate(shop, PLAN), expected)
    assert read_plan(path) == PLAN
    document = json.loads(path.read_text())
    assert list(document["cost"]) == ["total", "lateness", "holding", "changeover", "heats", "assembly", "carry"]
    assert document["deliveries"][2] == {
        **dict.fromkeys(("ready_date", "slack_days", "on_time_chance", "threat")),
        "at_risk": False,
        "order": "4713",
        "due_date": "2027-02-26",
        "status": "late",
        "reason": "It was overdue.",
        "expected_date": "2027-03-01",
        "days_late": 1,
        "late": True,
    }


def test_another_program_may_write_less_and_in_another_encoding(path):
    pours = [{"item": 200, "quantity": 2.0}, {"item": "A", "quantity": 0.5}]
    heat = {"date": "2027-03-01", "furnace": "F1", "start_minute": 0, "alloy": "X", "pours": pours}
    path.write_text(json.dumps({"heats": [heat]}), encoding="utf-16")
    assert read_plan(path) == Plan((Heat(day(0), "F1", 0, "X", (Pour("200", 2), Pour("A", 0.5))),))


def test_every_bad_field_is_named(path):
    heat = {"date": "1/3/27", "furnace": [], "alloy": "X", "pours": [{"item": "A", "quantity": float("nan")}]}
    path.write_text(json.dumps({"heats": [heat], "shipments": 3}))
    with pytest.raises(InputError) as caught:
        read_plan(path)
    assert str(caught.value).replace(f"{path}: ", "").splitlines() == [
        "heats[0].pours[0].quantity: NaN is not a number.",
        'heats[0].date: "1/3/27" is not a date such as 2027-03-01.',
        "heats[0].furnace: [] is not text.",
        "heats[0].start_minute: It is missing.",
        "shipments: 3 is not a list of objects.",
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "not JSON"), (b"PK\x03\x04\xff", "not JSON"), (b"[]", "not a plan"), (b"{}", "not a plan")],
)
def test_another_kind_of_file_is_refused(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_plan(path)
