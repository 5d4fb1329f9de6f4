"""The forecast of a count, from a job or from repair histories."""

from zerofail.schema import Output


class CountForecast(Output):
    """The failures from now until one horizon."""

    horizon: float
    """The further running time."""
    expected_failures: float
    """Their expected number."""
    lower: int
    """The lower end of the prediction interval, which includes the doubt about the fit."""
    upper: int
    """Its upper end."""
