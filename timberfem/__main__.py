"""`python -m timberfem` is the timberfem command."""

import sys

from timberfem.cli.main import main

sys.exit(main())
