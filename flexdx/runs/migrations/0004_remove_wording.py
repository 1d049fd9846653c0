from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("runs", "0003_format_2")]
    operations = [migrations.RemoveField("run", "wording")]
