"""What `panel serve dashboard` runs for each visitor."""

import sys
from pathlib import Path

# So that a clone runs without being installed.
if (root := str(Path(__file__).parent.parent)) not in sys.path:
    sys.path.append(root)

from dashboard.views.frame.serving import serve_visitor

serve_visitor()
