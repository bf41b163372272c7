"""The instances that have a name."""

from clscbench.instances.cities import CITY_SETS, city_instance
from clscbench.instances.generators import generate, is_generated
from clscbench.models.instance import Instance


def is_built_in(name: str) -> bool:
    return name.lower() in CITY_SETS or is_generated(name.lower())


def built_in_instance(name: str) -> Instance:
    return city_instance(name.lower()) if name.lower() in CITY_SETS else generate(name.lower())
