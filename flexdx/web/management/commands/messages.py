"""The `flexdx messages` command."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from flexdx.web.catalogues import checks, files
from flexdx.web.catalogues.extraction import marked_messages

FAULTS_SHOWN = 10


class Command(BaseCommand):
    help = "Brings each language's catalogue into line with the source, and compiles it."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("languages", nargs="*", help="such as fr; all of them by default")

    def handle(self, *args: Any, languages: list[str], **options: Any) -> None:
        offered = files.translated_languages()
        if not set(languages) <= set(offered):
            raise CommandError(f"Choose from {', '.join(offered)}, or add to LANGUAGES first.")
        sources = marked_messages()
        for language in languages or offered:
            known = files.translations_in(files.read_catalogue(language))
            files.save(language, files.new_catalogue(language, sources, known))
            faults = list(checks.catalogue_faults(language, sources))
            self.stdout.write(f"{language}: {len(sources)} messages, {len(faults)} to mend")
            for fault in faults[:FAULTS_SHOWN]:
                self.stdout.write(f"  {fault}")
