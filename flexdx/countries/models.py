from django.db import models


class Country(models.Model):
    """A country's latest WHO estimates, with the fields of the engine's Estimates."""

    code = models.CharField(max_length=3, primary_key=True)
    name = models.CharField(max_length=120)
    estimates = models.JSONField()

    def __str__(self) -> str:
        return self.name


class ReportedCounts(models.Model):
    """The last years of one of the optional files, so that each can be loaded alone."""

    data_set = models.CharField(max_length=20, primary_key=True)
    counts = models.JSONField()  # by country code, year and column

    def __str__(self) -> str:
        return self.data_set
