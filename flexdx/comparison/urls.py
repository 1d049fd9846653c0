from django.urls import path

from flexdx.comparison import fallback, views

urlpatterns = [
    path("methods/", views.methods, name="methods"),
    path("runs/<uuid:run_id>/add-smear/", fallback.add_smear, name="add_smear"),
]
