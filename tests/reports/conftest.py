import pytest

from tests.books import small_project


@pytest.fixture
def plan():
    return small_project().plan
