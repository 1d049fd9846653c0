import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("places", "0002_move_countries"),
        ("runs", "0002_downloads_and_wording"),
    ]

    operations = [
        migrations.CreateModel(
            name="PlacesMap",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="runs.run",
                    ),
                ),
                ("file_name", models.CharField(max_length=120)),
                ("outlines", models.TextField()),
            ],
        ),
    ]
