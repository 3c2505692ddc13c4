"""Prints, as JSON, what WeeWX would send to each network for the record on standard input. It sends nothing."""

import json
import sys

import weewx
from weewx import restx, units, wxformulas

given = json.load(sys.stdin)
place = given["place"]
record = {"usUnits": weewx.US, **given["record"]}
record["dewpoint"] = wxformulas.dewpointF(record["outTemp"], record["outHumidity"])
record["altimeter"] = wxformulas.altimeter_pressure_US(record["pressure"], place["elevation"] / 0.3048)

account = (None, None, "S1", "k&y")
cwop = restx.CWOPThread(None, None, place["id"], -1, place["latitude"], place["longitude"], "test")
json.dump(
    {
        "wunderground": restx.AmbientThread(*account, restx.StdWunderground.pws_url).format_url(record),
        "pwsweather": restx.AmbientThread(*account, restx.StdPWSWeather.archive_url).format_url(record),
        "wow": restx.WOWBEThread(*account, restx.StdWOWBE.archive_url).format_url(record),
        "cwop": [cwop.get_login_string().strip(), cwop.get_tnc_packet(record).strip()],
        "altimeter": record["altimeter"],
        "metric": units.to_METRICWX(record),
    },
    sys.stdout,
)
