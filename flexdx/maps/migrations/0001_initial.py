from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [("runs", "0002_downloads_and_wording")]

    operations = [
        migrations.CreateModel(
            name="PlacesMap",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        "runs.run",
                        models.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                    ),
                ),
                ("file_name", models.CharField(max_length=120)),
                ("outlines", models.TextField()),
                ("matches", models.TextField()),
                ("choices", models.JSONField(default=list)),
            ],
        ),
    ]
