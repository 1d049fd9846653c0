import uuid

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class Run(models.Model):
    """One request and, in the end, its result. The unguessable id is the permission to read it."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    UNFINISHED = (Status.QUEUED, Status.RUNNING)
    BULKY_FIELDS = ("request", "result", "draws")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    model = models.CharField(max_length=40)
    name = models.CharField(max_length=120, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    is_long = models.BooleanField(default=False)
    created = models.DateTimeField(db_default=Now(), db_index=True)
    # JSON as text: PostgreSQL's own JSON type would reorder the strategies.
    request = models.TextField()
    result = models.TextField(blank=True)
    draws = models.BinaryField(null=True)
    # Why it failed: messages by field.
    errors = models.JSONField(default=dict)
    # A hash of the browser's cookie. Empty for a run made through the API.
    owner = models.CharField(max_length=64, blank=True, db_index=True)
    # Kept only while the run is unfinished, for the limit on jobs.
    address = models.CharField(max_length=64, blank=True)
    # The run of many places that this one is a single place of.
    parent = models.ForeignKey("self", models.CASCADE, null=True)

    steps: "models.Manager[Step]"

    def __str__(self) -> str:
        return f"{self.model} {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.id])

    @property
    def is_unfinished(self) -> bool:
        return self.status in self.UNFINISHED

    def progress(self) -> float:
        if self.status == self.Status.RUNNING:
            return float(self.steps.aggregate(done=models.Avg("progress"))["done"] or 0)
        return float(self.status == self.Status.DONE)


class Step(models.Model):
    """What a worker claims: one part of a run, or its last step, which makes the result.

    Steps exist only while their run is unfinished.
    """

    class Status(models.TextChoices):
        BLOCKED = "blocked"  # a last step whose parts are not all done
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"

    run = models.ForeignKey(Run, models.CASCADE, related_name="steps")
    run_id: uuid.UUID
    part = models.PositiveIntegerField(null=True)  # None for the last step
    queue = models.CharField(max_length=10)
    status = models.CharField(max_length=10, choices=Status, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    # Changes with every claim, so that a worker given up for dead can no longer write.
    claim = models.UUIDField(null=True)
    # When it was last announced to the broker or, while running, last known to be alive.
    touched = models.DateTimeField(db_default=Now())
    progress = models.FloatField(default=0)
    output = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"step {self.part} of {self.run_id}"
