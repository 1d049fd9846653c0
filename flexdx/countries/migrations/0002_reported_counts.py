from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("countries", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="ReportedCounts",
            fields=[
                ("data_set", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("counts", models.JSONField()),
            ],
        ),
    ]
