"""An investigation in words that a customer can read."""

from __future__ import annotations

from collections.abc import Sequence

from geardesign.review.investigation.results import (
    Investigation,
    Lead,
    Outcome,
    Prediction,
    Proposal,
)
from geardesign.review.release import ReleaseCheck
from geardesign.review.suspect import Suspect
from geardesign.views.investigation_names import described, in_selection, part_name, spoken
from geartrain.checks import Check
from geartrain.wording import capitalised, counted, first_few, listed
from nvh.results import Diagnosis, Finding
from nvh.views.wording import (
    FAULT_NAMES,
    WHAT_TO_DO,
    doubted_recordings,
    sureness,
    without_findings,
)

NO_SOUND_LEVEL = (
    "These dB are predictions of the dynamic force on the bearings, not sound levels: the housing "
    "and the room are not modelled. Below 0 is better."
)
_NAMED = 2
_DAMAGE = ("tooth_damage", "outer_race", "inner_race", "rolling_element", "cage")
_NOTICEABLE_DB = 1.0


def finding_of(suspect: Suspect, diagnosis: Diagnosis) -> Finding | None:
    wanted = suspect.component, suspect.fault
    return next((one for one in diagnosis.findings if (one.component, one.fault) == wanted), None)


def headline(investigation: Investigation) -> str:
    """The loudest source and the surest defect, with their causes, and the best change."""
    diagnosis, leads = investigation.diagnosis, investigation.leads
    defects = [lead for lead in leads if lead.suspect.fault]
    doubted = doubted_recordings(diagnosis)
    verdict = "" if defects else without_findings(diagnosis)
    # A doubt about the recordings comes before all that rests on them.
    first, last = (verdict or doubted, "") if doubted or not leads else ("", verdict)
    said = [first, "" if leads else "No part of the gearbox stands out of the noise."]
    told = [*leads[:1], *(lead for lead in defects[:1] if lead is not leads[0])]
    # A defect was measured, so it outranks a source for which there is only a guess.
    answered = leads and (_explained(leads[0]) or any(one.advised for one in leads[0].proposals))
    if not answered or any(lead.suspect.fault in _DAMAGE for lead in told):
        told.reverse()
    told += [
        lead for lead in leads if _explained(lead) and not lead.suspect.fault and lead not in told
    ][:1]
    for lead in told:
        said += [heard(lead.suspect, investigation), provided(lead.suspect)]
        in_full = _explained(lead) or (lead is leads[0] and lead.examination.causes)
        if lead.suspect.fault and not in_full:
            said.append(WHAT_TO_DO[lead.suspect.fault])
        else:
            said += [
                likely_cause(lead),
                best_change(lead) if lead is leads[0] else "",
            ]
    said.append(last)
    if more := len(defects[1:]):
        said.append(f"{counted(more, 'more defect')} {'was' if more == 1 else 'were'} found.")
    return spoken(" ".join(filter(None, said)), investigation.gearbox)


def _explained(lead: Lead) -> bool:
    return leading_causes(lead)[0] == "likely"


def share_of_noise(suspect: Suspect) -> str:
    """Nothing where rivals share its tones: only their sum is measured."""
    known = suspect.share is not None and not suspect.rivals
    return f"{suspect.share:.0%} of the tonal noise" if known else ""


def heard(suspect: Suspect, investigation: Investigation) -> str:
    """What the recordings say of a part, and which others they cannot tell from it."""
    diagnosis = investigation.diagnosis
    part = described(suspect.component, investigation.gearbox)
    strongest_hz = [
        one.strongest_hz for one in diagnosis.sources if one.component == suspect.component
    ]
    at = "".join(f", at {hz:.0f} Hz" for hz in strongest_hz)
    share = share_of_noise(suspect)
    loudest = any(source.component == suspect.component for source in diagnosis.sources[:1])
    if suspect.fault:
        finding = finding_of(suspect, diagnosis)
        sure = f", on {sureness(finding.confidence)} evidence" if finding else ""
        said = f"The recordings show {FAULT_NAMES[suspect.fault]} in {part}{sure}."
    elif loudest:
        with_share = f", with {share}" if share else ""
        said = f"The loudest source is {part}{at}{with_share}."
    else:
        said = f"{capitalised(part)} {f'makes {share}' if share else 'may make the tone'}{at}."
    if suspect.rivals:
        rivals = listed([part_name(rival) for rival in suspect.rivals], "or")
        said += f" It could equally be {rivals}: these recordings cannot tell them apart."
    if loudest and investigation.foreign_hz:
        said += (
            f" But a tone at {investigation.foreign_hz:.0f} Hz, which no part in the gearbox file "
            "makes, is louder than all of theirs together: look for its source first."
        )
    return said


def provided(suspect: Suspect) -> str:
    return f"What follows holds only if it is {suspect.component}." if suspect.rivals else ""


def leading_causes(lead: Lead) -> tuple[str, list[str]]:
    """The strongest verdict that any cause has, short of unlikely, and the causes that have it."""
    for verdict in ("likely", "possible"):
        if titles := [one.title for one in lead.examination.causes if one.verdict == verdict]:
            return verdict, list(dict.fromkeys(titles))
    return "", []


def likely_cause(lead: Lead) -> str:
    """Where little could be tested, that is said first: the best of few is no diagnosis."""
    tested = {one.kind for one in lead.examination.causes}
    untested = {one.kind for one in lead.examination.untested} - tested
    verdict, titles = leading_causes(lead)
    if not tested:
        lacking = "The design data is too little to test any cause."
        return lacking if untested else "No test of the design applies to it."
    said = "Nothing that was tested in the design explains it."
    if titles:
        named = "; ".join(map(_running_on, titles[:_NAMED]))
        named += f"; and {len(titles[_NAMED:])} more" if titles[_NAMED:] else ""
        said = f"{capitalised(verdict)} cause{'s' if len(titles) > 1 else ''}: {named}."
    if len(untested) > len(tested):
        share = f"{len(tested)} of {len(tested | untested)}"
        return f"The design data allows only {share} causes to be tested. {said}"
    return said + (
        f" {counted(len(untested), 'other cause')} could not be tested." if untested else ""
    )


def best_proposal(lead: Lead) -> Proposal | None:
    """The first that is advised or, failing that, unpredicted but harmless to the release check.

    Where a cause is likely, an unpredicted change against another would pass for its cure.
    """
    advised = [one for one in lead.proposals if one.advised]
    untried = [one for one in lead.proposals if not one.prediction and not one.new_failures]
    if likely := lead.examination.likely:
        untried = [one for one in untried if one.change.cause in likely]
    return next(iter(advised + untried), None)


def best_change(lead: Lead) -> str:
    best = best_proposal(lead)
    if best is None:
        return "No change that was tried can be advised." if lead.proposals else ""
    title = _running_on(best.change.title)
    if best.prediction is None:
        return f"A change to consider, whose effect is not predicted: {title}."
    return (
        f"Best change: {title}. It is predicted to change the bearing force by "
        f"{best.prediction.change_db:+.1f} dB (range {span(best.prediction.range_db)})."
    )


def proposal_title(proposal: Proposal, investigation: Investigation) -> str:
    return spoken(f"Change {proposal.number}: {proposal.change.title}", investigation.gearbox)


def made(proposal: Proposal, investigation: Investigation) -> str:
    title = _running_on(proposal.change.title)
    return spoken(f"change {proposal.number}: {title}", investigation.gearbox)


def predicted(proposal: Proposal, suspect: Suspect) -> str:
    """The prediction with its range and conditions, and the meshes that would get worse."""
    said = proposal.prediction
    if said is None:
        return f"No prediction: {_running_on(proposal.unpredicted)}."
    figures = (
        f"Predicted change of bearing force, over the recordings: {said.change_db:+z.1f} dB "
        f"(range {span(said.range_db)}). Its strongest line goes from {_force(said.before_n)} to "
        f"{_force(said.after_n)}{in_selection(said.selection)} at {said.input_rpm:.0f} rpm."
    )
    return " ".join(filter(None, [figures, _side_effects(said, suspect), *said.notes]))


def _force(force_n: float) -> str:
    return f"{force_n:.0f} N" if force_n >= 10 else f"{force_n:.2g} N"


def span(range_db: tuple[float, float]) -> str:
    return f"{range_db[0]:+z.1f} to {range_db[1]:+z.1f}"


def _side_effects(said: Prediction, suspect: Suspect) -> str:
    own = {f"meshes.{name}" for name in suspect.meshes}
    worse = [
        f"{part_name(component)} ({gain_db:+.1f} dB)"
        for component, gain_db in said.gains_db.items()
        if component not in own and gain_db >= _NOTICEABLE_DB
    ]
    together = f"All tones of that recording together: {said.all_tones_db:+z.1f} dB."
    return f"It is predicted to rise at {listed(worse)}. {together}" if worse else together


def check_standing(check: ReleaseCheck) -> str:
    """The release check of the design as it is."""
    if check.failures:
        return f"The design as it stands fails the release check: {_named(check.failures)}."
    if not check.substantial:
        return "The design data is too little for a release check, so no change could be checked."
    return f"The design as it stands passes the release check{_as_far(check)}."


def check_verdict(proposal: Proposal, before: ReleaseCheck) -> str:
    """What becomes of the release check, in a few words."""
    after = proposal.check
    if proposal.new_failures:
        return f"fails {counted(len(proposal.new_failures), 'new check')}"
    if after.failures:
        return "still fails, with no new failure"
    if not after.substantial:
        return "too little data to check"
    return f"{'still' if before.passed else 'now'} passes{_as_far(after)}"


def check_outcome(proposal: Proposal, before: ReleaseCheck) -> str:
    """The verdict, with the checks that the change breaks, cures or puts out of reach."""
    said = capitalised(check_verdict(proposal, before))
    said += f" ({_named(proposal.new_failures)})." if proposal.new_failures else "."
    if proposal.cured:
        said += f" It cures {_named(proposal.cured)}."
    if (lost := len(proposal.check.not_checked) - len(before.not_checked)) > 0:
        said += f" {counted(lost, 'more check')} cannot be made with this change."
    return said


def advice(proposal: Proposal) -> str:
    """Whether to make the change and, if not, why not."""
    if proposal.advised:
        return "advised"
    if proposal.new_failures:
        return "no: breaks a check"
    if proposal.prediction is None:
        return "not predicted"
    if proposal.prediction.change_db >= _NOTICEABLE_DB:
        return "no: worse"
    if proposal.prediction.change_db > -_NOTICEABLE_DB:
        return "no: little effect"
    if proposal.prediction.all_tones_db > 0:
        return "no: other tones rise more"
    return "uncertain: may be worse"


def agreement(outcome: Outcome) -> str:
    """What a measurement says of its prediction. Two wide bands that touch confirm nothing."""
    if outcome.predicted_db is None:
        return "was not made"
    if outcome.agrees is None:
        return "cannot be judged, as the tones are shared"
    if not outcome.agrees:
        return "does not agree"
    if not outcome.significant and abs(outcome.predicted_db) >= _NOTICEABLE_DB:
        return "is not confirmed"
    near = abs(outcome.measured_db - outcome.predicted_db) <= outcome.scatter_db
    return "agrees" if near or outcome.bounded else "agrees only within its range"


def _as_far(check: ReleaseCheck) -> str:
    return ", as far as checked" if check.not_checked else ""


def _named(checks: Sequence[Check]) -> str:
    return first_few((f"{one.name} of {part_name(one.component)}" for one in checks), _NAMED)


def _running_on(sentence: str) -> str:
    """A sentence as the tail of another. An abbreviation or a name keeps its capitals."""
    first = sentence.split(" ", 1)[0]
    lowered = first.isalpha() and first.istitle()
    return (sentence[0].lower() + sentence[1:] if lowered else sentence).rstrip(".")
