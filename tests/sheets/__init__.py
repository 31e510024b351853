"""Generated architects' sheets with known truth, and the judge of a reading against that truth.

Nothing here may use the importer's rules or word lists: these sheets stand in for drawings that it has never met.
Points in a plan are complex numbers, in metres.
"""

from tests.sheets.judging import judge
from tests.sheets.sheet import Sheet, make_sheet
from tests.sheets.style import Style
from tests.sheets.truth import Truth

__all__ = ["Sheet", "Style", "Truth", "judge", "make_sheet"]
