"""The columns of location tables, and their usual spellings."""

from clscbench.tables.headers import Role

_PLACES = "city|town|place|location|customer|client|store|site|facility|warehouse|depot|plant|node"
_REVERSE = "reverse|returns?|collection"
_NOT_DEMAND = f"density|per capita|id|type|name|rank|{_REVERSE}|cost|price|lat|lon"

NAME = Role(
    "name",
    (
        "^name$",
        f"^({_PLACES}) ?name$|^label$",
        f"^({_PLACES})$",
        f"^(({_PLACES}) ?)?(id|code|index|no|number)$|^(zip|post|postal) ?(code)?$",
        "name$|^(district|county|region)$",
    ),
)
SITE_NAME = Role("site-name", NAME.spellings)
REGION = Role("region", ("^(state|province|country|region|county)$",))
LATITUDE = Role("latitude", ("^(lat|latitude)$", "lat|latitude|latitud|breitengrad"))
LONGITUDE = Role(
    "longitude", ("^(lon|lng|long|longitude)$", "lon|lng|longitude|longitud|langengrad|long deg")
)
X = Role("x", ("^((coord|pos) )?x( ?(coord|coordinate|pos|km|m|mi|miles))?$|easting",))
Y = Role("y", ("^((coord|pos) )?y( ?(coord|coordinate|pos|km|m|mi|miles))?$|northing",))
DEMAND = Role(
    "demand",
    (
        "demands?|demanda|nachfrage|bedarf",
        "volume|quantity|qty|sales|orders|weight|^units$",
        "population|pop|inhabitants",
    ),
    unless=_NOT_DEMAND,
)
FIXED_COST = Role(
    "fixed-cost",
    (
        "fixed ?costs?|^fixed$|fixkosten",
        "(opening|setup|set up|facility|site|fix) ?costs?|fixed charge|rent",
    ),
    unless=_REVERSE,
)
RETURN_RATE = Role("return-rate", ("returns? ?(rate|ratio|share|percent|pct)|^alpha$",))
REVERSE_FIXED_COST = Role(
    "reverse-fixed-cost", (f"({_REVERSE}) ?fixed( ?costs?)?|fixed ?costs? ({_REVERSE})",)
)
SAVING = Role("saving", ("savings?",))

LINK_CUSTOMER = Role("customer", ("customers?|client|store|demand (point|node)",))
LINK_SITE = Role("site", ("sites?|facility|warehouse|depot|plant|dc",))
LINK_END = Role("end", ("from|to|origin|destination|dest|source|target|^[ij]$",))
LINK_VALUE = Role("distance", ("distance|dist|cost|miles|km|value",))

PLACE_ROLES = (NAME, LATITUDE, LONGITUDE, X, Y, DEMAND, FIXED_COST)
OPTIONAL_ROLES = (RETURN_RATE, REVERSE_FIXED_COST, SAVING)
ROLES = {role.name: role for role in (*PLACE_ROLES, SITE_NAME, *OPTIONAL_ROLES, LINK_VALUE)}
