"""What `import divrate` adds to `solvers`: one call from sizes to results."""

from dashboard.analysis.result import Result
from dashboard.library.call import analyse
from dashboard.library.results import Results

__all__ = ["Result", "Results", "analyse"]
