"""Requests that several tests share."""

from models_engine import Setting

HIGH = {"incidence": 250, "mdr_percent": 3.7, "hiv_percent": 0.83}
HIGH_INCIDENCE = Setting(**HIGH)
XRAY = {"template": "xray_cad", "days": 1, "loss": 0.05, "price": 3}
ULTRA = {"template": "xpert_ultra", "days": 2, "loss": 0.1}
XRAY_THEN_ULTRA = {
    "custom_tests": [XRAY, ULTRA],
    "custom_strategies": [
        {
            "key": "xray_ultra",
            "name": "X-ray, then Ultra",
            "everyone": {"triage": "xray_cad", "first": "xpert_ultra"},
        }
    ],
}
