from django.db import models

from flexdx.runs.models import Run


class PlacesMap(models.Model):
    """The file itself is not kept."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    file_name = models.CharField(max_length=120)
    outlines = models.TextField()  # maps.outlines.Outlines as JSON

    def __str__(self) -> str:
        return self.file_name
