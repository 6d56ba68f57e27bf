import re
import tomllib

import pytest
import yaml
from compendium import settings
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT


@pytest.mark.parametrize("profile", ["test", "quick", "full", "literal"])
def test_every_profile_is_valid_and_only_reduced_ones_are_labelled(profile):
    _, values, rows = settings.load({"profile": profile})
    assert {row["provenance"] for row in rows} <= {"stated", "derived", "assumed"}
    assert bool(values["label"]) == (profile in ("test", "quick"))


def test_the_schema_covers_every_setting():
    for row in settings.load({})[2]:
        change = [None]
        for key in reversed(row["setting"].split(".")):
            change = {key: change}
        if not isinstance(row["value"], str):
            with pytest.raises(ValueError, match=re.escape(row["setting"])):
                settings.load(change)


def test_a_changed_value_is_no_longer_called_stated():
    def provenance(config):
        return {row["setting"]: row["provenance"] for row in settings.load(config)[2]}

    assert provenance({"profile": "literal"})["precision.draws"] == "stated"
    assert provenance({"profile": "quick"})["precision.draws"] == "assumed"
    corrected = {"design": {"range": {"value": 0.1, "provenance": "stated"}}}
    assert provenance(corrected)["design.range"] == "stated"
    assert settings.load({"forest": {"knots": "50"}})[1]["forest"]["knots"] == 50


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"profile": "fast"}, "no profile 'fast'"),
        ({"forest": {"knot": 5}}, "Is it .*forest.knots"),
        ({"forest": {"sampling": {"sampler": "nuts"}}}, "forest.sampling.sampler is invalid"),
        ({"design": {"classes": 7}}, "simulation.ranks"),
    ],
)
def test_bad_settings_are_named(config, message):
    with pytest.raises(ValueError, match=message):
        settings.load(config)


def test_the_three_lists_of_requirements_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = [Requirement(line) for line in project["dependencies"] + extras["all"] + extras["dev"]]
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    assert all(pins[canonicalize_name(each.name)] in each.specifier for each in wanted)
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.startswith("python" + project["requires-python"])
    assert pip == {"pip": ["-r requirements.txt", "-e .[all,dev]"]}
