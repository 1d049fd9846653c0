import uuid

from django.db import models

from flexdx.runs.models import Run


class PlacesMap(models.Model):
    """The drawing of a run's map, and its matches. The uploaded file itself is not kept."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    file_name = models.CharField(max_length=120)
    outlines = models.TextField()  # maps.outlines.Outlines as JSON
    matches = models.TextField()  # the automatic matching.Matches as JSON
    # The user's choices, as pairs of a place's label and a list of areas' labels.
    choices = models.JSONField(default=list)
    # Changes with every save, so that a save of what was read earlier can be refused.
    version = models.UUIDField(default=uuid.uuid4)

    def __str__(self) -> str:
        return self.file_name
