from django.urls import path

from flexdx.comparison import views

urlpatterns = [
    path("methods/", views.methods, name="methods"),
]
