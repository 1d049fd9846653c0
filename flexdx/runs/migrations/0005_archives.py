from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("runs", "0004_remove_wording")]
    operations = [
        migrations.CreateModel(
            name="Archive",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.BinaryField()),
                ("run", models.ForeignKey("runs.run", models.CASCADE, related_name="archives")),
            ],
        )
    ]
