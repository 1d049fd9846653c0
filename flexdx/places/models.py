from django.db import models

from flexdx.runs.models import Run


class KeptForm(models.Model):
    """The form that started a run. Its files may hold more than the run used, and are private."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    texts = models.TextField()  # the posted fields as JSON, without the files
    file = models.BinaryField(default=b"")
    join_file = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return f"form of {self.pk}"
