"""The tables of runs, their arrays, their steps and their large downloads."""

import uuid
from functools import lru_cache

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.translation import gettext_lazy

from flexdx.countries.names import translated_name
from models_engine import stored_json
from models_engine.text import BETWEEN_NAMES, shown_name


class Run(models.Model):
    """One request and, in the end, its result. The unguessable id is the permission to read it."""

    class Status(models.TextChoices):
        QUEUED = "queued", gettext_lazy("Waiting")
        RUNNING = "running", gettext_lazy("Running")
        DONE = "done", gettext_lazy("Done")
        FAILED = "failed", gettext_lazy("Failed")
        CANCELLED = "cancelled", gettext_lazy("Cancelled")

    UNFINISHED = (Status.QUEUED, Status.RUNNING)
    BULKY_FIELDS = ("request", "result")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    model = models.CharField(max_length=40)
    name = models.CharField(max_length=120, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    is_long = models.BooleanField(default=False)
    created = models.DateTimeField(db_default=Now(), db_index=True)
    # As models_engine.stored_json writes them. They are text, because
    # PostgreSQL's own JSON type would reorder the strategies.
    request = models.TextField()
    result = models.TextField(blank=True)
    # Why it failed: messages by field.
    errors = models.JSONField(default=dict)
    # A hash of the browser's cookie, or of the token that the API gave.
    owner = models.CharField(max_length=64, blank=True, db_index=True)
    # Kept only while the run is unfinished, for the limit on jobs.
    address = models.CharField(max_length=64, blank=True)
    # Only in stored runs: the run of many places that this one is a single place of.
    parent = models.ForeignKey("self", models.CASCADE, null=True)

    archives: "models.Manager[Archive]"
    steps: "models.Manager[Step]"
    downloads: "models.Manager[Download]"

    def __str__(self) -> str:
        return f"{self.model} {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.id])

    @property
    def title(self) -> str:
        """Return the name to show. A country's or an example's follows the reader's language."""
        country = _country_of(self.pk) if self.name else None
        name = translated_name(self.name, *country) if country else self.name
        return BETWEEN_NAMES.join(map(shown_name, name.split(BETWEEN_NAMES)))

    @property
    def is_unfinished(self) -> bool:
        return self.status in self.UNFINISHED

    @property
    def worded_errors(self) -> dict[str, list[str]]:
        return stored_json.worded_errors(self.errors)

    def progress(self) -> float:
        if self.status == self.Status.RUNNING:
            return float(self.steps.aggregate(done=models.Avg("progress"))["done"] or 0)
        return float(self.status == self.Status.DONE)


@lru_cache(maxsize=2000)
def _country_of(run_id: uuid.UUID) -> tuple[str, str] | None:
    """Return the code and WHO's name of the country whose estimates filled a run's request."""
    requests = Run.objects.filter(pk=run_id, request__contains='"estimates":{')
    request = requests.values_list("request", flat=True).first()
    estimates = stored_json.loads(request).get("estimates") if request else None
    return (estimates["code"], estimates["name"]) if estimates else None


class Archive(models.Model):
    """Some of a result's arrays, as a NumPy archive. In one row, they would be slow to write."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="archives")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"archive {self.pk}"


class Download(models.Model):
    """A file that is too slow to make in a request. It can be deleted, and made again."""

    id = models.UUIDField(primary_key=True)  # a hash of everything that the file depends on
    run = models.ForeignKey(Run, models.CASCADE, related_name="downloads")
    run_id: uuid.UUID
    file_name = models.CharField(max_length=20)  # the end of its address, such as plan.xlsx
    language = models.CharField(max_length=20)
    link = models.TextField()  # to the run's page, with the query
    status = models.CharField(max_length=10, choices=Run.Status, default=Run.Status.QUEUED)
    errors = models.JSONField(default=dict)
    is_refused = models.BooleanField(default=False)  # it failed for its query, not for a fault
    # Kept only while it is unfinished, for the limit on jobs.
    address = models.CharField(max_length=64, blank=True)
    size = models.PositiveBigIntegerField(default=0)
    used = models.DateTimeField(db_default=Now())

    steps: "models.Manager[Step]"
    pieces: "models.Manager[Piece]"

    def __str__(self) -> str:
        return f"{self.file_name} of {self.run_id}"

    def get_absolute_url(self) -> str:
        return reverse("download_progress", args=[self.run_id, self.id])

    @property
    def is_unfinished(self) -> bool:
        return self.status in Run.UNFINISHED

    def progress(self) -> float:
        return next(iter(self.steps.values_list("progress", flat=True)), 1.0)


class Piece(models.Model):
    """Part of a download. Workers may share nothing with the web server but the database."""

    download = models.ForeignKey(Download, models.CASCADE, related_name="pieces")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"piece {self.pk}"


class Step(models.Model):
    """What a worker claims: a part of a run, its last step, which makes the result, or a download.

    Steps exist only while their run or download is unfinished.
    """

    class Status(models.TextChoices):
        BLOCKED = "blocked"  # a last step whose parts are not all done
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"

    run = models.ForeignKey(Run, models.CASCADE, related_name="steps")
    run_id: uuid.UUID
    download = models.ForeignKey(Download, models.CASCADE, null=True, related_name="steps")
    download_id: uuid.UUID | None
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
