"""Requests that several tests share."""

from models_engine import Setting

HIGH = {"incidence": 250, "mdr_percent": 3.7, "hiv_percent": 0.83}
HIGH_INCIDENCE = Setting(**HIGH)
TODAY = {
    "setting": {"incidence": 220, "mdr_percent": 1.5, "hiv_among_tb_percent": 20},
    "programme": {
        "molecular_percent": 65,
        "notifications": 175,
        "confirmed_percent": 60,
        "tested_per_notified": 7,
        "mortality": 40,
        "mortality_hiv": 13,
    },
}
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

# Made-up countries, in the layout of WHO's two files.
BURDEN = b"""\
country,iso3,year,e_pop_num,e_inc_100k,e_inc_100k_lo,e_inc_100k_hi,e_tbhiv_prct,e_mort_100k
Atlantis,ATL,2023,4900000,240,150,330,20,41
Atlantis,ATL,2024,5000000,230,140,320,19,40
Lemuria,LEM,2024,300000,12,9,15,,0.2
Lemuria Minor,LEN,2024,80000,90,70,110,0,2
"""
RESISTANCE = b"""country,iso3,year,e_rr_pct_new,e_rr_pct_new_lo,e_rr_pct_new_hi,e_rr_pct_ret
Atlantis,ATL,2024,2.1,1.5,2.8,9
Lemuria,LEM,2024,1,0.5,2,5
Lemuria Minor,LEN,2024,4,2,6,15
"""
DISTRICTS = """name,incidence,mdr_percent,hiv_among_tb_percent,population,xpert
Ségou,250,3.7,13,850000,
São Brás,480.5,1.9,41,320000,12.5
Quiet Valley,21,0.4,2,1200000,
"""
# One request for every kind of result page.
# What the form adds to every request for one place.
RANGES = {"uncertainty": {"samples": 200}}
REQUESTS = {
    "comparison": {"setting": HIGH},
    "uncertainty": {
        "setting": HIGH | {"name": "Example", "population": 2e6, "incidence_change_percent": -2},
        "uncertainty": {"samples": 100},
        "discount_percent": 3,
        "rollouts": [{"strategy": "xpert_all", "years": 2, "start_up_cost": 900}],
        **XRAY_THEN_ULTRA,
    },
    "places": {
        "model": "places",
        "places": [
            {"setting": HIGH | {"name": "North", "population": 4e5}},
            {"setting": HIGH | {"name": "South", "population": 9e5, "incidence": 30}},
            {"setting": HIGH | {"name": "Too steep", "incidence_change_percent": -80}},
        ],
    },
    "preventive_therapy": {"model": "preventive_therapy", "course_price": 20},
    "high_burden_mdr": {"model": "high_burden_mdr", "levers": {"mdr_detection_rate": 0.3}},
    "cross_border": {"model": "cross_border", "sensitivity": {"samples": 80}},
    "reinfection": {
        "model": "reinfection",
        "studies": [
            {"name": f"Study {n}", "incidence": incidence, "proportion": share}
            for n, (incidence, share) in enumerate(
                [(8, 0.1), (40, 0.4), (150, 0.45), (600, 0.6)], 1
            )
        ],
    },
    "programme": {
        "setting": TODAY["setting"] | {"name": "Example today", "population": 5e6},
        "programme": TODAY["programme"],
        "uncertainty": {"samples": 100},
        "currency": "KSh",
        "exchange_rate": 130,
    },
    "programme_places": {
        "model": "places",
        "programme": {"molecular_percent": 40},
        "places": [
            {"setting": HIGH | {"name": "North", "population": 4e5}, "group": "Upland"},
            {
                "setting": TODAY["setting"] | {"name": "South", "population": 9e5},
                "programme": TODAY["programme"],
                "group": "Coast",
            },
        ],
    },
}
