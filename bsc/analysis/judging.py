"""An analyst's verdicts, laid over the findings of a story."""

from dataclasses import replace

from bsc.explanation.incidents import CONFIRMED, EXPECTED
from bsc.explanation.verdicts import (
    LASTING,
    MOST_NODES,
    PASSING,
    FindingKey,
    VerdictsOnStream,
    joined_notes,
    leading_status,
)
from bsc.findings.finding import Finding
from bsc.findings.stories import Story, in_order


def subject_of(finding: Finding) -> FindingKey:
    """An event that keeps coming back counts as lasting, since much else lies between its ends."""
    during = finding.claim.during
    is_event = finding.kind in ("passing", "silence") and during[-1] - during[0] < len(during)
    nodes = tuple(finding.nodes[:MOST_NODES])
    kind = PASSING if is_event else LASTING
    return FindingKey(finding.start, finding.last, nodes, kind, finding.measure)


def judged(story: Story, verdicts: VerdictsOnStream) -> Story:
    """The story with their statuses and notes."""

    def judge(finding: Finding) -> Finding:
        if not (own := verdicts.on(subject_of(finding))):
            return finding
        status = leading_status(own) or finding.status
        label = finding.note if status == EXPECTED else ""
        return replace(finding, status=status, note=joined_notes(own) or label)

    return replace(story, findings=in_order(map(judge, story.findings)))


def in_briefing_order(story: Story) -> list[Finding]:
    """For the report and the slides: the confirmed come first, and the dismissed are left out."""
    standing = (each for each in story.findings if not each.dismissed)
    return sorted(standing, key=lambda each: each.status != CONFIRMED)
