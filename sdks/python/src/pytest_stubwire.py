"""The pytest plugin. It loads the kit, and so gRPC, only when a test asks for a fixture."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from stubwire import Server, Workspace

_WORKSPACE = pytest.StashKey["Workspace"]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "stubwire(**settings): for the test's workspace, such as dedicated_port=True")


@pytest.fixture(scope="session")
def stubwire_server() -> Iterator[Server]:
    """The server for the whole run. To give it flags, override this fixture."""
    from stubwire import Server

    with Server() as server:
        yield server


@pytest.fixture
def stubwire(request: pytest.FixtureRequest, stubwire_server: Server) -> Iterator[Workspace]:
    """A Stubwire workspace for this test alone. A call that matches no mock fails the test."""
    marks = list(request.node.iter_markers("stubwire"))[::-1]
    if any(mark.args for mark in marks):
        raise TypeError("The marker stubwire takes keywords, as in dedicated_port=True")
    settings = {key: value for mark in marks for key, value in mark.kwargs.items()}
    with stubwire_server.workspace(**settings) as workspace:
        request.node.stash[_WORKSPACE] = workspace
        yield workspace


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, object, object]:
    """Checks for misses as part of the test. In the fixture's teardown, the test would count as passed."""
    __tracebackhide__ = True
    try:
        result = yield
    except (Exception, pytest.fail.Exception):
        # A miss is the likely cause, but the test's own failure comes first.
        if report := _report_misses(item):
            item.add_report_section("call", "stubwire", report)
        raise
    if report := _report_misses(item):
        pytest.fail(report, pytrace=False)
    return result


def _report_misses(item: pytest.Item) -> str | None:
    workspace = item.stash.get(_WORKSPACE, None)
    if workspace is None:
        return None
    try:
        workspace.check_misses()
    except AssertionError as failure:
        # So that the teardown does not report them again.
        workspace.allow_misses()
        return str(failure)
    return None
