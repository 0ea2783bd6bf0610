"""The public functions spell out the options of bsc/options.py, and their examples run."""

import doctest
import inspect
import pydoc
import re
from pathlib import Path
from unittest.mock import Mock

import pytest

import bsc
from bsc.engine.settings import fit_settings, score_settings
from bsc.options import CUTTING, FITTING, READING, RUNNING, SCORING, defaults

MONITORING = ("lam", "delta", "threshold", "directed", "window", "timezone", "ties", "by")
PUBLIC = [
    (bsc.read_stream, defaults(*READING, *CUTTING)),
    (bsc.fit, defaults(*FITTING, *RUNNING) | {"progress": None}),
    (bsc.Fit.score, defaults(*SCORING)),
    (bsc.Monitor, defaults(*MONITORING, *FITTING)),
]
INTERNAL = [(fit_settings, defaults(*FITTING)), (score_settings, defaults("method", *SCORING))]


@pytest.mark.parametrize(("function", "declared"), PUBLIC + INTERNAL)
def test_a_signature_has_the_declared_options_and_defaults(function, declared):
    parameters = inspect.signature(function).parameters.values()
    assert {p.name: p.default for p in parameters if p.default is not p.empty} == declared
    assert not any(p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL) for p in parameters)
    assert all(p.annotation is not p.empty for p in parameters if p.name != "self")


def test_help_shows_the_parameters_of_each_call_in_the_manual():
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    owners = {"bsc": bsc, "stream": bsc.Stream, "fit": bsc.Fit, "result": bsc.Result}
    owners |= {"monitor": bsc.Monitor, "step": bsc.Step}
    calls = re.findall(rf"(?m)(?:^|`)({'|'.join(owners)})\.(\w+)\(([^)]*)\)", manual)
    assert {"read_stream", "fit", "score", "explain", "update"} <= {name for _, name, _ in calls}
    for owner, name, arguments in calls:
        function = getattr(owners[owner], name)
        shown = pydoc.plain(pydoc.render_doc(function))
        assert inspect.getdoc(function), name
        assert not re.search(r"[(\s]\*\*?\w+(: \S+)?[,)]", shown), name
        for parameter in re.findall(r"(?:^|,)\s*([a-z_]+)", arguments):
            assert re.search(rf"[(\s]{parameter}: ", shown), (name, parameter)
            assert parameter in inspect.signature(function).parameters, (name, parameter)


@pytest.mark.parametrize(("function", "declared"), PUBLIC)
def test_a_docstring_describes_each_option(function, declared):
    described = " ".join(re.findall(r"(?m)^    (\w[\w, ]*):", inspect.getdoc(function)))
    assert set(declared) <= set(re.findall(r"\w+", described))


def test_each_option_is_passed_on(monkeypatch):
    def passed(target, function, names, *arguments):
        given = {name: f"the {name}" for name in names}
        with monkeypatch.context() as patch, pytest.raises(InterruptedError):
            patch.setattr(target, receiver := Mock(side_effect=InterruptedError))
            function(*arguments, **given)
        return given.items() <= receiver.call_args.kwargs.items()

    graphs = [[("a", "b")], [("b", "c")]]
    stream = bsc.read_stream(graphs)
    assert passed("bsc.stream.build.ReadOptions", bsc.read_stream, READING, graphs)
    assert passed("bsc.stream.build.build_stream", bsc.read_stream, CUTTING, graphs)
    monkeypatch.setattr("bsc.engine.batch.expected_periods", lambda given, _: given)
    assert passed("bsc.engine.batch.fit_settings", bsc.fit, FITTING, stream)
    assert passed("bsc.engine.batch.fit_onward", bsc.fit, RUNNING, stream)
    assert passed("bsc.engine.monitor.fit_settings", bsc.Monitor, FITTING)


@pytest.mark.parametrize("caught", [bsc.InputError, TypeError])
def test_a_misspelt_keyword_gets_a_suggestion(caught):
    with pytest.raises(caught, match=r"read_stream has no option 'windw'\. Did you mean window\?"):
        bsc.read_stream([], windw="1d")
    with pytest.raises(caught, match=r"fit has no option 'lags'\. Did you mean lag\?"):
        bsc.fit(None, lags=2)
    with pytest.raises(caught, match=r"Monitor has no option 'xyz'\. It takes lam, delta"):
        bsc.Monitor(xyz=1)


@pytest.mark.parametrize(
    "name", ["read_stream", "Stream", "fit", "Fit", "Result", "Monitor", "InputError"]
)
def test_the_examples_in_a_docstring_run(name):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(getattr(bsc, name), globs={}):
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
