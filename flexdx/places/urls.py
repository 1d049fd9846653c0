from django.urls import path

from flexdx.places import views
from flexdx.places.maps.views import change_map

urlpatterns = [
    path("places/template.<suffix>", views.template, name="places_template"),
    path("runs/<uuid:run_id>/places/<int:index>/", views.one_place, name="place"),
    path("runs/<uuid:run_id>/map/", change_map, name="places_map"),
]
