import pytest

from fepost._core.checks import Check
from fepost._core.words import probability_in_words
from fepost.analyses.verdict import Compliance, Finding, conclude

BLOCK = Check("cycle", "blocks", "A ramp.", "Say the cycle.")
ARTEFACT = Check("axes", "blocks", "It turns.", "Give displacements.", either_way=True)
CAUTION, NOTE = Check("mesh", "caution", "Coarse.", "Refine."), Check("material", "note", "Assumed.", "Measure.")


@pytest.mark.parametrize(
    ("passes", "checks", "status"),
    [
        (True, [CAUTION, NOTE], "holds"),
        (True, [BLOCK], "inconclusive"),
        (False, [BLOCK], "in_danger"),
        (False, [BLOCK, ARTEFACT], "inconclusive"),
        (None, [CAUTION], None),
        (None, [BLOCK], "inconclusive"),
    ],
)
def test_the_three_states(passes, checks, status):
    summary = conclude(Finding(passes, "Text."), checks, ()).summary()
    assert (summary["status"], bool(summary["holds"])) == (status, status == "holds")


def test_checks_stand_gravest_first_and_once_and_replace_the_lead():
    verdict = conclude(Finding(True, "The factor is 2.", lead="Holds."), [NOTE, CAUTION, BLOCK, NOTE], ())
    assert verdict.checks == [BLOCK, CAUTION, NOTE]
    assert verdict.text == "Inconclusive (cycle). A ramp. The factor is 2."


def test_accepting_lifts_only_its_own_code_and_is_said():
    finding, met = Finding(True, "Text."), Compliance({}, [])
    partly = conclude(finding, [BLOCK, ARTEFACT], ["cycle"], met)
    assert (partly.status, partly.compliance.met) == ("inconclusive", False)
    wholly = conclude(finding, [BLOCK], ["cycle", "mesh"], met)
    assert (wholly.status, wholly.compliance.met, wholly.summary()["accepted"]) == ("holds", True, ["cycle"])
    assert "accepted by the user: cycle" in wholly.text


@pytest.mark.parametrize(("margin", "status"), [(1.2, "inconclusive"), (1.4, "holds")])
def test_a_bounded_doubt_blocks_only_within_its_reach(margin, status):
    bounded = Check("element", "blocks", "Low.", "Refine.", at_worst=1.3)
    assert conclude(Finding(True, "Text.", margin=margin), [bounded], ()).status == status


def test_no_probability_is_said_to_be_zero():
    assert probability_in_words(0.0) == "below 1e-12"
