"""Uses the site as a browser without JavaScript does: it sends back the forms that it was given."""

import io
import json
from html.parser import HTMLParser

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from flexdx.runs.execution import execute
from flexdx.runs.models import Step

TYPED = {
    "start": "smear",
    "setting.incidence": "250",
    "setting.mdr_percent": "3.7",
    "hiv": "0.83",
    "hiv_kind": "hiv_percent",
}


def work():
    """Does what the workers would."""
    while queued := Step.objects.filter(status=Step.Status.QUEUED).first():
        execute(queued.pk)


def upload(content, name="districts.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.status, self.html = response.status_code, response.content.decode()
        self.path = response.request["PATH_INFO"]
        self.fields, self.figures, self.errors = {}, [], {}
        self.address = f"{self.path}?{response.request['QUERY_STRING']}".rstrip("?")
        self.language, self.switches = None, {}
        # By each form's id: its address, and what a browser would send.
        self.actions, self.forms, self._form = {}, {}, {}
        self._texts, self._select, self._about, self._tag = [], None, None, None
        self.feed(self.html)
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self._tag = "error" if given.get("class") == "error" else tag
        if tag == "html":
            self.language = given["lang"]
        elif tag == "form":
            self.actions[given.get("id")] = given.get("action")
            self._form = self.forms[given.get("id")] = {}
        elif tag in ("a", "button") and "lang" in given:
            self.switches[given["lang"]] = given
        elif tag == "input" and "name" in given and given.get("type") != "file":
            if given.get("type") not in ("radio", "checkbox") or "checked" in given:
                self.fields[given["name"]] = given.get("value", "")
                self._form.setdefault(given["name"], []).append(given.get("value", ""))
        elif tag == "select":
            self._select = given["name"]
        elif (
            tag == "option"
            and self._select
            and ("selected" in given or self._select not in self._form)
        ):
            self.fields[self._select] = given["value"]
            self._form[self._select] = [given["value"]]
        elif given.get("id", "").endswith("-about"):
            self._about = given["id"].removesuffix("-about")

    def handle_endtag(self, tag):
        self._tag = None
        if tag == "select":
            self._select = None

    def handle_data(self, text):
        if self._tag == "script":
            self.figures.append(json.loads(text))
            return
        if self._tag == "error":
            self.errors[self._about] = f"{self.errors.get(self._about, '')}{text}"
        self._texts.append(text)


class Visitor:
    def __init__(self, **options):
        self.client = Client(enforce_csrf_checks=True, **options)

    def open(self, path, **query):
        return Page(self.client.get(path, query or None, follow=True))

    def send(self, page, typed=(), to=None):
        """Follows on to the result, once the workers have made it."""
        response = self.client.post(to or page.path, page.fields | dict(typed))
        if response.status_code != 302:
            return Page(response)
        work()
        return self.open(response["Location"])

    def ask(self, page, form, typed=()):
        """Send one of a result's forms, which put a question in the address."""
        return self.open(page.actions[form].partition("#")[0], **page.forms[form] | dict(typed))

    def switch(self, page, language, typed=()):
        control = page.switches[language]
        if "href" in control:
            return self.open(control["href"])
        pressed = {control["name"]: control["value"]}
        return self.send(page, dict(typed) | pressed, to=control["formaction"])

    def compare(self, typed=()):
        return self.send(self.open("/"), TYPED | dict(typed))

    def post(self, request, **headers):
        body = request if isinstance(request, str | bytes) else json.dumps(request)
        return self.client.post("/api/v1/runs", body, "application/json", **headers)

    def run(self, request):
        """Through the API. Gives the path of the run's page."""
        response = self.post(request)
        assert response.status_code == 202, response.content
        work()
        return f"/runs/{response.json()['id']}/"

    def download(self, path, suffix, **query):
        response = self.client.get(f"{path}download.{suffix}", query)
        assert response.status_code == 200
        return response

    def result(self, page):
        return self.download(f"/runs/{page.path.split('/')[2]}/", "json").json()

    def workbook(self, path, **query):
        return openpyxl.load_workbook(io.BytesIO(self.download(path, "xlsx", **query).content))


def speaking(languages):
    return Visitor(headers={"Accept-Language": languages})
