"""A fitted model's figures, each with its interval."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from zerofail.arrays import Floats, finite_or_none, unbounded_exp
from zerofail.lifemodels.bounds import extremes
from zerofail.lifemodels.model import LifeModel
from zerofail.lifemodels.quantities import Quantities, gradients_of
from zerofail.lifemodels.series import Series
from zerofail.lifemodels.small_samples import Correction
from zerofail.lifemodels.stacked_modes import NONE_REMOVED
from zerofail.schema import Output

_AT_ONCE = 40


class Bounded(Output):
    """An estimate, with its interval. A figure that does not exist is null."""

    value: float | None
    """The estimate."""
    lower: float | None
    """The lower end of the interval: a one-sided 95% bound at level 0.9."""
    upper: float | None
    """The upper end."""


class BoundedParameter(Bounded):
    """A parameter, with its interval."""

    standard_error: float | None
    """From the observed information, as other tools print it. The bounds do not use it."""


class FittedPoint(Output):
    """Reliability at one time."""

    time: float
    """The time."""
    reliability: Bounded
    """The fraction of units that survive it."""


class FittedBLife(Output):
    """The time by which a fraction of units has failed."""

    fraction: float
    """The fraction failed."""
    time: Bounded
    """The time by which it has."""


class FittedFactor(Output):
    """The acceleration at a condition that was tested."""

    covariates: dict[str, float]
    """The condition."""
    factor: Bounded
    """Time at the first curve's covariates that one unit of time there stands for."""


class FittedCurve(Output):
    """Reliability against time."""

    covariates: dict[str, float]
    """The covariates at which it holds."""
    points: list[FittedPoint]
    """Its points."""
    b_lives: list[FittedBLife]
    """Its B-lives."""
    mean_life: Bounded
    """Its mean life."""


class Figures:
    """With no `level`, there are estimates only."""

    def __init__(
        self, model: LifeModel, level: float | None, correction: Correction | None = None
    ) -> None:
        self._model, self._root = model, level and float(special.ndtri((1 + level) / 2))
        self._correction = correction

    def parameters(
        self, setting: Floats, names: Sequence[str], spreads: Floats
    ) -> tuple[dict[str, BoundedParameter], dict[str, BoundedParameter]]:
        """The distribution's own, and the covariates' coefficients."""
        model, point = self._model, self._model.best.point[None]
        own = model.parameters(point, setting)

        def quantities(points: Floats) -> Floats:
            columns = [each.values for each in model.parameters(points, setting).values()]
            return np.column_stack([*columns, model.effects(points) / spreads])

        if not own:
            return {}, {}
        lines = self._lines(quantities)
        gradients = (
            gradients_of(quantities, point.repeat(len(lines), 0), np.arange(len(lines)))
            @ model.null_space
        )
        information = model.null_space.T @ model.best.information @ model.null_space
        with np.errstate(all="ignore"):
            errors = np.sqrt((gradients * np.linalg.solve(information, gradients.T).T).sum(axis=1))
            is_log = np.array([each.is_log for each in own.values()] + [False] * len(names))
            lines[is_log] = np.exp(lines[is_log])
            errors = (
                np.where(is_log, errors * lines[:, 0], errors) if self._root else errors * np.nan
            )
        found = [
            BoundedParameter(**_fields(line), standard_error=finite_or_none(error))
            for line, error in zip(lines, errors, strict=True)
        ]
        return dict(zip(own, found, strict=False)), dict(zip(names, found[len(own) :], strict=True))

    def curve(
        self, covariates: dict[str, float], setting: Floats, times: Floats, fractions: Floats
    ) -> FittedCurve:
        model = self._model
        if isinstance(model, Series):
            return self.series_curves(covariates, setting, times, fractions, [NONE_REMOVED])[0]

        def log_lives_at(points: Floats) -> Floats:
            return np.column_stack(
                [model.log_b_lives(points, fractions, setting), model.log_means(points, setting)]
            )

        log_lives = self._lines(log_lives_at)
        log_cumulative_hazards = [
            self._lines(model.cumulative_hazard_quantities(each, setting))
            for each in _batches(times)
        ]
        return self._curve(
            covariates, times, fractions, np.vstack([*log_cumulative_hazards, log_lives])
        )

    def series_curves(
        self,
        covariates: dict[str, float],
        setting: Floats,
        times: Floats,
        fractions: Floats,
        removals: Sequence[int],
    ) -> list[FittedCurve]:
        """Of modes in series, without each of those modes in turn."""
        assert isinstance(self._model, Series)
        lines = self._lines(self._model.curve_quantities(times, fractions, setting, removals))
        return [
            self._curve(covariates, times, fractions, own) for own in np.split(lines, len(removals))
        ]

    def _curve(
        self, covariates: dict[str, float], times: Floats, fractions: Floats, lines: Floats
    ) -> FittedCurve:
        """`lines` are the log cumulative hazards, then `log_b_lives` and `log_means`."""
        log_cumulative_hazards, log_lives = np.split(lines, [len(times)])
        is_in_log_time = self._model.family.is_in_log_time
        with np.errstate(over="ignore"):
            *b_lives, mean = np.exp(log_lives) if is_in_log_time else log_lives
            reliabilities = np.exp(-np.exp(log_cumulative_hazards))[:, [0, 2, 1]]
        if self._root and is_in_log_time:
            reliabilities[times == 0] = 1
        return curve_of(covariates, times, reliabilities, fractions, b_lives, mean)

    def acceleration_factors(self, changes: Floats) -> list[Bounded]:
        """What each change of scaled covariates multiplies life by."""
        is_moved = changes.any(axis=1)
        lines = np.zeros((len(changes), 3))
        if is_moved.any():
            effects = self._model.effects
            lines[is_moved] = self._lines(lambda points: effects(points) @ changes[is_moved].T)
        return [Bounded(**_fields(line)) for line in unbounded_exp(lines)]

    def b_life(self, setting: Floats, fraction: float) -> Bounded:
        model = self._model
        (line,) = self._lines(model.life_quantities(np.array([fraction]), setting))
        return Bounded(**_fields(unbounded_exp(line) if model.family.is_in_log_time else line))

    def b_lives_along(self, settings: Floats, fractions: Floats) -> Floats:
        """Of one distribution in log time, shaped (setting, fraction, estimate or bound)."""

        def log_lives_at(points: Floats) -> Floats:
            return np.hstack(
                [self._model.log_b_lives(points, fractions, each) for each in settings]
            )

        return unbounded_exp(self._lines(log_lives_at)).reshape(len(settings), len(fractions), 3)

    def _lines(self, quantities: Quantities) -> Floats:
        """Each quantity's estimate, lower bound and upper bound."""
        with np.errstate(all="ignore"):
            (values,) = quantities(self._model.best.point[None])
        bounds = np.full((len(values), 2), np.nan)
        if self._root:
            which = np.arange(len(values)).repeat(2)
            roots = np.tile([-self._root, self._root], len(values))
            if self._correction:
                bounds = self._correction.bounds(quantities, which, roots).reshape(-1, 2)
            else:
                bounds = extremes(self._model, quantities, which, roots).bounds.reshape(-1, 2)
        return np.column_stack([values, bounds])


def _batches(times: Floats) -> list[Floats]:
    """Every quantity is found at every bound's point, so the cost grows as a batch's square."""
    return [times[start : start + _AT_ONCE] for start in range(0, len(times), _AT_ONCE)]


def curve_of(
    covariates: dict[str, float],
    times: Floats,
    reliabilities: Floats,
    fractions: Floats,
    b_lives: Sequence[Floats],
    mean: Floats,
) -> FittedCurve:
    """Each figure is a line of estimate, lower bound and upper bound."""
    return FittedCurve(
        covariates=covariates,
        points=[
            FittedPoint(time=time, reliability=Bounded(**_fields(line)))
            for time, line in zip(times, reliabilities, strict=True)
        ],
        b_lives=[
            FittedBLife(fraction=fraction, time=Bounded(**_fields(line)))
            for fraction, line in zip(fractions, b_lives, strict=True)
        ],
        mean_life=Bounded(**_fields(mean)),
    )


def _fields(line: Floats) -> dict[str, float | None]:
    return dict(zip(("value", "lower", "upper"), map(finite_or_none, line.tolist()), strict=True))
