import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("places", "0005_move_maps"),
        ("runs", "0004_remove_wording"),
    ]

    operations = [
        migrations.CreateModel(
            name="KeptForm",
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
                ("texts", models.TextField()),
                ("file", models.BinaryField(default=b"")),
                ("join_file", models.BinaryField(default=b"")),
            ],
        ),
    ]
