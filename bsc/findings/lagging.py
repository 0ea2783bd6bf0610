"""`shift`, of a share alone: the whole moved to another level, and some nodes stayed behind."""

from dataclasses import dataclass

from bsc.findings.claim import Claim, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import SLACK, as_one
from bsc.findings.lasting import is_lasting
from bsc.findings.levels import Cuttable
from bsc.findings.material import Material
from bsc.findings.series import TOTAL
from bsc.findings.shift import LEAST_FACTOR, Shift
from bsc.words.amounts import BEFORE, factor_of, figures_words
from bsc.words.clauses import Voice
from bsc.words.dates import Dates


@dataclass(frozen=True, kw_only=True, eq=False)
class Lagging(Claim):
    kind = "shift"
    whole: Shift

    @property
    def due(self) -> float:
        """The weight that its nodes would have had by keeping their share."""
        return self.usual * self.whole.observed / self.whole.usual

    @property
    def moved(self) -> float:
        return abs(self.observed - self.due)

    @property
    def change(self) -> float:
        return (self.observed - self.due) / max(self.observed, self.due)

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        figures = figures_words(self.observed, self.usual, BEFORE, dates.each)
        return voice.say(f"{self.period(grid, dates)}, {self.headline(voice)}: {figures}")

    def headline(self, voice: Voice) -> str:
        rise, rose = ("rise", "rose") if self.whole.rose else ("fall", "fell")
        went = f"{rose} less than" if self.rose == self.whole.rose else f"did not {rise} with"
        return f"{voice.weight_at(self.where)} {went} the rest"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    found = []
    for whole in (each for each in earlier if isinstance(each, Shift) and not each.nodes):
        near = range(whole.during[0] - SLACK, whole.during[0] + SLACK + 1)
        told = {node for each in earlier if each.during[0] in near for node in each.nodes}
        claims = [
            claim
            for own, bounds in material.levels
            if own.follows and own.column != TOTAL and whole.usual
            for steps in zip(bounds, bounds[1:], bounds[2:], strict=False)
            if steps[1] in near
            and (claim := _behind(material, whole, own, *steps))
            and claim.nodes[0] not in told
        ]
        if claims := sorted(paying(claims), key=lambda each: -each.moved):
            found.append(as_one(material.grid, claims))
    return [*earlier, *found]


def _behind(
    material: Material, whole: Shift, own: Cuttable, first: int, cut: int, stop: int
) -> Lagging | None:
    weights, during = material.series.weights[:, own.column], range(cut, stop)
    before = [each for each in whole.before if first <= each < cut]
    during = during[: whole.during[-1] + 1 - cut]
    if not before or not weights[before].any():
        return None
    claim = Lagging(
        during=during,
        before=before,
        where=material.grid.where([material.series.node(own.column)]),
        usual=mean_of(weights, before),
        observed=mean_of(weights, during),
        evidence=own.evidence(first, cut, stop).item(),
        cost=own.cost,
        whole=whole,
    )
    shares = weights / own.exposure * (-1 if whole.rose else 1)
    behind = (claim.observed < claim.due) == whole.rose
    far = factor_of(claim.observed, claim.due) >= LEAST_FACTOR
    return (
        claim
        if behind and far and is_lasting(shares, during, range(first, cut), own.cost)
        else None
    )
