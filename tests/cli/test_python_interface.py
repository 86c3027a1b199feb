import doctest
import inspect
import typing

import pytest

import fepost

PUBLIC = {name: getattr(fepost, name) for name in fepost.__all__ if name not in ("__version__", "InputError")}
FUNCTIONS = [each for each in PUBLIC.values() if inspect.isfunction(each)]
FUNCTIONS += [fepost.Material.load, fepost.Material.from_dict, fepost.Assessment.save, fepost.Assessment.plot]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_in_a_docstring_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(verbose=False)
    for examples in doctest.DocTestFinder().find(PUBLIC[name], name, globs=dict(PUBLIC)):
        runner.run(examples)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_every_argument_has_a_type_and_an_entry(function):
    types, text = typing.get_type_hints(function), inspect.getdoc(function)
    for name in inspect.signature(function).parameters.keys() - {"self"}:
        assert types[name] is not typing.Any
        assert f"{name}: " in text.partition("Args:")[2]
    assert "Raises:" in text
    assert ("Returns:" in text) == (types["return"] is not type(None))
