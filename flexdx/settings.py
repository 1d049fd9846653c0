"""Django's settings. docs/operations.md lists the environment variables."""

import os
from pathlib import Path
from urllib.parse import urlsplit

from flexdx import environment

_PACKAGE_DIR = Path(__file__).parent
# A clone keeps templates, static and locale beside manage.py. A wheel has them inside the package.
ASSETS_DIR = _PACKAGE_DIR if (_PACKAGE_DIR / "templates").is_dir() else _PACKAGE_DIR.parent
DATA_DIR = environment.data_directory()
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = False
DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

BROKER_URL = environment.broker_address("FLEXDX_BROKER_URL")
SITE_URL = environment.address("FLEXDX_SITE_URL", "https", "http").rstrip("/")
TRUSTED_PROXY = environment.text("FLEXDX_TRUSTED_PROXY")
SECURE_SSL_REDIRECT = SITE_URL.startswith("https://")
# FlexDx does not speak TLS itself, so an https address means that there is a proxy.
PROXY_NETWORKS = environment.networks(
    "FLEXDX_TRUSTED_PROXY", "localhost" if SECURE_SSL_REDIRECT else ""
)
WHO_URL = (
    environment.address("FLEXDX_WHO_URL", "https", "http")
    or "https://extranet.who.int/tme/generateCSV.asp"
)
WORLD_BANK_URL = (
    environment.address("FLEXDX_WORLD_BANK_URL", "https", "http")
    or "https://api.worldbank.org/v2/en/indicator/NY.GDP.PCAP.CD"
)
# On a shared server, visitors cannot change what everyone sees.
IS_SHARED = bool(SITE_URL or BROKER_URL or TRUSTED_PROXY)

WORKER_THREADS = environment.count("FLEXDX_WORKER_THREADS", 2)
WORKER_PROCESSES = environment.count(
    "FLEXDX_WORKER_PROCESSES", min((os.cpu_count() or 1) - 1, 2), least=0
)
STALE_SECONDS = environment.count("FLEXDX_STALE_SECONDS", 30)
STEP_LIMIT_SECONDS = environment.count("FLEXDX_STEP_LIMIT_SECONDS", 900)
# Proxies commonly give up on an answer after a minute.
DOWNLOAD_WAIT_SECONDS = environment.count(
    "FLEXDX_DOWNLOAD_WAIT_SECONDS", 50 if PROXY_NETWORKS else 900
)
KEEP_DAYS = environment.count("FLEXDX_KEEP_DAYS", 0, least=0)

MAX_REQUEST_BYTES = environment.count("FLEXDX_MAX_REQUEST_BYTES", 2_500_000)
MAX_UPLOAD_BYTES = environment.count("FLEXDX_MAX_UPLOAD_BYTES", 50_500_000)
MAX_MAP_BYTES = environment.count("FLEXDX_MAX_MAP_BYTES", 101_000_000)
MAX_JOBS_PER_BROWSER = environment.count("FLEXDX_MAX_JOBS_PER_BROWSER", 20)
MAX_JOBS_PER_ADDRESS = environment.count("FLEXDX_MAX_JOBS_PER_ADDRESS", 600)
MAX_LONG_JOBS_PER_ADDRESS = environment.count("FLEXDX_MAX_LONG_JOBS_PER_ADDRESS", 100)
MAX_DOWNLOADS_PER_ADDRESS = environment.count("FLEXDX_MAX_DOWNLOADS_PER_ADDRESS", 20)
MAX_KEPT_DOWNLOAD_BYTES = environment.count("FLEXDX_MAX_KEPT_DOWNLOAD_BYTES", 500_000_000)
MAX_REQUESTS_PER_MINUTE = environment.count("FLEXDX_MAX_REQUESTS_PER_MINUTE", 15_000)
MAX_POSTS_PER_MINUTE = environment.count("FLEXDX_MAX_POSTS_PER_MINUTE", 1_200)
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_REQUEST_BYTES
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2_500
DATA_UPLOAD_MAX_NUMBER_FILES = 10
# An upload is read whole anyway, and a temporary file would outlast a killed process.
FILE_UPLOAD_MAX_MEMORY_SIZE = max(MAX_UPLOAD_BYTES, MAX_MAP_BYTES)

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if SITE_URL:
    ALLOWED_HOSTS.append(urlsplit(SITE_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
if SECURE_SSL_REDIRECT:
    CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    # These ask for HSTS on subdomains and for preloading, which would bind the owner's other sites.
    SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
CSRF_FAILURE_VIEW = "flexdx.web.error_pages.csrf_failure"

INSTALLED_APPS = [
    "django.contrib.staticfiles",
    "flexdx.web",
    "flexdx.countries",
    "flexdx.runs",
    "flexdx.maps",
    "flexdx.places",
]
MIDDLEWARE = [
    "flexdx.web.middleware.no_body_for_head",
    "django.middleware.security.SecurityMiddleware",
    "flexdx.web.middleware.content_security_policy",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "flexdx.web.middleware.Compression",
    "flexdx.web.languages.visitor_language",
    "django.middleware.common.CommonMiddleware",
    "flexdx.web.middleware.request_limits",
    "django.middleware.csrf.CsrfViewMiddleware",
    "flexdx.web.turns.PagesInTurn",
]
ROOT_URLCONF = "flexdx.urls"
MODEL_PAGES = "flexdx.pages.PAGES"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "OPTIONS": {
            "context_processors": ["django.template.context_processors.request"],
            "builtins": ["django.templatetags.i18n", "flexdx.web.templatetags.flexdx"],
        },
    }
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
# The few small files are served straight from the package, so there is nothing to collect.
WHITENOISE_USE_FINDERS = True
# It holds only plotly.js, once for each kind of compression that browsers ask for.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 12},
    }
}

# Commands, workers and the API always speak English. Pages follow the visitor.
LANGUAGE_CODE = "en"
FALLBACK_LANGUAGE = environment.text("FLEXDX_LANGUAGE") or "en"
LANGUAGES = [
    ("en", "English"),
    ("fr", "Français"),
    ("es", "Español"),
    ("pt", "Português"),
    ("ru", "Русский"),
]
LANGUAGE_COOKIE_AGE = 400 * 24 * 3600
LOCALE_PATHS = [ASSETS_DIR / "locale"]
TIME_ZONE = "UTC"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "flexdx.logs.WithoutRunIds"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "flexdx": {"level": "INFO"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
