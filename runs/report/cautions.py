"""The cautions that open a report: why its figures may not be taken at face value."""

from collections.abc import Iterator

from ..wording import listed, number
from .cases import Experiment

ONE_REPLICATION = (
    "This is one replication, so there are no intervals, and any difference may be chance. "
    "Raise --replications before you rely on it."
)
_ONE_PATH = (
    "Nothing here varies by chance, so there is one path and no interval. The figures hold for "
    "this demand, and may not for another."
)


def opening(experiment: Experiment) -> str:
    """The sentence that a headline starts with, if any. The cautions give the details."""
    subjects = [caution.subject for caution in experiment.cautions.found]
    if not subjects:
        return ""
    sentence = ", and ".join(filter(None, [", ".join(subjects[:-1]), subjects[-1]]))
    return f"{sentence[0].upper()}{sentence[1:]}."


def cautions_of(experiment: Experiment) -> list[str]:
    """The text of every caution, with those on runaway orders and on a single replication."""
    found = [*(caution.text for caution in experiment.cautions.found), *_runaways(experiment)]
    if experiment.is_single:
        found.append(_ONE_PATH if experiment.is_certain else ONE_REPLICATION)
    return found


def _runaways(experiment: Experiment) -> Iterator[str]:
    if not (found := experiment.runaways):
        return
    case, worst = max(found.items(), key=lambda pair: pair[1]["times"])
    where = f"under {listed([each.name for each in found])}"
    if experiment.varied:
        where = f"in {len(found):,} of {len(experiment.cases):,} cases"
    those = f"Under {case.name}, those" if len(found) > 1 or experiment.varied else "Those"
    saving = ", or a saving against them," * (len(experiment.cases) > 1)
    yield (
        f"Orders ran away {where}. {those} for {worst['item']} at {worst['site']} are "
        f"{number(worst['times'])} times the size of its end demand. No planner would allow "
        f"that, so do not take these figures{saving} for a real chain's."
    )
