from django.urls import path

from flexdx.maps.views import change_map
from flexdx.places import views

urlpatterns = [
    path("places/template.<suffix>", views.template, name="places_template"),
    path("runs/<uuid:run_id>/places/<int:index>/", views.one_place, name="place"),
    path("runs/<uuid:run_id>/map/", change_map, name="places_map"),
]
