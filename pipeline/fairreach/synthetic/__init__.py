"""Made-up voter files with the real weekly file's bytes, mess and proportions."""

from fairreach.synthetic.files import write_county, write_state
from fairreach.synthetic.places import CITY
from fairreach.synthetic.rates import example_rates

__all__ = ["CITY", "example_rates", "write_county", "write_state"]
