from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("places", "0003_map")]

    operations = [
        migrations.AddField("placesmap", "matches", models.TextField(default="")),
        migrations.AddField("placesmap", "choices", models.JSONField(default=list)),
    ]
