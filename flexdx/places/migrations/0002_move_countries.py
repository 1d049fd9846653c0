from typing import Any

from django.db import migrations


def move_countries(apps: Any, schema_editor: Any) -> None:
    country = apps.get_model("countries", "Country")
    loaded = apps.get_model("places", "Country").objects.values()
    country.objects.bulk_create(country(**fields) for fields in loaded)


class Migration(migrations.Migration):
    dependencies = [("places", "0001_initial"), ("countries", "0001_initial")]

    operations = [migrations.RunPython(move_countries), migrations.DeleteModel("Country")]
