import uuid

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("maps", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="placesmap",
            name="version",
            field=models.UUIDField(default=uuid.uuid4),
        ),
    ]
